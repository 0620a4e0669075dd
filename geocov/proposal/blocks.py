"""What a document is made of. template.typ sets each kind; no text is ever read as markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

Tone = Literal["plain", "good", "bad"]


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    starts_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    is_small: bool = False


@dataclass(frozen=True)
class Notice:
    """A few words that must not be missed."""

    title: str
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Cell:
    text: str
    detail: str = ""
    """In small type, under the text."""
    tone: Tone = "plain"
    is_strong: bool = False


@dataclass(frozen=True)
class KeyFigures:
    """Side by side, each a large figure over the words that say what it is."""

    figures: Sequence[Cell]


@dataclass(frozen=True)
class Column:
    heading: str
    share: float = 0.0
    """Of the spare width, for words. A column with none is of figures, and as wide as they are."""
    is_figures: bool = False
    """Whether it is aligned as figures are, although it has a `share`."""


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell | str]]
    keeps_to_a_page: bool = False
    is_tight: bool = False
    """Whether its rows are set close, for a long table of figures."""


@dataclass(frozen=True)
class Picture:
    """It fills what is left of its page."""

    svg: bytes
    caption: str


@dataclass(frozen=True)
class Page:
    """Blocks that have a page to themselves."""

    blocks: Sequence["Block"]
    is_landscape: bool = False


@dataclass(frozen=True)
class Signatures:
    parties: Sequence[Cell]


Block = Heading | Paragraph | Notice | Bullets | KeyFigures | Table | Picture | Page | Signatures


class Paper(NamedTuple):
    typst_name: str
    width_in: float
    height_in: float


PAPERS = {
    "a4": Paper("a4", 8.27, 11.69),
    "a3": Paper("a3", 11.69, 16.54),
    "letter": Paper("us-letter", 8.5, 11.0),
    "legal": Paper("us-legal", 8.5, 14.0),
    "tabloid": Paper("us-tabloid", 11.0, 17.0),
}


@dataclass(frozen=True, kw_only=True)
class Cover:
    title: str
    subtitle: str
    author: str
    client: str
    date: str
