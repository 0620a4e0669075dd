"""The radiation patterns in NEC-2's printed output.

Theta is from the zenith, and phi is anticlockwise from +x. A model may be drawn along any axis, so
the boresight is put where its main lobe is.
"""

import functools
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geocov.antenna.choice import Entry
from geocov.antenna.lines import GAIN_RANGE_DBI, WIDEST_GAP_DEG, Line, Part, widest_gap_deg
from geocov.antenna.pattern import (
    DEEPEST_NULL_DB,
    ELEVATIONS_DEG,
    Pattern,
    horizontal_cut,
    vertical_cut,
)
from geocov.arrays import Floats
from geocov.errors import InputError
from geocov.files.text import read_text

TITLE = "RADIATION PATTERNS"
ON_AXIS_DEG = 10.0
"""A lobe this near to z is taken to be that of a model drawn along z."""
EVEN_DB = 1.0
"""A horizontal cut that varies by less has no lobe to be turned to."""
GROUND_NULL_DB = 20.0

_FREQUENCY = re.compile(r"\s*FREQUENCY\s*[=:]\s*(\d+\.?\d*(?:E[-+]?\d\d?)?)\s*MHZ", re.IGNORECASE)
_ROW = re.compile(r"\s*(-?\d{0,4}\.\d+)" + r"(?:\s+|(?=-))(-?\d{0,4}\.\d+)" * 4)
_WHOLE_SPHERE = "run NEC again with theta from 0 to 180° and phi from 0 to 360°"


@dataclass(frozen=True)
class _Directions:
    """One frequency's rows, with theta from 0 to 180° and phi from 0 to 360°."""

    part: Part
    theta_deg: Floats
    phi_deg: Floats
    theta_gain_dbi: Floats
    """Of the field that lies along theta."""
    loss_db: Floats
    """Of the total gain, below its peak."""

    def ring(self, theta_deg: float) -> tuple[Floats, Floats]:
        """Phi and loss at one theta."""
        on_ring = self.theta_deg == theta_deg
        phi_deg, first = np.unique(self.phi_deg[on_ring], return_index=True)
        return phi_deg, self.loss_db[on_ring][first]

    def meridian(self, phi_deg: float) -> tuple[Floats, Floats]:
        """Theta and loss at the nearest phi that was computed."""
        apart_deg = _apart_deg(self.phi_deg, phi_deg)
        on_meridian = self.phi_deg == self.phi_deg[apart_deg.argmin()]
        theta_deg, first = np.unique(self.theta_deg[on_meridian], return_index=True)
        return theta_deg, self.loss_db[on_meridian][first]


def read_nec(path: Path) -> list[Entry]:
    """A pattern for each frequency and polarization.

    The polarization matters only to a model drawn along z, whose roll it decides.
    """
    return [
        Entry(
            name=f"{frequency_mhz:g} MHz" if frequency_mhz else TITLE,
            read=functools.partial(_pattern, path, frequency_mhz, rows, polarization),
            frequency_mhz=frequency_mhz,
            polarization=polarization,
        )
        for frequency_mhz, rows in _rows_by_frequency(path).items()
        for polarization in ("vertical", "horizontal")
    ]


def _rows_by_frequency(path: Path) -> dict[float | None, list[tuple[str, ...]]]:
    """Theta, phi, and the vertical, horizontal and total gains."""
    rows: dict[float | None, list[tuple[str, ...]]] = {}
    frequency_mhz = None
    in_table = False
    has_begun = False
    for number, text in enumerate(read_text(path)[0].split("\n"), 1):
        if in_table and (row := _ROW.match(text)):
            rows.setdefault(frequency_mhz, []).append(row.groups())
            has_begun = True
        elif frequency := _FREQUENCY.match(text):
            frequency_mhz = float(frequency[1])
            in_table = False
        elif TITLE in text:
            in_table = True
            has_begun = False
        elif in_table and has_begun and text.strip():
            if re.match(r"\s*-?\d+\.\d", text):
                raise Line(path, number, text).error("expected theta, phi and three gains")
            in_table = False
    if not rows:
        raise InputError(f"{path} has no rows under {TITLE}; run NEC with an RP card")
    return rows


def _pattern(
    path: Path, frequency_mhz: float | None, rows: list[tuple[str, ...]], polarization: str
) -> Pattern:
    part = Part(path, f"at {frequency_mhz:g} MHz" if frequency_mhz else TITLE)
    theta_deg, phi_deg, theta_gain_dbi, _, total_dbi = np.array(rows, float).T
    gain_dbi = float(total_dbi.max())
    if not GAIN_RANGE_DBI[0] <= gain_dbi <= GAIN_RANGE_DBI[1]:
        raise part.error(f"the greatest gain is {gain_dbi:g} dBi, which no antenna has")
    theta_deg = (theta_deg + 180.0) % 360.0 - 180.0
    phi_deg = np.where(theta_deg < 0.0, phi_deg + 180.0, phi_deg)
    directions = _Directions(
        part,
        theta_deg=np.abs(theta_deg).round(2),
        phi_deg=(phi_deg % 360.0).round(2),
        theta_gain_dbi=theta_gain_dbi,
        loss_db=np.minimum(gain_dbi - total_dbi, DEEPEST_NULL_DB),
    )
    peak_theta_deg, peak_phi_deg = _peak(directions)
    _refuse_ground(directions, peak_phi_deg)
    is_along_z = min(peak_theta_deg, 180.0 - peak_theta_deg) <= ON_AXIS_DEG
    if is_along_z and np.ptp(directions.theta_deg) > 90.0:
        pattern = _laid_level(directions, peak_theta_deg < 90.0, polarization)
    else:
        pattern = _turned_to_lobe(directions, peak_theta_deg, peak_phi_deg)
    return replace(pattern, gain_dbi=gain_dbi).from_peak()


