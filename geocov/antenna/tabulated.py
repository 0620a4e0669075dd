"""Patterns as plain columns of angle and dB: both cuts in one file, or a file for each."""

import itertools
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocov.antenna.lines import WIDEST_GAP_DEG, read_lines, widest_gap_deg
from geocov.antenna.pattern import Pattern, field_to_loss_db, horizontal_cut, sector, vertical_cut
from geocov.arrays import Floats
from geocov.errors import InputError
from geocov.files.tables import key
from geocov.files.text import is_file, listed
from geocov.units import DIPOLE_GAIN_DBI

AZIMUTH = "azimuth"
ELEVATION = "elevation"

_PLANE_IN_NAME = re.compile(
    r"(?:(?<![a-z])|(?<=[\W\d_][hv]))(?:(?P<azimuth>azimuth|azim|az|horizontal)"
    r"|(?P<elevation>elevation|elev|(?<!\d)el|vertical))(?![a-z])"
)
"""As in panel_az and 5650Hel, but not in panel, or in yagi_5el, which has five elements."""
_PLANE_WORDS = {
    AZIMUTH: {"azimuth", "azim", "az", "horizontal", "horiz", "hor", "h", "bearing"},
    ELEVATION: {"elevation", "elev", "el", "vertical", "vert", "ver", "v"},
}
_ROW = re.compile(r'"?[-+−]?[\d.]+[-+−\d.,;eE"\s]*')


class _Cut(NamedTuple):
    path: Path
    plane: str | None
    """If the heading says."""
    angle_deg: Floats
    loss_db: Floats
    gain_dbi: float | None
    warnings: list[str]


def is_tabulated(lines: list[str]) -> bool:
    """Whether most of some lines are two or three numbers."""
    rows = [line for line in lines if _ROW.fullmatch(line)]
    rows = [row for row in rows if 2 <= len(re.findall(r"[^\s,;]+", row)) <= 6]
    return len(rows) >= 4 and 2 * len(rows) > len(lines)


def read_tabulated(path: Path) -> Pattern:
    """Azimuth is clockwise, and elevation is positive up, each from the boresight."""
    cuts = {cut.plane or _plane_by_name(path): cut for cut in _cuts(path)}
    if len(cuts) == 1 and (partner := partner_file(path)):
        plane = ELEVATION if AZIMUTH in cuts else AZIMUTH
        cuts[plane] = min(_cuts(partner), key=lambda cut: cut.plane != plane)
    even = sector(None, None, 0.0, 0.0)
    warnings = [warning for cut in cuts.values() for warning in cut.warnings]
    if AZIMUTH not in cuts:
        warnings.append(
            f"{path} was read as a vertical cut alone, so the antenna is even all round"
        )
    if ELEVATION not in cuts:
        warnings.append(
            f"{path} was read as a horizontal cut alone, so the antenna is even in elevation; two "
            "files named as panel_az.csv and panel_el.csv are read together"
        )
    gains_dbi = [cut.gain_dbi for cut in cuts.values() if cut.gain_dbi is not None]
    return Pattern(
        _horizontal(cuts[AZIMUTH]) if AZIMUTH in cuts else even.horizontal_db,
        _vertical(cuts[ELEVATION]) if ELEVATION in cuts else even.vertical_db,
        max(gains_dbi, default=None),
        warnings=tuple(warnings),
    ).from_peak()


def partner_file(path: Path) -> Path | None:
    """The file of the other cut, whose name differs in the word for its plane.

    One vertical cut may serve several horizontal ones, as el.csv serves az_60.csv and az_90.csv.
    """
    own = _name_parts(path)
    if own is None:
        return None
    try:
        neighbours = sorted(path.parent.iterdir())
    except OSError:
        return None
    exact = []
    shared = []
    for file in neighbours:
        other = _name_parts(file) if file.suffix.lower() == path.suffix.lower() else None
        if not other or other.before != own.before or other.plane == own.plane:
            continue
        vertical = other if other.plane == ELEVATION else own
        if other.after == own.after:
            exact.append(file)
        elif not vertical.after:
            shared.append(file)
    found = [file for file in exact or shared if is_file(file)]
    if len(found) > 1:
        names = listed([file.name for file in found])
        raise InputError(f"{path} holds one cut, and could go with any of {names}; name that file")
    return found[0] if found else None


class _NameParts(NamedTuple):
    before: str
    plane: str
    after: str


