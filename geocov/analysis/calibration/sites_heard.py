"""Which of a study's sites each row of a drive test is of."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from geocov.analysis.log_rows import skip_warnings, systematic
from geocov.arrays import Floats, Ints, Mask
from geocov.errors import InputError, suggest
from geocov.files.tables import Table, key
from geocov.files.tables.faults import are_few
from geocov.files.tables.table import quoted
from geocov.files.text import listed
from geocov.study.site import Site, name_key

SITE_COLUMNS = ("site", "site_name", "server", "transmitter")
CELL_COLUMNS = ("cell", "cell_id", "cellid", "cid", "pci")
"""Headings of a cell's number, which other nodes may use too."""
LOGGER_SITE_COLUMNS = (
    *("gateway", "gateway_id", "gateway_name", "gateway_eui", "gw", "gw_id", "gwid", "gwaddr"),
    *("gtw_id", "sender_name", "sender", "from", "repeater", "base_station", "station", "site_id"),
    *("cell_name", "cellname", "rawcellid", "eci", *CELL_COLUMNS, "bssid"),
)
"""Headings under which loggers say what they heard, which may be no site of the study."""
NODE_COLUMNS = (
    *("node", "node_id", "nodeid", "enb", "enb_id", "enbid", "enodeb", "enodeb_id", "enodebid"),
    *("gnb", "gnb_id", "gnbid", "gnodeb", "gnodeb_id", "nodehex", "rnc"),
)
OTHER_SITE = -1
CELLS_IN_A_NODE = 256
"""An LTE cell's whole identity is its node's times this, plus its own number."""

FEWEST_TO_JUDGE = 10
NEARER_RATIO = 2.0
STEADIER_RATIO = 1.5
CLOSER_DB = 6.0


class Paths(NamedTuple):
    """From one site to some readings."""

    distance_m: Floats
    over_free_space_db: Floats
    """NaN where the level was not measured."""


PathsTo = Callable[[int, Mask], Paths]
"""From a site's place in the study, and some of the log's rows."""


class Heard(NamedTuple):
    site: Ints
    """For each row, its site's place in the study, or `OTHER_SITE`."""
    columns: list[str]
    """Those that told."""
    warnings: list[str]


class _Labels(NamedTuple):
    """What one column says that each row heard. A blank is no text."""

    column: str
    node_column: str | None
    cells: list[str]
    nodes: list[str]

    @property
    def whole(self) -> list[str]:
        """With a cell's node before it: 301-11."""
        pairs = zip(self.nodes, self.cells, strict=True)
        return [f"{node}-{cell}" if node and cell else cell for node, cell in pairs]

    @property
    def distinct(self) -> list[str]:
        """A cell whose node was not logged is no further cell."""
        with_node = {cell for node, cell in zip(self.nodes, self.cells, strict=True) if node}
        return [label for label in dict.fromkeys(self.whole) if label and label not in with_node]

    @property
    def columns(self) -> list[str]:
        return [self.column, *filter(None, [self.node_column])]


def sites_heard(
    table: Table, sites: Sequence[Site], only_site: str | None, paths_to: PathsTo
) -> Heard:
    """By the log's site column, or else by a logger's column that has a name of the study's.

    Args:
        only_site: The name of the site that every reading is of.
    """
    names = [site.name for site in sites]
    logged = [_labels(table, name) for name in LOGGER_SITE_COLUMNS if name in table.headings]
    several = next((labels for labels in logged if len(labels.distinct) > 1), None)
    if only_site is not None:
        return _all_of_one(table, sites, only_site, several)
    if not table.headings.keys().isdisjoint(SITE_COLUMNS):
        labels = _labels(table, table.column(SITE_COLUMNS))
        if labels.distinct or len(sites) > 1:
            if not labels.node_column:
                _check_site_column(table, sites, labels)
            return _matched(table, sites, labels, paths_to)
    for labels in logged:
        heard = _matched(table, sites, labels, paths_to)
        if (heard.site != OTHER_SITE).any():
            return heard
    if several and len(sites) == 1 and (label := _prevailing(several, paths_to)):
        return _heard(table, several, {label: 0})
    if several:
        raise InputError(
            f"{table.path} has readings of {_several_sites(table, several)}. Give those names to "
            "the study's sites; or, if all the readings are of one site, name it with --site"
        )
    if len(sites) > 1:
        raise InputError(
            f"{table.path} needs a site column, since the study has several sites; name it with "
            "--column site=HEADING, or name the one site that was measured with --site"
        )
    return _all_of_one(table, sites, names[0], None)


