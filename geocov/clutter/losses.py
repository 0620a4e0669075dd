"""Loss by clutter class and frequency."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geocov.arrays import Bytes, Floats
from geocov.clutter.classes import (
    CLASS_COLUMNS,
    CLASSES,
    NAMES,
    NO_COVER,
    class_in_row,
    usual_heights_m,
)
from geocov.errors import InputError, suggest
from geocov.files.memory.inputs import InMemory, Input, located, on_disk
from geocov.files.tables import Table, read_table
from geocov.files.tables.numbers import readings

LOSS_RANGE_DB = (-30.0, 100.0)
DOUBTFUL_ABOVE_MHZ = 700.0
MOBILE_HEIGHT_M = 3.0
"""A receiver this high, or lower, has the whole loss of any class."""
CLEAR_ABOVE_M = 10.0
"""One that is this far over its clutter has none."""
_BAND = re.compile(r"(\d+(?:[.,]\d+)?)(?:\s*(?:[-–—]|to)\s*(\d+(?:[.,]\d+)?))?\s*(?:mhz)?", re.I)


@dataclass(frozen=True, eq=False)
class ClassLosses:
    """The loss at a receiver in each class, at one frequency."""

    whole_db: Floats
    whole_to_m: Floats
    """The height up to which a receiver has all of it. It falls to nothing over the next 10 m."""

    @classmethod
    def none(cls) -> "ClassLosses":
        return cls(np.zeros(len(NAMES)), np.full(len(NAMES), np.inf))

    def at(self, height_m: Floats | float, classes: Bytes | slice = slice(None)) -> Floats:
        """For receivers in some classes; by default, for one in each."""
        share = 1.0 - (height_m - self.whole_to_m[classes]) / CLEAR_ABOVE_M
        return np.asarray(self.whole_db[classes] * share.clip(0.0, 1.0))

    def at_any_height(self) -> "ClassLosses":
        return ClassLosses(self.whole_db, np.full(len(NAMES), np.inf))

    def with_fitted(self, fitted_db: Mapping[str, float]) -> "ClassLosses":
        """With a calibration's losses, which are of its receiver's own height, by class name."""
        places = [NAMES.index(name) for name in fitted_db]
        whole_db, whole_to_m = self.whole_db.copy(), self.whole_to_m.copy()
        whole_db[places] = list(fitted_db.values())
        whole_to_m[places] = np.inf
        return ClassLosses(whole_db, whole_to_m)


@dataclass(frozen=True)
class LossTable:
    bands_mhz: tuple[tuple[float, float], ...]
    rows_db: tuple[tuple[float, ...], ...]
    """A row for each class, with a loss for each band."""
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    receiver_height_m: float = MOBILE_HEIGHT_M
    """The greatest for which it is made."""

    def at_frequency(self, frequency_mhz: float) -> ClassLosses:
        whole_to_m = np.maximum(usual_heights_m(), self.receiver_height_m)
        return ClassLosses(self.losses_db(frequency_mhz), whole_to_m)

    def losses_db(self, frequency_mhz: float) -> Floats:
        """By class, with 0 dB for no cover.

        Loss is constant within a band, linear in frequency between bands, and held beyond them.
        """
        edges = np.ravel(self.bands_mhz)
        by_class_db = [np.interp(frequency_mhz, edges, np.repeat(row, 2)) for row in self.rows_db]
        return np.array([*by_class_db, 0.0])


TABLES = {
    # Values in common use from TSB-88, not checked against a copy of the standard.
    "land-mobile": LossTable(
        ((30, 50), (136, 174), (220, 222), (380, 512), (746, 941)),
        (
            (1, 3, 3, 3, 5),
            (2, 3, 3, 4, 18),
            (1, 9, 9, 10, 10),
            (0, 0, 0, 0, 0),
            (3, 8, 9, 12, 25),
            (1, 3, 3, 3, 3),
            (3, 14, 15, 16, 20),
            (4, 15, 16, 17, 20),
            (4, 14, 14, 15, 20),
            (0, 0, 0, 0, 0),
        ),
    ),
    # The defaults of the FCC's TVStudy, which are for an antenna on a house.
    "fcc-tv": LossTable(
        ((30, 300), (470, 614), (614.000001, 806)),
        (
            (0, 4, 5),
            (0, 5, 6),
            (0, 3, 6),
            (0, 0, 0),
            (0, 5, 8),
            (0, 0, 0),
            (0, 5, 7),
            (0, 6, 6),
            (0, 5, 6),
            (0, 0, 0),
        ),
        receiver_height_m=10.0,
    ),
}


def table_warnings(name: str | InMemory, frequency_mhz: float) -> list[str]:
    """What was measured of a table, where drive tests have shown it to be far out."""
    if name != "land-mobile" or frequency_mhz <= DOUBTFUL_ABOVE_MHZ:
        return []
    return [
        f"above {DOUBTFUL_ABOVE_MHZ:g} MHz the land-mobile table is far from what was measured: "
        "with it, Anderson 2D predicted 17 to 21 dB too much loss on drives at 916 MHz through "
        "farmland and suburbs, and 16 to 20 dB too little in two cities. Use hybrid, or calibrate"
    ]


def open_table(name: str | InMemory, folder: Path) -> LossTable:
    """A built-in table of clutter loss, or a user's table or file relative to `folder`."""
    if isinstance(name, str) and name in TABLES:
        return TABLES[name]
    path = located(name, folder)
    if isinstance(path, Path) and not path.is_file() and not path.suffix:
        raise InputError(f'unknown clutter table "{name}"; {suggest(name, TABLES)} (or a CSV file)')
    return read_losses(path)


