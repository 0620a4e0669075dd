"""Planet's .pafx files: a zip of XML, with a list of patterns and a member for each."""

import functools
import math
import zipfile
import zlib
from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from geocov.antenna.choice import Entry
from geocov.antenna.lines import LARGEST_FILE_BYTES, Part, parse_gain_dbi
from geocov.antenna.msi import Cut, msi_pattern
from geocov.antenna.pattern import Pattern
from geocov.errors import InputError

INDEX = "antenna.paf"


def read_pafx(path: Path) -> list[Entry]:
    """The file's co-polar patterns. Their angles run as in MSI files."""
    entries = [
        _entry(path, element)
        for element in _member(path, INDEX).iterfind("{*}Patterns/{*}Pattern")
        if not _text(element, "PolarizationType").lower().startswith(("cross", "x"))
    ]
    if not entries:
        raise InputError(f"{path} lists no co-polar pattern")
    return entries


def _entry(path: Path, element: Element) -> Entry:
    member = _text(element, "AntennaPatternsEntryName")
    name = _text(element, "Name") or member
    part = Part(path, f'pattern "{name}"')
    lowest_mhz = _number(part, element, "MinimumFrequencyMHz")
    highest_mhz = _number(part, element, "MaximumFrequencyMHz")
    return Entry(
        name=name,
        read=functools.partial(_pattern, part, element, member),
        frequency_mhz=_number(part, element, "MeasurementFrequencyMHz"),
        band_mhz=(lowest_mhz, highest_mhz) if lowest_mhz and highest_mhz else None,
        polarization=_text(element, "Polarization").lower(),
        electrical_downtilt_deg=_number(part, element, "ElectricalTiltDegrees"),
    )


def _pattern(part: Part, element: Element, member: str) -> Pattern:
    gain_dbi = None
    if gain := _text(element, "BoresightGain"):
        unit = _text(element, "BoresightGainUnit")
        if unit.lower() not in ("dbi", "dbd"):
            raise part.error(f'BoresightGainUnit must be dBi or dBd, not "{unit[:40]}"')
        gain_dbi = parse_gain_dbi(part, gain, in_dbi=unit.lower() == "dbi")
    cuts = _member(part.path, member)
    return msi_pattern(
        _main_cut(part, cuts, "HorizontalPattern", "Inclination"),
        _main_cut(part, cuts, "VerticalPattern", "Orientation"),
        gain_dbi,
    )


def _main_cut(part: Part, cuts: Element, plane: str, offset: str) -> Cut:
    """Of one plane's cuts, that which is least offset from the boresight."""
    elements = cuts.findall(f".//{{*}}{plane}")
    if not elements:
        raise part.error(f"there is no {plane}")
    element = min(elements, key=lambda each: abs(_number(part, each, offset) or 0.0))
    start_deg, end_deg, step_deg = (
        _number(part, element, name) for name in ("StartAngle", "EndAngle", "Step")
    )
    if start_deg is None or end_deg is None or not step_deg:
        raise part.error(f"the {plane} needs a StartAngle, an EndAngle and a Step")
    written = _text(element, "Gains").rstrip(";").split(";")
    gains_db = np.array([_parsed(part, "a gain", text) for text in written])
    announced = (end_deg - start_deg) / step_deg + 1.0
    if abs(announced - gains_db.size) > 0.5:
        raise part.error(f"the {plane} has {announced:.0f} angles, but {gains_db.size} gains")
    return Cut(part, np.linspace(start_deg, end_deg, gains_db.size), gains_db.max() - gains_db)


def _member(path: Path, name: str) -> Element:
    """A member's XML. It is found in any folder and letter case."""
    try:
        with zipfile.ZipFile(path) as archive:
            by_name = {_bare(member): member for member in archive.namelist()}
            if _bare(name) not in by_name:
                raise InputError(f'{path} has no "{name}" in it, which a Planet .pafx file needs')
            with archive.open(by_name[_bare(name)]) as stream:
                data = stream.read(LARGEST_FILE_BYTES + 1)
    except InputError:
        raise
    except (OSError, EOFError, RuntimeError, ValueError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(
            f"cannot read {path}, which may be damaged or cut short: {error}"
        ) from None
    if len(data) > LARGEST_FILE_BYTES:
        raise InputError(f"{path}: {name} is over the limit of {LARGEST_FILE_BYTES // 10**6} MB")
    try:
        return ElementTree.fromstring(data)
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path}: cannot read {name} as XML: {error}") from None


def _bare(member: str) -> str:
    return PureWindowsPath(member).name.casefold()


def _text(element: Element, tag: str) -> str:
    return (element.findtext(f"{{*}}{tag}") or "").strip()


def _number(part: Part, element: Element, tag: str) -> float | None:
    text = _text(element, tag)
    return _parsed(part, tag, text) if text else None


def _parsed(part: Part, what: str, text: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not abs(number) < 1e6:
        raise part.error(f'{what} must be a number, not "{text[:40]}"')
    return number
