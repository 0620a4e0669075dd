"""Fonts for names in scripts that matplotlib's own font lacks."""

import contextlib
import functools
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from geocov.errors import warn

MOST_QUOTED = 3
BUILT_IN = "DejaVu Sans Mono"
"""A font that both matplotlib and the typesetter of documents bring with them."""


def find_fonts(figure: Figure) -> None:
    """Give each text the installed fonts that its letters need, and warn of any that none has."""
    undrawn = []
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        own_file = font_manager.findfont(text.get_fontproperties())
        lacking = _letters_of(text.get_text()) - _letters_in(own_file)
        families = list(text.get_fontfamily())
        for font in _installed() if lacking else ():
            if supplied := lacking & _letters_in(font.fname):
                families.append(font.name)
                lacking -= supplied
            if not lacking:
                break
        text.set_fontfamily(families)
        if lacking:
            undrawn.append(text.get_text().strip())
    _warn_of_boxes(undrawn, "picture")


def is_in_own_font(text: str) -> bool:
    """Whether matplotlib's usual font has all its letters."""
    usual_file = font_manager.findfont(font_manager.FontProperties())
    return text.isascii() or _letters_of(text) <= _letters_in(usual_file)


def check_system_fonts(texts: Iterable[str]) -> None:
    """Warn of the texts of a document that have letters which none of the system's fonts has."""
    lacking = {text: _letters_of(text) for text in texts if not text.isascii()}
    wanted = set().union(*lacking.values()) - _letters_in(font_manager.findfont(BUILT_IN))
    for file in _system_files() if wanted else ():
        if not (wanted := wanted - _letters_in(file)):
            break
    _warn_of_boxes(
        sorted((text for text in lacking if lacking[text] & wanted), key=len), "document"
    )


def _warn_of_boxes(texts: list[str], where: str) -> None:
    if not (names := list(dict.fromkeys(texts))):
        return
    quoted = ", ".join(f'"{name}"' for name in names[:MOST_QUOTED])
    more = f" and {len(names) - MOST_QUOTED} more" if len(names) > MOST_QUOTED else ""
    warn(
        [
            f"no installed font has all the letters of {quoted}{more}, so the {where} has boxes in "
            "their place; install one that does, such as Noto Sans for that script"
        ]
    )


def _letters_of(text: str) -> set[int]:
    """Those that leave a mark."""
    return {ord(each) for each in text if not each.isspace() and unicodedata.category(each) != "Cf"}


def _system_files() -> list[str]:
    files = font_manager.findSystemFonts()
    return sorted(file for file in files if not Path(file).name.startswith("LastResort"))


@functools.cache
def _list_new_fonts() -> None:
    """Matplotlib keeps its list of fonts from its first run, and so lacks any installed since."""
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for file in _system_files():
        if file not in known:
            with contextlib.suppress(OSError, RuntimeError, ValueError):
                font_manager.fontManager.addfont(file)


def _installed() -> list[font_manager.FontEntry]:
    """Upright fonts of ordinary weight first. The font of last resort has only boxes."""
    _list_new_fonts()
    fonts = font_manager.fontManager.ttflist
    usable = [font for font in fonts if not font.name.replace(" ", "").startswith("LastResort")]
    return sorted(usable, key=lambda font: (font.style != "normal", font.weight != 400, font.name))


@functools.lru_cache(maxsize=32)
def _letters_in(font_file: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(font_file).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()  # removed or damaged since matplotlib listed it
