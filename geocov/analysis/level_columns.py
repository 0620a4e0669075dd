"""Which of a log's columns holds the level, and what kind of level it is."""

import numpy as np

from geocov.arrays import Mask
from geocov.files.tables import Table, key
from geocov.files.tables.numbers import readings
from geocov.files.text import listed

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
TECHNOLOGY_COLUMNS = ("networktech", "networkmode", "network_type", "technology", "rat")
_WITH_RSRP = {"4g", "5g", "lte", "nr", "lte_a", "5g_nsa", "5g_sa"}
RSRP = (
    "RSRP is the power of one subcarrier's reference signal, 27.8 dB under the full power of a "
    "10 MHz LTE carrier; RSSI is all the power in the channel, with other cells' and the noise. "
    "To compare with RSRP, give each site the power of its reference signal, and the receiver "
    "the bandwidth of one subcarrier"
)


def level_warnings(table: Table, used: Mask) -> list[str]:
    """Which level was read where a log has several, and what RSRP is where it has that.

    Args:
        used: The rows whose levels count.
    """
    column = table.column(LEVEL_COLUMNS)
    heading = table.headings[column]
    others = [name for name in LEVEL_COLUMNS if name in table.headings and name != column]
    technologies = _technologies(table, used)
    is_rsrp_by_network = key(heading) == "level" and not _WITH_RSRP.isdisjoint(technologies)
    has_rsrp = any("rsrp" in table.headings[name].lower() for name in (column, *others))

    sentences = []
    if others and column not in table.named:
        unread = listed([_compared(table, other, column) for other in others])
        sentences.append(
            f'the level was read from "{heading}", and not from {unread}; to change that, use '
            f'--column level_dbm="{table.headings[others[0]]}"'
        )
    elif has_rsrp or is_rsrp_by_network:
        kind = ", which for 4G and 5G is RSRP" if is_rsrp_by_network else ""
        sentences.append(f'the level was read from "{heading}"{kind}')
    if has_rsrp or is_rsrp_by_network:
        sentences.append(RSRP)
    warnings = [f"{table.path}: {'. '.join(sentences)}"] if sentences else []
    if _WITH_RSRP & technologies and technologies - _WITH_RSRP:
        warnings.append(
            f"{table.path} mixes readings of {listed(sorted(map(str.upper, technologies)))}, whose "
            "levels are not measured alike; keep the rows of one network"
        )
    return warnings


def _technologies(table: Table, used: Mask) -> set[str]:
    column = next((name for name in TECHNOLOGY_COLUMNS if name in table.headings), None)
    if column is None:
        return set()
    rows = (table.rows[index] for index in np.flatnonzero(used))
    return set(map(key, {row.cells[column] for row in rows if not table.is_blank(row, column)}))


def _compared(table: Table, other: str, column: str) -> str:
    """Another column's heading, with its median difference from the one that was read."""
    differences_db = []
    for row in table.rows[:: max(len(table.rows) // 1000, 1)]:
        own, theirs = (readings(row.cells[name]) for name in (column, other))
        if len(own) and len(theirs):
            differences_db.append(min(theirs.values(), key=abs) - min(own.values(), key=abs))
    heading = f'"{table.headings[other]}"'
    if not differences_db:
        return heading
    difference_db = float(np.median(differences_db))
    return f"{heading} ({abs(difference_db):.0f} dB {'higher' if difference_db > 0 else 'lower'})"