def _labels(table: Table, column: str) -> _Labels:
    def texts(name: str | None) -> list[str]:
        return [
            "" if name is None or table.is_blank(row, name) else row.cells[name]
            for row in table.rows
        ]

    node_column = None
    is_named_with_node = "node" in table.named and column in SITE_COLUMNS
    if key(table.headings[column]) in CELL_COLUMNS or is_named_with_node:
        present = [name for name in NODE_COLUMNS if name in table.headings]
        node_column = table.column(present) if present else None
    cells = texts(column)
    if node_column:  # a DataFrame's column of whole numbers with a gap in it holds 11.0
        nodes = [node.removesuffix(".0") for node in texts(node_column)]
        return _Labels(column, node_column, [cell.removesuffix(".0") for cell in cells], nodes)
    if column in SITE_COLUMNS:  # where None or NA may be a site's name
        cells = [row.cells[column] for row in table.rows]
    return _Labels(column, None, cells, texts(None))


def _several_sites(table: Table, labels: _Labels) -> str:
    headings = " and ".join(f'"{table.headings[name]}"' for name in reversed(labels.columns))
    return f"several sites under {headings}: {listed(list(map(quoted, labels.distinct)))}"


def _no_site(name: str, sites: Sequence[Site]) -> str:
    if any(name_key(site.name) == name_key(name) for site in sites):
        return f'there are readings of site "{name}", which only receives'
    return f'the study has no site "{name}"; {suggest(name, [site.name for site in sites])}'


def _numbers(sites: Sequence[Site]) -> dict[str, int]:
    """The place in the study of each site that transmits, by the key of its name."""
    return {name_key(site.name): at for at, site in enumerate(sites) if site.role != "receiver"}


def _all_of_one(table: Table, sites: Sequence[Site], name: str, several: _Labels | None) -> Heard:
    number = _numbers(sites).get(name_key(name))
    if number is None:
        raise InputError(_no_site(name, sites))
    warnings = []
    if several:
        warnings.append(
            f'{table.path}: every reading was taken to be of site "{name}", although the log has '
            f"{_several_sites(table, several)}"
        )
    return Heard(np.full(len(table.rows), number), [], warnings)


def _check_site_column(table: Table, sites: Sequence[Site], labels: _Labels) -> None:
    """The user's own column of sites may have only a few that are blank or mistyped."""
    numbers = _numbers(sites)
    unknown = {cell for cell in set(labels.cells) if name_key(cell) not in numbers}
    rows = [row for row, cell in zip(table.rows, labels.cells, strict=True) if cell in unknown]
    if not rows or are_few(len(rows), len(table.rows)):
        return
    cell = rows[0].cells[labels.column]
    problem = _no_site(cell, sites) if cell else f"{table.headings[labels.column]} is empty"
    remedy = "give each row a site that the study has, or delete the row"
    raise systematic(table, table.error(rows[0], problem), len(rows), remedy)