def _peak(directions: _Directions) -> tuple[float, float]:
    """Theta and phi. Of equal peaks: the most level, then one on an axis, then the nearest +x."""
    theta_deg = directions.theta_deg
    phi_deg = directions.phi_deg
    ranks = _apart_deg(phi_deg, 0.0), phi_deg % 90.0 > 0.0, abs(theta_deg - 90.0)
    peak = np.lexsort((*ranks, directions.loss_db))[0]
    return float(theta_deg[peak]), float(phi_deg[peak])


def _refuse_ground(directions: _Directions, peak_phi_deg: float) -> None:
    theta_deg, loss_db = directions.meridian(peak_phi_deg)
    if theta_deg[-1] <= 90.0 and loss_db[-1] > GROUND_NULL_DB:
        raise directions.part.error(
            "the pattern has a null at the horizon and nothing below it, as that of a model over "
            f"ground has. The path's loss counts the ground already: in free space, {_WHOLE_SPHERE}"
        )


def _turned_to_lobe(directions: _Directions, peak_theta_deg: float, peak_phi_deg: float) -> Pattern:
    """With z up: the cone and the meridian through the peak."""
    name = str(directions.part.path)
    warnings = []
    rings_deg, counts = np.unique(directions.theta_deg, return_counts=True)
    phi_deg, horizontal_db = directions.ring(peak_theta_deg)
    fullest = directions.ring(rings_deg[counts.argmax()])
    if widest_gap_deg(phi_deg) > WIDEST_GAP_DEG >= widest_gap_deg(fullest[0]):
        phi_deg, horizontal_db = fullest  # two cuts, and not a whole sphere
    is_even = np.ptp(horizontal_db) < EVEN_DB
    if (gap_deg := widest_gap_deg(phi_deg)) > WIDEST_GAP_DEG:
        if not is_even:
            raise directions.part.error(f"phi leaves a gap of {gap_deg:g}°; {_WHOLE_SPHERE}")
        warnings.append(f"{name} has no horizontal cut, so it was taken as even all round")
    boresight_deg = 0.0 if is_even else peak_phi_deg
    if boresight_deg:
        warnings.append(
            f"{name}: the main lobe is at phi = {boresight_deg:g}°, which was taken as the "
            "boresight that azimuth_deg aims"
        )
    theta_deg, vertical_db = directions.meridian(peak_phi_deg)
    if theta_deg.size == 1:
        warnings.append(f"{name} has no vertical cut through its lobe, so it was taken as even")
        vertical_db = np.zeros(ELEVATIONS_DEG.size)
    else:
        if theta_deg[-1] <= 90.0:
            warnings.append(f"{name} has nothing below the horizon, so its last gain is held there")
        vertical_db = vertical_cut(90.0 - theta_deg, vertical_db)
    horizontal_db = horizontal_cut(boresight_deg - phi_deg, horizontal_db)
    return Pattern(horizontal_db, vertical_db, warnings=tuple(warnings))


def _laid_level(directions: _Directions, is_upward: bool, polarization: str) -> Pattern:
    """A lobe along z, laid on the horizon with its field in the site's polarization."""
    phis_deg = np.unique(directions.phi_deg)
    if (gap_deg := widest_gap_deg(phis_deg)) > WIDEST_GAP_DEG:
        raise directions.part.error(f"phi leaves a gap of {gap_deg:g}°; {_WHOLE_SPHERE}")
    pole_deg = directions.theta_deg.min() if is_upward else directions.theta_deg.max()
    at_pole = directions.theta_deg == pole_deg
    field_phi_deg = directions.phi_deg[at_pole][directions.theta_gain_dbi[at_pole].argmax()]
    up_phi_deg = field_phi_deg if polarization == "vertical" else field_phi_deg + 90.0
    right_phi_deg = up_phi_deg + (90.0 if is_upward else -90.0)

    def cut(positive_phi_deg: float) -> tuple[Floats, Floats]:
        """Angles off the lobe's axis, and losses, in one plane through it."""
        angles_deg = []
        losses_db = []
        for sign, phi_deg in (1.0, positive_phi_deg), (-1.0, positive_phi_deg + 180.0):
            theta_deg, loss_db = directions.meridian(phi_deg)
            angles_deg.append(sign * (theta_deg if is_upward else 180.0 - theta_deg))
            losses_db.append(loss_db)
        return np.concatenate(angles_deg), np.concatenate(losses_db)

    warning = (
        f"{directions.part.path}: the main lobe is along z, and was laid level, with "
        f"{polarization} polarization; if the antenna does point at the zenith, give it "
        "downtilt_deg = -90"
    )
    return Pattern(
        horizontal_cut(*cut(right_phi_deg)), vertical_cut(*cut(up_phi_deg)), warnings=(warning,)
    )


def _apart_deg(phi_deg: Floats, other_deg: float) -> Floats:
    return np.asarray(np.abs((phi_deg - other_deg + 180.0) % 360.0 - 180.0))
