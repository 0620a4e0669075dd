"""What each site costs. A study's sites have no such key, so it is sought in their tables."""

import contextlib
import json
import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from geocov.errors import GeocovError, InputError, check_number, warn
from geocov.files.memory.inputs import Input, TableLike, as_input, on_disk
from geocov.files.tables import Table, read_table
from geocov.files.text import is_file, listed, user_path
from geocov.proposal.subject import Subject
from geocov.study.site import MOST_SITES, name_key
from geocov.study.sites.costs import cost_column, read_costs
from geocov.study.sites.table import SiteTable

CostsLike: TypeAlias = "TableLike | Mapping[str, float]"

NAME_COLUMNS = ("name", "site", "site_name")
SAME_PLACE_DEG = 1e-3
_CURRENCY = re.compile(r"[A-Z]{0,2}\$|[£€¥₹₩₪₺₽]|\b(USD|EUR|GBP|CHF|CAD|AUD|NZD|SEK|NOK|DKK)\b")


@dataclass
class Costs:
    by_site: dict[str, float] = field(default_factory=dict)
    """By the names of the network's own sites. One whose cost is not known is absent."""
    currency: str = ""
    files: list[Path] = field(default_factory=list)

    @property
    def total(self) -> float:
        return math.fsum(self.by_site.values())

    def text(self, amount: float) -> str:
        are_whole = all(cost == round(cost) for cost in self.by_site.values())
        gap = "\xa0" if self.currency[-1:].isalpha() else ""
        return f"{self.currency}{gap}{amount:,.{0 if are_whole else 2}f}"


def find_costs(subject: Subject, given: "CostsLike | None", currency: str | None) -> Costs:
    """Those that the user gives; or else those that lie with the study."""
    costs = _of_study(subject) if given is None else _given(subject, given)
    if currency is not None:
        costs.currency = currency.strip()
    return costs


def _given(subject: Subject, given: CostsLike) -> Costs:
    costs = Costs()
    if isinstance(given, Mapping):
        amounts = [
            (str(name), check_number(f'the cost of "{name}"', cost, 0, 1e15))
            for name, cost in given.items()
        ]
    else:
        source = as_input(given, "sites")
        table = read_table(source, [NAME_COLUMNS])
        warn(table.warnings)
        if (column := cost_column(table)) is None:
            raise InputError(f"{source} has no column of costs; head one Cost")
        names = [row.cells[table.column(NAME_COLUMNS)] for row in table.rows]
        read = zip(names, read_costs(table, table.rows, column), strict=True)
        amounts = [(name, cost) for name, cost in read if cost is not None]
        costs = Costs(currency=_currency_of(table), files=on_disk(source))
    spellings = {name_key(site.name): site.name for site in subject.own_sites}
    for name, cost in amounts:
        own = spellings.get(name_key(name))
        if own and costs.by_site.setdefault(own, cost) != cost:
            raise InputError(f'"{own}" has two different costs; keep one')
    if not costs.by_site:
        sites = listed(list(spellings.values()))
        raise InputError(f"none of the costs is for one of the network's sites, which are {sites}")
    if others := [name for name, _ in amounts if name_key(name) not in spellings]:
        warn([f"these have costs, but are not sites of the network: {listed(others)}"])
    return costs


def _of_study(subject: Subject) -> Costs:
    """A row counts only if it has both the name and the position of a site."""
    costs = Costs()
    sites = {name_key(site.name): site for site in subject.own_sites}
    for row in _priced_rows(subject, costs):
        site = sites.get(name_key(str(row["site"])))
        if site and math.dist((site.lat, site.lon), (row["lat"], row["lon"])) < SAME_PLACE_DEG:
            costs.by_site.setdefault(site.name, float(row["cost"]))
    return costs


def _priced_rows(subject: Subject, costs: Costs) -> Iterator[dict[str, Any]]:
    """From the site tables, the optimiser's record, and the candidates. Notes their files."""
    folder = subject.reopened.folder
    files = [Path(each.path) for each in subject.summary.inputs if each.role == "study"]
    keys: dict[str, Any] = {}
    for file in files:
        if file.suffix.lower() == ".toml":
            with contextlib.suppress(OSError, ValueError):
                keys = tomllib.loads((folder / file.name).read_text(encoding="utf-8-sig"))
    tables = [file for file in files if file.suffix.lower() != ".toml"]
    if isinstance(named := keys.get("sites"), str) and is_file(user_path(named, folder)):
        tables = [user_path(named, folder)]  # which holds if the study has been moved
    for file in tables:
        yield from _rows_of_table(file, keys.get("columns"), costs)
    yield from _rows_of_optimiser(folder / "optimization.json", costs)
    optimize = keys.get("optimize", {})
    if isinstance(candidates := optimize.get("candidates"), str):
        yield from _rows_of_table(user_path(candidates, folder), optimize.get("columns"), costs)


def _rows_of_table(source: Input, columns: Any, costs: Costs) -> list[dict[str, Any]]:
    try:
        reader = SiteTable(source, columns, MOST_SITES)
        sites = reader.sites()
    except GeocovError:
        return []  # it is gone, or is one of the files of sites that are not tables
    try:
        amounts = reader.costs([site.row for site in sites])
    except InputError as error:
        warn([f"the proposal has no costs from {error}"])
        return []
    costs.files += on_disk(source)
    costs.currency = costs.currency or _currency_of(reader.table)
    return [
        {"site": keys["name"], "lat": keys["lat"], "lon": keys["lon"], "cost": cost}
        for (_, keys), cost in zip(sites, amounts, strict=True)
        if cost is not None
    ]


def _rows_of_optimiser(file: Path, costs: Costs) -> list[dict[str, Any]]:
    try:
        rows = [row for row in json.loads(file.read_bytes())["changes"] if row["cost"] is not None]
    except (OSError, ValueError, KeyError, TypeError):
        return []
    costs.files.append(file)
    return rows


def _currency_of(table: Table) -> str:
    """The one that the heading or the cells of a table's costs name, if they agree."""
    if (column := cost_column(table)) is None:
        return ""
    texts = [table.headings[column], *(row.cells[column] for row in table.rows)]
    named = {match[0] for text in texts if (match := _CURRENCY.search(text))}
    return named.pop() if len(named) == 1 else ""
