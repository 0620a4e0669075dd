"""Reading a pattern file of any format."""

import contextlib
import functools
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from geocov.antenna import atoll, edx, nec
from geocov.antenna.choice import Entry, Tuning, choose, named
from geocov.antenna.msi import read_msi
from geocov.antenna.nsma import read_nsma
from geocov.antenna.pafx import read_pafx
from geocov.antenna.pattern import Pattern
from geocov.antenna.radio_mobile import is_radio_mobile, read_radio_mobile
from geocov.antenna.splat import read_splat
from geocov.antenna.tabulated import is_tabulated, partner_file, read_tabulated
from geocov.errors import InputError
from geocov.files.text import is_file, read_text, sibling, split_layer

SPLAT_ENDINGS = (".az", ".el")
CHARACTERS_GLANCED_AT = 200_000
_BY_ENDING = {
    **dict.fromkeys([".msi", ".pln", ".pla", ".ptn", ".prn", ".txt"], "msi"),
    **dict.fromkeys([".adf", ".nsm", ".nsma"], "nsma"),
    ".ant": "radio mobile",
    ".csv": "tabulated",
}
_READERS_OF_ONE: dict[str, Callable[[Path], Pattern]] = {
    "msi": read_msi,
    "radio mobile": read_radio_mobile,
    "splat": read_splat,
    "edx": edx.read_edx,
    "tabulated": read_tabulated,
}
_READERS_OF_SEVERAL: dict[str, Callable[[Path], list[Entry]]] = {
    "pafx": read_pafx,
    "atoll": atoll.read_atoll,
    "nec": nec.read_nec,
}


def open_patterns(path: Path) -> Callable[[Tuning], Pattern]:
    """Read a file, and return the function that gives its pattern for any site.

    Args:
        path: The file, perhaps with the name of one of its patterns: antennas.txt:Panel 65.
    """
    file, name = split_layer(path)
    if not is_file(file):
        raise InputError(f"the antenna file {file} does not exist")
    kind = _format_of(file)
    if kind in _READERS_OF_SEVERAL:
        return functools.partial(choose, file, named(file, _READERS_OF_SEVERAL[kind](file), name))
    if name is not None:
        raise InputError(f'{file} has no patterns by name; take ":{name}" off the antenna')
    if kind == "nsma":
        return lambda tuning: _with_fixed_tilt(
            file, read_nsma(file, tuning.frequency_mhz, tuning.polarization), tuning
        )
    return functools.partial(_with_fixed_tilt, file, _READERS_OF_ONE[kind](file))


def read_pattern(path: Path, frequency_mhz: float, polarization: str) -> Pattern:
    return open_patterns(path)(Tuning(frequency_mhz, polarization))


def pattern_files(path: Path) -> list[Path]:
    """Every file that an antenna is read from."""
    file = split_layer(path)[0]
    if file.suffix.lower() in SPLAT_ENDINGS:
        return [each for ending in SPLAT_ENDINGS if (each := sibling(file, ending))]
    with contextlib.suppress(InputError):  # reading the pattern will tell of it
        if (partner := partner_file(file)) and _format_of(file) == "tabulated":
            return [file, partner]
    return [file]


def _with_fixed_tilt(path: Path, pattern: Pattern, tuning: Tuning) -> Pattern:
    """The one pattern of a file, with a warning if the site asks for an electrical tilt."""
    if not tuning.electrical_downtilt_deg:
        return pattern
    warning = (
        f"{path} has no choice of electrical tilts, so electrical_downtilt_deg has no effect; the "
        "tilt is that of the file's own vertical cut"
    )
    return replace(pattern, warnings=(*pattern.warnings, warning))


def _format_of(path: Path) -> str:
    """Makers share endings between formats, so the content tells which it is."""
    ending = path.suffix.lower()
    if ending in SPLAT_ENDINGS:
        return "splat"
    if ending == ".pafx" or zipfile.is_zipfile(path):
        return "pafx"
    text = read_text(path)[0]
    if nec.TITLE in text or "NUMERICAL ELECTROMAGNETICS CODE" in text:
        return "nec"
    kind = _format_of_text(text[:CHARACTERS_GLANCED_AT], _BY_ENDING.get(ending))
    if kind is None:
        raise InputError(
            f"{path} is not an MSI Planet, .pafx, NSMA, Radio Mobile, EDX, Atoll, NEC-2 or CSV "
            "pattern; if it is SPLAT!'s, its name must end in .az or .el"
        )
    return kind


def _format_of_text(text: str, usual: str | None) -> str | None:
    """`usual` is the format of most files that have this one's ending."""
    lines = [bare for line in text.split("\n") if (bare := line.partition("#")[0].strip())]
    first_words = {re.split(r"[\s:=,]", line, maxsplit=1)[0].upper() for line in lines}
    if first_words & {"GUNITS", "PATCUT"}:
        return "nsma"
    if first_words >= {"HORIZONTAL", "VERTICAL"}:
        return "msi"
    if edx.FIRST_LINE.fullmatch(text.lstrip().partition("\n")[0]) or "999" in first_words:
        return "edx"
    if any(map(atoll.is_header, lines[:20])):
        return "atoll"
    if first_words & {"HORIZONTAL", "VERTICAL"} and usual != "tabulated":
        return "msi"
    if is_radio_mobile(lines, commas_part_values=usual == "tabulated"):
        return "radio mobile"
    if usual != "radio mobile" and is_tabulated(lines):
        return "tabulated"
    return usual
