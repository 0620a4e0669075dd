"""MSI Planet files: .msi, .pln and .pla."""

import itertools
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocov.antenna.lines import Line, Part, check_circle, cut_values, parse_gain_dbi, read_lines
from geocov.antenna.pattern import Pattern, horizontal_cut, vertical_cut
from geocov.arrays import Floats
from geocov.errors import InputError

NULL_DB = 15.0
_POINT = re.compile(r"[-+\d.,]+[\s;]+[-+\d.,]+")


class Cut(NamedTuple):
    """Losses by azimuth, clockwise; or by vertical angle, down from the front horizon."""

    place: Line | Part
    angle_deg: Floats
    loss_db: Floats


def read_msi(path: Path) -> Pattern:
    lines = read_lines(path, "\0")
    cuts = {}
    gain_dbi = None
    cut_end = 0
    for index, line in enumerate(lines):
        name, rest = [*re.split(r"[\s:=]+", line.text, maxsplit=1), ""][:2]
        if name.upper() == "GAIN":
            gain_dbi = parse_gain_dbi(line, rest, in_dbi="dbi" in rest.lower())
        elif name.upper() in ("HORIZONTAL", "VERTICAL"):
            if name.upper() in cuts:
                raise line.error(f"a second {name} cut; keep one pattern in a file")
            rows = list(itertools.takewhile(lambda row: row.is_data, lines[index + 1 :]))
            cuts[name.upper()] = Cut(line, *cut_values(line, rows, rest))
            cut_end = index + len(rows)
        elif cuts and index > cut_end and _POINT.fullmatch(line.text):
            raise line.error("this point is parted from its cut by a line that is no point")
    if absent := [name for name in ("HORIZONTAL", "VERTICAL") if name not in cuts]:
        raise InputError(f"{path} has no {absent[0]} cut, which an MSI Planet file needs")
    return msi_pattern(cuts["HORIZONTAL"], cuts["VERTICAL"], gain_dbi)


def msi_pattern(horizontal: Cut, vertical: Cut, gain_dbi: float | None) -> Pattern:
    """The pattern of two cuts in MSI's conventions, which other formats follow too."""
    check_circle(horizontal.place, horizontal.angle_deg)
    azimuth_deg, horizontal_db = _losses(*horizontal)
    down_deg, vertical_db = _losses(*vertical)
    elevation_deg, warnings = _elevations(vertical.place.path, down_deg, vertical_db)
    return Pattern(
        horizontal_cut(azimuth_deg, horizontal_db),
        vertical_cut(elevation_deg, vertical_db),
        gain_dbi,
        warnings=warnings,
    ).from_peak()


def _losses(head: Line | Part, angles: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The format has positive losses; some makers write them all with a minus sign."""
    if values.min() < -1.0 and values.max() > 1.0:
        raise head.error("the values must be losses below the peak, but they have both signs")
    return angles, -values if values.min() < -1.0 else values


def _elevations(path: Path, down_deg: Floats, loss_db: Floats) -> tuple[Floats, tuple[str, ...]]:
    """0° is the front horizon, unless the cut is plainly measured from the zenith."""
    front, down, back, up = np.interp([0, 90, 180, 270], down_deg, loss_db, period=360.0)
    if min(front, back) < max(down, up) + NULL_DB:
        return -down_deg, ()
    warning = (
        f"{path}: the vertical cut has nulls at 0° and 180° and lobes at 90° and 270°, so it was "
        "read as measured from the zenith, not the horizon"
    )
    return (90.0 - down_deg if down <= up else down_deg - 270.0), (warning,)
