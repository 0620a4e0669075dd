"""Blocks set as a PDF, by Typst. Its template imports no package, so nothing is downloaded."""

import dataclasses
import datetime
import json
import re
import tempfile
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import typst

from geocov.errors import InputError
from geocov.plots.fonts import check_system_fonts
from geocov.plots.labels import shortened
from geocov.proposal.blocks import Block, Cover, Paper

LOGO_ENDINGS = (".png", ".jpg", ".jpeg", ".svg")
LONGEST_RUNNING_TEXT = 80
_LONG_WORD = re.compile(r"[!-~¡-ɏͰ-ԯ]{22,}")
_SPACE_IN_A_FIGURE = re.compile(r"(?<=\d) (?=(%|dB[mid]?|[kM]Hz|µs|k?m²?|mi²?|ft|W)(?!\w))")


def check_logo(logo: Path) -> None:
    """Refuse a picture that cannot be set, before the long work."""
    if logo.suffix.lower() not in LOGO_ENDINGS:
        raise InputError(f"the logo {logo} must be a PNG, JPEG or SVG file")
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "logo.typ")
        source.write_text(f'#image("{_copy_logo(logo, Path(scratch))}")', encoding="utf-8")
        try:
            typst.compile(str(source), ignore_system_fonts=True)
        except RuntimeError as error:
            raise InputError(
                f"the logo {logo} is not a picture that can be read: {error}"
            ) from None


def typeset(cover: Cover, blocks: Sequence[Block], paper: Paper, logo: Path | None) -> bytes:
    """The bytes of a PDF. A warning names any words that no font can print."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        content = _Content(folder)
        document = {
            "cover": content.of(cover),
            "blocks": content.of(blocks),
            "running_title": shortened(cover.title, LONGEST_RUNNING_TEXT),
            "running_author": shortened(cover.author, LONGEST_RUNNING_TEXT),
            "paper": paper.typst_name,
            "logo": _copy_logo(logo, folder) if logo else None,
        }
        check_system_fonts(content.texts)
        (folder / "document.json").write_text(json.dumps(document), encoding="utf-8")
        source = folder / "document.typ"
        source.write_bytes(resources.files(__package__).joinpath("template.typ").read_bytes())
        return typst.compile(str(source))


def today(is_us: bool) -> str:
    """The date, for a cover."""
    date = datetime.date.today()
    return f"{date:%B} {date.day}, {date.year}" if is_us else f"{date.day} {date:%B %Y}"


def _copy_logo(logo: Path, folder: Path) -> str:
    name = f"logo{logo.suffix.lower()}"
    try:
        (folder / name).write_bytes(logo.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read the logo {logo}: {error.strerror}") from None
    return name


class _Content:
    """Turns blocks into JSON's values, and their pictures into files."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._pictures = 0
        self.texts: list[str] = []

    def of(self, value: Any) -> Any:
        if isinstance(value, str):
            value = value.encode(errors="replace").decode()
            self.texts.append(value)
            return _with_line_breaks(value)
        if isinstance(value, bytes):
            self._pictures += 1
            name = f"picture{self._pictures}.svg"
            (self._folder / name).write_bytes(value)
            return name
        if dataclasses.is_dataclass(value):
            fields = {name: self.of(each) for name, each in vars(value).items()}
            return {"kind": type(value).__name__, **fields}
        return list(map(self.of, value)) if isinstance(value, Sequence) else value


def _with_line_breaks(text: str) -> str:
    """A word too long for a column may break anywhere, and a figure stays with its unit."""
    text = _LONG_WORD.sub(lambda word: "\u200b".join(word[0]), text)
    return _SPACE_IN_A_FIGURE.sub("\xa0", text)
