"""What the readers of pattern files share."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.errors import InputError
from geocov.files.text import read_text
from geocov.units import DIPOLE_GAIN_DBI

LARGEST_FILE_BYTES = 5_000_000
WIDEST_GAP_DEG = 90.0
GAIN_RANGE_DBI = (-60.0, 70.0)


class Line(NamedTuple):
    path: Path
    number: int
    text: str

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {problem}")

    @property
    def is_data(self) -> bool:
        return self.text[0] in "+-−.0123456789"

    def values(self, count: int, comma_separates: bool = False) -> list[float]:
        """A comma is a decimal mark where that gives the right count."""
        text = self.text.replace("−", "-").rstrip(",;")
        splits = [re.split(r"[\s;]+", text), re.split(r"[\s;,]+", text)]
        for parts in splits[comma_separates:]:
            try:
                values = [float(part.replace(",", ".")) for part in parts]
            except ValueError:
                continue
            if len(values) == count and all(math.isfinite(v) and abs(v) <= 1000 for v in values):
                return values
        wanted = ("a number", "two numbers", "three numbers")[count - 1]
        raise self.error(f'expected {wanted}, not "{self.text[:40]}"')


class Part(NamedTuple):
    """A place in a file that is told by a name, as a line is by its number."""

    path: Path
    name: str

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, {self.name}: {problem}")


def parse_gain_dbi(place: Line | Part, text: str, in_dbi: bool) -> float:
    match = re.fullmatch(r"([+-]?\d+(?:[.,]\d*)?)\s*[(\[]?(?:db[id]?)?[)\]]?", text.strip(), re.I)
    gain = float(match[1].replace(",", ".")) if match else math.nan
    if not GAIN_RANGE_DBI[0] <= gain <= GAIN_RANGE_DBI[1]:
        raise place.error(f'cannot read the gain "{text[:40]}"')
    return gain + (0.0 if in_dbi else DIPOLE_GAIN_DBI)


def read_lines(path: Path, comment: str) -> list[Line]:
    """The lines that hold anything but a comment."""
    text, _ = read_text(path, LARGEST_FILE_BYTES)
    stripped = (line.partition(comment)[0].strip() for line in text.split("\n"))
    lines = [Line(path, number, line) for number, line in enumerate(stripped, 1) if line]
    if not lines:
        raise InputError(f"{path} is empty")
    return lines


def cut_values(
    head: Line, rows: list[Line], stated: str | None = None, comma_separates: bool = False
) -> tuple[Floats, Floats]:
    """The angles and values of a cut, whose header may have stated their number."""
    pairs = [row.values(2, comma_separates) for row in rows]
    closes_circle = len(pairs) > 1 and abs(pairs[-1][0] - pairs[0][0]) == 360.0
    if stated and stated not in (str(len(pairs)), str(len(pairs) - closes_circle)):
        raise head.error(f"{stated} points are announced, but {len(pairs)} follow")
    if not pairs:
        raise head.error("no points follow")
    angles, values = np.transpose(pairs)
    return angles, values


def widest_gap_deg(azimuth_deg: Floats) -> float:
    around = np.sort(azimuth_deg % 360.0)
    return float(np.diff(around, append=around[0] + 360.0).max())


def check_circle(head: Line | Part, azimuth_deg: Floats) -> None:
    if azimuth_deg.size > 1 and (gap := widest_gap_deg(azimuth_deg)) > WIDEST_GAP_DEG:
        raise head.error(f"the azimuths leave a gap of {gap:g}°; the file may be cut short")
