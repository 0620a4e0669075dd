"""What drive tests and acceptance tests share: a log of levels, and the receiver that took it."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geocov.analysis.level_columns import LEVEL_COLUMNS
from geocov.analysis.log_rows import read_cells, systematic
from geocov.arrays import Floats, Mask
from geocov.errors import InputError, check_number
from geocov.files.tables import Row, Table, key
from geocov.files.tables.faults import are_few
from geocov.measures import Measures
from geocov.network.receiver import ReceivingAntenna

LEVEL_RANGE_DBM = (-170.0, 0.0)
OVER_FREE_SPACE_DB = 10.0
"""A reflection can add 6 dB to the direct ray, and a receiver can be a few dB out."""
NO_LEVEL = "with no level (blank, or 0 dBm or more)"
ABOVE_FREE_SPACE = "with a level that free space forbids"
MOST_MARKS = 5
"""A logger has only so many numbers that stand for no signal."""
_NO_SIGNAL = {"no_service", "no_signal", "no_coverage", "no_network", "out_of_service", "lost"}
_BOUND = re.compile(r"[<≤]=?\s*")
_UNIT = re.compile(r"\s*dbm$", re.IGNORECASE)


@dataclass(frozen=True)
class SkippedRows:
    """How many of a log's rows were left out, by cause.

    Attributes:
        no_position: Blank, unreadable, at 0, 0, marked as having no fix, or a stray fix.
        no_level: Blank, unreadable, or a logger's mark for no reading, such as 0 dBm or more.
        above_free_space: Stronger than free space allows.
        other_site: Of no site, or of a gateway or cell that the study does not have.
    """

    no_position: int = 0
    no_level: int = 0
    above_free_space: int = 0
    other_site: int = 0

    @property
    def total(self) -> int:
        return self.no_position + self.no_level + self.above_free_space + self.other_site


@dataclass(frozen=True, kw_only=True)
class FieldReceiver(ReceivingAntenna):
    """The receiver that takes the readings, which need not be placed as the study's users are."""

    @classmethod
    def of(cls, settings: ReceivingAntenna) -> "FieldReceiver":
        """A study's own receiver, placed as its users are."""
        return cls(
            gain_dbi=settings.gain_dbi,
            height_m=settings.height_m,
            body_loss_db=settings.body_loss_db,
            building_loss_db=settings.building_loss_db,
        )

    def behind(self, building_loss_db: float) -> "FieldReceiver":
        """The same receiver, with another building loss."""
        return replace(self, building_loss_db=building_loss_db)

    def for_test(
        self, gain_dbi: float | None = None, indoors: bool = False, on_body: bool = False
    ) -> "FieldReceiver":
        """From the study's receiver, the test's. It is outdoors and off the body unless told."""
        if gain_dbi is not None:
            gain_dbi = check_number("the antenna's gain in dBi", gain_dbi, -60.0, 60.0)
        return FieldReceiver(
            gain_dbi=self.gain_dbi if gain_dbi is None else gain_dbi,
            height_m=self.height_m,
            body_loss_db=self.body_loss_db if on_body else 0.0,
            building_loss_db=self.building_loss_db if indoors else 0.0,
        )

    def whereabouts(self, measures: Measures | None = None, walls_differ: bool = False) -> str:
        """To follow "Readings are taken to be"."""
        place = "outdoors"
        if self.building_loss_db:
            place = "indoors" if walls_differ else f"indoors, behind {self.building_loss_db:g} dB"
        wearing = "clear of the body"
        if self.body_loss_db:
            wearing = f"with {self.body_loss_db:g} dB of body loss"
        height = (measures or Measures()).length_text(self.height_m)
        return f"{place}, {wearing}, on a {self.gain_dbi:g} dBi antenna {height} high"


def idle_flag_warnings(users: FieldReceiver, indoors: bool, on_body: bool) -> list[str]:
    warnings = []
    if indoors and not users.building_loss_db:
        warnings.append("--indoors has no effect, since the study gives no building_loss_db")
    if on_body and not users.body_loss_db:
        warnings.append("--on-body has no effect, since the study gives no body_loss_db")
    return warnings


class LoggedLevels(NamedTuple):
    """One for each of a table's rows."""

    dbm: Floats
    """NaN where the row has none, and −∞ where it says that there was no signal."""
    is_bound: Mask
    """Where it was written as <-120, say."""
    is_blank: Mask
    """Where it has none, and no warning says so yet."""
    warnings: list[str]


def read_levels(table: Table) -> LoggedLevels:
    """A level that no receiver could report, such as −340, is a mark for no signal."""
    column = table.column(LEVEL_COLUMNS)
    cells, warnings = read_cells(table, column, "level_dbm", lambda row: _level(table, row, column))
    pairs = np.array([cell or (math.nan, False) for cell in cells]).reshape(-1, 2)
    level_dbm = pairs[:, 0].copy()
    remedy = "convert it, or name another column with --column level_dbm=HEADING"
    if np.count_nonzero(level_dbm > 0.0) > np.count_nonzero(level_dbm < 0.0):
        raise InputError(
            f'{table.path}: most of "{table.headings[column]}" is positive, so it is not a level '
            f"in dBm; {remedy}"
        )
    is_lost = level_dbm < LEVEL_RANGE_DBM[0]
    lost = int(is_lost.sum())
    if np.unique(level_dbm[is_lost]).size > MOST_MARKS and not are_few(lost, level_dbm.size):
        raise systematic(table, no_level_error(table, is_lost), lost, remedy)
    level_dbm[is_lost] = -np.inf
    level_dbm[level_dbm >= LEVEL_RANGE_DBM[1]] = np.nan
    is_read = np.array([cell is not None for cell in cells], bool)
    return LoggedLevels(level_dbm, pairs[:, 1] > 0.0, np.isnan(level_dbm) & is_read, warnings)


def no_level_error(table: Table, is_lost: Mask) -> InputError:
    """Of the first of some rows that have a mark for no signal."""
    row = table.rows[int(is_lost.argmax())]
    cell = row.cells[table.column(LEVEL_COLUMNS)]
    return table.error(row, f"{cell} is not a received level in dBm")


def _level(table: Table, row: Row, column: str) -> tuple[float, bool]:
    if table.is_blank(row, column):
        return math.nan, False
    cell = row.cells[column]
    if key(cell) in _NO_SIGNAL or cell.casefold() in ("-inf", "-infinity"):
        return -math.inf, False
    bound = _BOUND.match(cell)
    bare = _UNIT.sub("", cell[bound.end() :] if bound else cell)
    return table.number(row, column, None if bare == cell else bare), bool(bound)


def forbidden_by_free_space(over_db: Floats) -> Mask:
    """Which of one site's readings are false, given how far each lies over its free-space level.

    The limit is `OVER_FREE_SPACE_DB`. But a receiver that reads high, or a site that is stronger
    than its study says, lifts all the readings, and the strongest of those are as good as the
    rest. So the limit rises until it is clear of the crowd.
    """
    limit_db = OVER_FREE_SPACE_DB + max(float(np.median(over_db)), 0.0)
    crowd = max(3.0, 0.01 * over_db.size)
    while np.count_nonzero((over_db > limit_db - 6.0) & (over_db <= limit_db)) >= crowd:
        limit_db += 3.0
    return np.asarray(over_db > limit_db)