def _matched(table: Table, sites: Sequence[Site], labels: _Labels, paths_to: PathsTo) -> Heard:
    numbers = _numbers(sites)
    whole = np.array(labels.whole, object)
    site_of: dict[str, int] = {}
    nodes_of: dict[int, dict[str, Mask]] = {}
    """For each site that is named by a cell's number alone: the rows of each such cell."""
    by_words = {key(name): number for name, number in numbers.items()}
    for node, cell in dict.fromkeys(zip(labels.nodes, labels.cells, strict=True)):
        label = f"{node}-{cell}"
        spellings = [key(label), _whole_identity(node, cell)] if node and cell else []
        if known := [by_words[each] for each in spellings if each and each in by_words]:
            site_of[label] = known[0]
        elif (number := numbers.get(name_key(cell))) is not None and node:
            nodes_of.setdefault(number, {})[label] = whole == label
        elif number is not None:
            site_of[cell] = number

    warnings = []
    for number, rows_by_label in nodes_of.items():
        label = next(iter(rows_by_label))
        if len(rows_by_label) > 1:
            paths = {each: paths_to(number, rows) for each, rows in rows_by_label.items()}
            label, warning = _own_node(table, sites[number].name, paths)
            warnings.append(warning)
            site_of = {each: at for each, at in site_of.items() if at != number}  # of no node
        site_of[label] = number
    heard = _heard(table, labels, site_of)
    return heard._replace(warnings=warnings + heard.warnings)


def _prevailing(labels: _Labels, paths_to: PathsTo) -> str | None:
    """The one label of all but a few of the measured rows. Those of no signal have any label."""
    whole = np.array(labels.whole, object)
    over_db = paths_to(0, np.ones(whole.size, bool)).over_free_space_db
    counts = Counter(whole[~np.isnan(over_db) & (whole != "")])
    if not counts:
        return None
    [(label, count)] = counts.most_common(1)
    return str(label) if are_few(counts.total() - count, counts.total()) else None


def _heard(table: Table, labels: _Labels, site_of: dict[str, int]) -> Heard:
    """From the place in the study of each label that is a site's."""
    whole = np.array(labels.whole, object)
    site = np.array([site_of.get(label, OTHER_SITE) for label in whole], np.int64)
    is_blank = (whole == "") & (site == OTHER_SITE)
    is_stranger = (site == OTHER_SITE) & ~is_blank
    strangers = listed(list(map(quoted, dict.fromkeys(whole[is_stranger]))))
    warnings = skip_warnings(table, is_stranger, f"of sites that the study lacks ({strangers})")
    warnings += skip_warnings(table, is_blank, "with no site")
    return Heard(site, labels.columns, warnings)


def _whole_identity(node: str, cell: str) -> str | None:
    if not (node.isdecimal() and cell.isdecimal() and len(node + cell) < 20):
        return None
    return str(int(node) * CELLS_IN_A_NODE + int(cell)) if int(node) else None


def _own_node(table: Table, name: str, paths: dict[str, Paths]) -> tuple[str, str]:
    """Of several nodes' cells that have a site's number, the site's own, and a warning.

    Each test in turn drops the cells that are clearly less like the site than the best is.
    """
    measured = {
        label: Paths(*(values[~np.isnan(each.over_free_space_db)] for values in each))
        for label, each in paths.items()
    }
    left = [label for label, each in measured.items() if each.distance_m.size >= FEWEST_TO_JUDGE]
    distance_m = {label: np.median(measured[label].distance_m) for label in left}
    scatter_db = {label: np.std(measured[label].over_free_space_db) for label in left}
    offset_db = {label: abs(np.median(measured[label].over_free_space_db)) for label in left}
    tests = (
        (distance_m, NEARER_RATIO, 0.0, "was heard nearest to the site"),
        (scatter_db, STEADIER_RATIO, 0.0, "weakens most steadily away from the site"),
        (offset_db, 1.0, CLOSER_DB, "is nearest to the site's level in free space"),
    )
    reason = "alone has enough readings"
    for figures, ratio, margin, merit in tests:
        if len(left) > 1:
            limit = ratio * min(figures[label] for label in left) + margin
            left = [label for label in left if figures[label] <= limit]
            reason = merit
    shared = f'{table.path}: several nodes have a cell "{name}" ({listed(list(paths))})'
    rival = next(label for label in paths if [label] != left)
    if len(left) != 1:
        raise InputError(f'{shared}; name the site with its node, as in "{rival}"')
    return left[0], (
        f'{shared}. Site "{name}" was taken to be {left[0]}, which {reason}; if it is another, '
        f'name the site with its node, as in "{rival}"'
    )