def _name_parts(path: Path) -> _NameParts | None:
    stem = path.stem.lower()
    matches = list(_PLANE_IN_NAME.finditer(stem))
    # "Vertical" may be a polarization or a kind of antenna, so any other word counts for more.
    matches.sort(key=lambda match: match[0] not in ("horizontal", "vertical"))
    if not matches:
        return None
    match = matches[-1]
    return _NameParts(stem[: match.start()], str(match.lastgroup), stem[match.end() :])


def _plane_by_name(path: Path) -> str:
    parts = _name_parts(path)
    return parts.plane if parts else AZIMUTH


def _cuts(path: Path) -> list[_Cut]:
    """One for each column after the angles'."""
    lines = [line._replace(text=line.text.replace('"', "")) for line in read_lines(path, "#")]
    lines = [line for line in lines if line.text.strip(",;\t ")]
    titles = list(itertools.takewhile(lambda line: not line.is_data, lines))
    rows = lines[len(titles) :]
    if not rows:
        raise InputError(f"{path} has no rows of an angle and a value")
    headings = re.split(r"[,;\t]", titles[-1].text.rstrip(",;")) if titles else []
    planes = [_plane_of(heading) for heading in headings]
    if len(headings) == 3 and set(planes[1:]) == {AZIMUTH, ELEVATION}:
        angle_deg, *columns = np.transpose([row.values(3) for row in rows])
        return [
            _cut(path, plane, angle_deg, values, heading)
            for plane, values, heading in zip(planes[1:], columns, headings[1:], strict=True)
        ]
    if len(headings) > 2:
        raise titles[-1].error(
            "expected an angle and a value; or, for both cuts, angle, horizontal and vertical"
        )
    angle_deg, values = np.transpose([row.values(2) for row in rows])
    heading = titles[-1].text if titles else ""
    plane = planes[0] if planes and planes[0] else _plane_of(heading)
    return [_cut(path, plane, angle_deg, values, heading)]


def _plane_of(heading: str) -> str | None:
    words = set(key(heading).split("_"))
    planes = [plane for plane, names in _PLANE_WORDS.items() if words & names]
    return planes[0] if len(planes) == 1 else None


def _cut(path: Path, plane: str | None, angle_deg: Floats, values: Floats, heading: str) -> _Cut:
    """The values are gains in dB, unless the heading, or their own range, says otherwise."""
    words = set(key(heading).split("_"))
    in_db = bool(words & {"db", "dbi", "dbd"})
    is_positive = values.min() >= 0.0
    ahead = np.interp(0.0, angle_deg, values, period=360.0)
    is_least_ahead = ahead - values.min() < values.max() - ahead
    gain_dbi = None
    warnings = []
    if is_positive and words & {"loss", "attenuation"}:
        loss_db = values
    elif is_positive and not in_db and values.max() > 0.0 and "field" in words:
        loss_db = field_to_loss_db(values / values.max())
    elif is_positive and not in_db and 0.9 < values.max() <= 1.01:
        loss_db = field_to_loss_db(values)
        warnings.append(f"{path}: the values run from 0 to 1, so they were read as relative field")
    elif is_positive and is_least_ahead and values.min() < 1.0 and not words & {"gain", "dbi"}:
        loss_db = values
        warnings.append(f"{path}: the values rise away from 0°, so they were read as losses in dB")
    else:
        loss_db = -values
        if words & {"dbi", "dbd"} and values.max() != 0.0:
            gain_dbi = float(values.max()) + (DIPOLE_GAIN_DBI if "dbd" in words else 0.0)
    return _Cut(path, plane, angle_deg, loss_db, gain_dbi, warnings)


def _horizontal(cut: _Cut) -> Floats:
    if (gap_deg := widest_gap_deg(cut.angle_deg)) > WIDEST_GAP_DEG:
        raise InputError(
            f"{cut.path}: the azimuths leave a gap of {gap_deg:g}°. The file may be cut short; or, "
            f"if it is a vertical cut, name it {cut.path.stem}_el{cut.path.suffix}"
        )
    return horizontal_cut(cut.angle_deg, cut.loss_db)


def _vertical(cut: _Cut) -> Floats:
    elevation_deg = (cut.angle_deg + 180.0) % 360.0 - 180.0
    in_front_deg = elevation_deg[np.abs(elevation_deg) <= 90.0]
    if not (in_front_deg < 0.0).any() or not (in_front_deg >= 0.0).any():
        raise InputError(
            f"{cut.path}: a vertical cut needs angles on both sides of the horizon, which is at "
            "0°, with those below it negative"
        )
    return vertical_cut(cut.angle_deg, cut.loss_db)
