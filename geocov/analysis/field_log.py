"""What drive tests and acceptance tests share: a log of levels, and the receiver that took it."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.errors import InputError, check_number
from geocov.files.tables import Row, Table
from geocov.files.tables.table import places
from geocov.network.receiver import ReceivingAntenna
from geocov.study.settings import ReceiverSettings

_LEVEL_NAMES = (
    *("rssi", "rx_rssi", "signal", "rx_level", "rxlev", "rsrp", "ss_rsrp", "rscp", "rss", "rsl"),
    *("received_power", "received_level", "rx_power", "signal_strength", "signal_level"),
)
LEVEL_COLUMNS = (
    "level_dbm",
    *(f"{name}_dbm" for name in _LEVEL_NAMES),
    "rx_dbm",
    "dbm",
    *_LEVEL_NAMES,
    "level",
)
"""Loggers' headings for a received level. Of two in one log, the earlier is read."""
LEVEL_RANGE_DBM = (-170.0, 0.0)
OVER_FREE_SPACE_DB = 10.0
"""A reflection can add 6 dB to the direct ray, and a receiver can be a few dB out."""
NO_LEVEL = "with no level (blank, or 0 dBm or more)"
ABOVE_FREE_SPACE = "with a level that free space forbids"
_BOUND = re.compile(r"[<≤]=?\s*")
_UNIT = re.compile(r"\s*dbm$", re.IGNORECASE)


@dataclass(frozen=True)
class SkippedRows:
    """How many of a log's rows were left out, by cause.

    Attributes:
        no_position: Blank, at 0, 0, or marked as having no fix.
        no_level: Blank, or at 0 dBm or more, as loggers write when they have no reading.
        above_free_space: Stronger than free space allows.
        other_site: Of a gateway or cell that the study does not have.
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
    def of(cls, settings: ReceivingAntenna | ReceiverSettings) -> "FieldReceiver":
        """A study's own receiver, placed as its users are."""
        return cls(
            gain_dbi=settings.gain_dbi,
            height_m=settings.height_m,
            body_loss_db=settings.body_loss_db,
            building_loss_db=settings.building_loss_db,
        )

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

    def whereabouts(self) -> str:
        """To follow "Readings are taken to be"."""
        place = "outdoors"
        if self.building_loss_db:
            place = f"indoors, behind {self.building_loss_db:g} dB"
        wearing = "clear of the body"
        if self.body_loss_db:
            wearing = f"with {self.body_loss_db:g} dB of body loss"
        return f"{place}, {wearing}, on a {self.gain_dbi:g} dBi antenna {self.height_m:g} m high"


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
    """NaN where the row has none."""
    is_bound: Mask
    """Where it was written as <-120, say."""


def read_levels(table: Table, floor_dbm: float | None = None) -> LoggedLevels:
    """With a floor, a mark for a lost signal such as −999 is let through, as a level under it."""
    column = table.column(LEVEL_COLUMNS)
    parsed: dict[str, tuple[float, bool]] = {}
    for row in table.rows:
        if row.cells[column] not in parsed:
            parsed[row.cells[column]] = _level(table, row, column, floor_dbm)
    pairs = np.array([parsed[row.cells[column]] for row in table.rows]).reshape(-1, 2)
    level_dbm = pairs[:, 0].copy()
    if np.count_nonzero(level_dbm > 0.0) > np.count_nonzero(level_dbm < 0.0):
        raise InputError(
            f'{table.path}: most of "{table.headings[column]}" is positive, so it is not a level '
            "in dBm; convert it, or name another column with --column level_dbm=HEADING"
        )
    level_dbm[level_dbm >= LEVEL_RANGE_DBM[1]] = np.nan
    return LoggedLevels(level_dbm, pairs[:, 1].astype(bool))


def _level(table: Table, row: Row, column: str, floor_dbm: float | None) -> tuple[float, bool]:
    if table.is_blank(row, column):
        return math.nan, False
    cell = row.cells[column]
    bound = _BOUND.match(cell)
    bare = _UNIT.sub("", cell[bound.end() :] if bound else cell)
    level_dbm = table.number(row, column, None if bare == cell else bare)
    if level_dbm < LEVEL_RANGE_DBM[0] and floor_dbm is None:
        raise table.error(
            row,
            f"{level_dbm:g} is not a received level in dBm; give a lost signal as <-120, with its "
            "floor",
        )
    return level_dbm, bool(bound)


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


def skip_warnings(table: Table, skipped: Mask, reason: str) -> list[str]:
    """The warning, if any is due, that counts and names some of a table's rows."""
    rows = [table.rows[index] for index in np.flatnonzero(skipped)]
    if not rows:
        return []
    total = len(table.rows) + table.skipped
    return [f"{table.path}: skipped {len(rows):,} of {total:,} rows {reason}: {places(rows)}"]


def positions_of(table: Table) -> tuple[Floats, Floats]:
    lat, lon = np.array([table.position(row) for row in table.rows]).reshape(-1, 2).T
    return lat, lon
