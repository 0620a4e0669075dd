"""NSMA files (TIA/EIA-804-B): .adf. Azimuth is taken as clockwise, as in MSI files."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from geocov.antenna.lines import Line, check_circle, cut_values, parse_gain_dbi, read_lines
from geocov.antenna.pattern import Pattern, field_to_loss_db, horizontal_cut, vertical_cut
from geocov.arrays import Floats
from geocov.errors import InputError

_PLANES = {"AZ": "horizontal", "H": "horizontal", "EL": "vertical", "V": "vertical"}


@dataclass
class _Cut:
    head: Line
    plane: str | None
    frequency_mhz: float
    keys: dict[str, str] = field(default_factory=dict)
    rows: list[Line] = field(default_factory=list)


def read_nsma(path: Path, frequency_mhz: float, polarization: str) -> Pattern:
    """Of several cuts, the co-polar ones nearest the frequency, in the site's polarization."""
    header: dict[str, Line] = {}
    cuts: list[_Cut] = []
    for line in read_lines(path, "!"):
        name, _, rest = line.text.partition(":")
        name, value = name.strip().upper(), line._replace(text=rest.strip(" \t,"))
        if line.is_data and cuts:
            cuts[-1].rows.append(line)
        elif name == "PATCUT":
            at_mhz = _frequency_mhz(header.get("PATFRE"), frequency_mhz)
            cuts.append(_Cut(line, _PLANES.get(value.text.upper()), at_mhz))
        else:
            header[name] = value
            if cuts:
                cuts[-1].keys.setdefault(name, value.text.upper())
    if "GUNITS" not in header:
        raise InputError(f"{path} has no GUNITS line, which an NSMA file needs")
    gain_unit, _, unit = header["GUNITS"].text.upper().replace(" ", "").partition("/")
    if gain_unit not in ("DBI", "DBD") or unit not in ("DBI", "DBD", "DBR", "LIN"):
        raise header["GUNITS"].error("expected DBI or DBD, a slash, then DBI, DBD, DBR or LIN")

    def losses(plane: str) -> tuple[Floats, Floats]:
        cut = _choose(path, cuts, plane, frequency_mhz, polarization[0].upper())
        angles, values = cut_values(cut.head, cut.rows, cut.keys.get("NUPOIN"), True)
        if plane == "horizontal":
            check_circle(cut.head, angles)
        return angles, field_to_loss_db(values) if unit == "LIN" else -values

    gain = header.get("MDGAIN")
    return Pattern(
        horizontal_cut(*losses("horizontal")),
        vertical_cut(*losses("vertical")),
        parse_gain_dbi(gain, gain.text, gain_unit == "DBI") if gain and gain.text else None,
    ).from_peak()


def _frequency_mhz(line: Line | None, otherwise: float) -> float:
    match = line and re.match(r"\d+(\.\d*)?", line.text)
    return float(match[0]) if match else otherwise


def _choose(path: Path, cuts: list[_Cut], plane: str, frequency_mhz: float, letter: str) -> _Cut:
    found = [
        cut for cut in cuts if cut.plane == plane and cut.keys.get("POLARI") not in ("H/V", "V/H")
    ]
    if not found:
        raise InputError(f"{path} has no co-polar {plane} cut")
    return min(
        found,
        key=lambda cut: (
            abs(cut.frequency_mhz - frequency_mhz),
            not cut.keys.get("POLARI", "").startswith(letter),
        ),
    )