def read_losses(path: Input) -> LossTable:
    """A row for each class, and a column for each frequency or band, or one named loss_db."""
    table = read_table(path, [CLASS_COLUMNS])
    if not table.rows:
        raise InputError(f"{path} has no rows")
    bands = _bands(table)
    rows: dict[int, tuple[float, ...]] = {}
    for row in table.rows:
        place = class_in_row(table, row)
        if place in rows or place == NO_COVER:
            raise table.error(row, "each of the ten classes must have one row")
        rows[place] = tuple(table.number(row, column) for _, column in bands)
        low, high = LOSS_RANGE_DB
        if not all(low <= loss_db <= high for loss_db in rows[place]):
            raise table.error(row, f"a loss must be from {low:g} to {high:g} dB")
    if absent := [name for place, name in enumerate(CLASSES) if place not in rows]:
        raise InputError(f"{path} has no row for: {', '.join(absent)}")
    used = [table.column(CLASS_COLUMNS), *(column for _, column in bands)]
    return LossTable(
        bands_mhz=tuple(band for band, _ in bands),
        rows_db=tuple(rows[place] for place in range(len(CLASSES))),
        files=tuple(on_disk(path)),
        warnings=(*table.warnings, *table.unused_warnings(used)),
    )


def _holds_losses(table: Table, column: str) -> bool:
    """Whether a column is all numbers, and is not one that numbers the classes."""
    numbering = column in ("id", "no", "number", "code", "index")
    return not numbering and all(readings(row.cells[column]) for row in table.rows)


def _bands(table: Table) -> list[tuple[tuple[float, float], str]]:
    bands = []
    for column, heading in table.headings.items():
        if column == "loss_db":
            bands.append(((0.0, 1e9), column))
        elif match := _BAND.fullmatch(heading.replace("_", " ").strip()):
            low, high = (float(edge.replace(",", ".")) for edge in (match[1], match[2] or match[1]))
            bands.append(((min(low, high), max(low, high)), column))
        elif re.search(r"\d", heading) or _holds_losses(table, column):
            raise InputError(
                f'{table.path}: cannot read the heading "{heading}" as MHz, such as 450 or 380-512'
            )
    if not bands:
        raise InputError(
            f"{table.path} has no column of losses; head each with a frequency or band in MHz, "
            "such as 450 or 380-512, or have one named loss_db"
        )
    bands.sort()
    for ((_, high), first), ((low, _), second) in itertools.pairwise(bands):
        if low < high:
            raise InputError(
                f'{table.path}: the columns "{table.headings[first]}" and '
                f'"{table.headings[second]}" overlap'
            )
    return bands
