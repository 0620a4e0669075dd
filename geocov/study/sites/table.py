"""A table of sites: each row becomes a site, a warning or an error."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from geocov.errors import InputError
from geocov.files.memory.inputs import Input
from geocov.files.tables import Row, Table, key, read_table
from geocov.files.tables.coordinates import is_locator
from geocov.files.tables.table import LAT_COLUMNS, LON_COLUMNS, naming_advice, places, quoted
from geocov.files.text import is_file, listed, split_layer, user_path
from geocov.study.site import POWER_KINDS
from geocov.study.sites import cells as site_cells
from geocov.study.sites.columns import SiteColumn, column_names, likely_headings, site_columns
from geocov.units import FOOT_M

MOST_ABOVE_MAST_M = 50.0
"""A plain Height that exceeds the mast's own by more than this may be that of the ground."""

_OFF = {"no", "n", "false", "off", "disabled", "inactive", "off_air", "offline", "closed"}
_OFF |= {"expired", "cancelled", "canceled", "terminated", "revoked", "decommissioned"}
COST = "cost"
_COST_HEADING = re.compile(r"(^|_)(costs?|price|capex)(_|$)")
_ON = {"1", "yes", "y", "true", "x"}


class SiteRow(NamedTuple):
    row: Row
    keys: dict[str, Any]
    """As a study file would give them."""


class SiteTable:
    """Reads the rows of one table, and keeps account of what it used."""

    def __init__(
        self,
        path: Input,
        columns: Mapping[str, str] | None,
        most_rows: int,
        all_named: bool = False,
        folder: Path = Path(),
    ) -> None:
        """Antenna files are relative to the table's own file or, if it has none, to `folder`."""
        self._folder = folder.absolute()
        if isinstance(path, Path):
            self._folder = split_layer(path)[0].absolute().parent
        self.table: Table = read_table(
            path,
            [LAT_COLUMNS, LON_COLUMNS],
            most_rows=most_rows,
            columns=columns or {},
            optional=[*column_names(), COST],
            all_named=all_named,
        )
        self._used: set[str | None] = set()
        self._quantities: dict[str, list[SiteColumn]] = defaultdict(list)
        for quantity, candidates in site_columns(self.table).items():
            if quantity == COST:
                continue
            for column in candidates:
                if all(self._is_empty(row, column) for row in self.table.rows):
                    self._used.update([column.key, column.unit_column])
                else:
                    self._quantities[quantity].append(column)
        self._notes: dict[str, list[Row]] = defaultdict(list)
        """What is to be said of some rows."""

    def sites(self, first_number: int = 1, defaults: Collection[str] = ()) -> list[SiteRow]:
        """The sites that are in service, each with a name of its own.

        Args:
            first_number: Of the first site, if the table has no names.
            defaults: The keys that a site will be given if it lacks them.
        """
        sites: list[SiteRow] = []
        seen = set()
        for row in self.table.rows:
            if self._is_disabled(row):
                continue
            keys = self.keys(row, self._quantities.keys() - {"enabled", "disabled"})
            self._settle_antenna(row, keys, defaults)
            if key(keys.get("polarization", "")) in site_cells.BOTH_POLARIZATIONS:
                keys["polarization"] = "vertical"
                self._notes["a circular, slant or mixed polarization is taken as vertical"] += [row]
            if (identity := tuple(keys.items())) in seen:
                self._notes["rows that repeat an earlier site were not used"] += [row]
                continue
            seen.add(identity)
            keys.setdefault("name", f"Site {first_number + len(sites)}")
            sites.append(SiteRow(row, keys))
        self._tell_apart(sites)
        return sites

    def keys(self, row: Row, quantities: Collection[str]) -> dict[str, Any]:
        """A row's position, and the keys that it gives for some quantities."""
        lat, lon = self.table.position(row)
        keys: dict[str, Any] = {"lat": lat, "lon": lon}
        locator = row.cells.get(self.table.position_form(row) or "", "")
        if is_locator(locator) and len(locator) <= 6:
            self._notes["a locator's square is kilometres wide, and its centre is used"] += [row]
        for quantity in sorted(quantities, key=lambda name: (name == "gain", name)):
            columns = self._quantities.get(quantity, [])
            filled = [column for column in columns if site_cells.has_value(row, column)]
            if quantity == "gain" and _is_radiated(keys):  # then a doubtful gain does no harm
                filled = [column for column in filled if site_cells.has_gain_unit(row, column)]
            if filled:
                name, value = self._best_value(row, filled)
                keys[name] = value
        return keys

    def costs(self, rows: Sequence[Row]) -> list[float | None]:
        """Of building on each row's site. None for a blank cell, or if no column has costs."""
        table = self.table
        columns = [name for name in table.headings if _COST_HEADING.search(name)]
        if COST in table.named:
            columns = [COST]
        if len(columns) > 1:
            headings = [table.headings[name] for name in columns]
            raise InputError(
                f"{table.path}: the cost could be {' or '.join(map(quoted, headings))}; say "
                f"which: {naming_advice(COST, headings[0])}"
            )
        self._used.update(columns)
        return [self._cost(row, columns[0]) if columns else None for row in rows]

    def likely_headings(self, quantity: str) -> list[str]:
        """Of the columns that were not used, those that look as if they held a quantity."""
        return likely_headings(self.table, self.table.unused(self._used), quantity)

    def unused_headings(self) -> list[str]:
        return [self.table.headings[name] for name in self.table.unused(self._used)]

    def warnings(self) -> list[str]:
        """For the rows that have been read."""
        notes = [f"{self.table.path}: {note}: {places(rows)}" for note, rows in self._notes.items()]
        return [*self.table.warnings, *notes, *self.table.unused_warnings(self._used)]

    def _cost(self, row: Row, column: str) -> float | None:
        if self.table.is_blank(row, column):
            return None
        cell = row.cells[column]
        currencies = {letter for letter in cell if unicodedata.category(letter) == "Sc"}
        written = cell.strip("".join(currencies) + " ") if currencies else cell
        cost = self.table.number(row, column, written)
        if not 0 <= cost < math.inf:
            raise self.table.error(row, f"{self.table.headings[column]} must be 0 or more")
        return cost

    def _is_empty(self, row: Row, column: SiteColumn) -> bool:
        return self.table.is_blank(row, column.key) and not site_cells.has_value(row, column)

    def _best_value(self, row: Row, filled: list[SiteColumn]) -> tuple[str, str | float]:
        best, *rivals = filled
        chosen = site_cells.site_value(self.table, row, best)
        self._used.update([best.key, best.unit_column])
        for rival in rivals:
            if rival.rank == best.rank and best.meaning != "name":
                self._check_agreement(row, best, rival)
                self._used.update([rival.key, rival.unit_column])
            elif best.key in ("height_m", "height_ft") and rival.meaning == "height":
                self._check_height(row, best, rival)
        if best.meaning == "band":
            note = f"the frequency is only that after which {quoted(best.heading)} names its band"
            self._notes[note] += [row]
        first = self._quantities[best.quantity][0]
        if best.rank != first.rank and best.meaning not in ("name", "band"):
            self._notes[f"{quoted(best.heading)} stands in for {quoted(first.heading)}"] += [row]
        return chosen

    def _check_agreement(self, row: Row, best: SiteColumn, rival: SiteColumn) -> None:
        chosen = site_cells.site_value(self.table, row, best)
        if not site_cells.agree(chosen, site_cells.site_value(self.table, row, rival)):
            raise self.table.error(
                row,
                f"two columns, {quoted(best.heading)} and {quoted(rival.heading)}, give different "
                f"values; say which to use: {naming_advice(chosen[0], best.heading)}",
            )

    def _check_height(self, row: Row, plain: SiteColumn, mast: SiteColumn) -> None:
        if plain.key in self.table.named or not mast.unit:
            return
        height_m, mast_m = (
            height_above_ground_m(dict([site_cells.site_value(self.table, row, column)])) or 0.0
            for column in (plain, mast)
        )
        if height_m > mast_m + MOST_ABOVE_MAST_M:
            raise self.table.error(
                row,
                f"{quoted(plain.heading)} is far more than {quoted(mast.heading)}, and may be the "
                f"ground; say which is the antenna's: {naming_advice('height', mast.heading)}",
            )

    def _is_disabled(self, row: Row) -> bool:
        for column in *self._quantities.get("enabled", []), *self._quantities.get("disabled", []):
            word = key(row.cells[column.key])
            is_status = "status" in key(column.heading) and column.key not in self.table.named
            if column.meaning == "disabled":
                is_off = word in _ON
            else:  # a status of 0 or N is some register's code
                is_off = word in _OFF - {"n"} or (word in ("0", "n") and not is_status)
            if is_off or not is_status:
                self._used.add(column.key)
            if is_off:
                note = f"rows that {quoted(column.heading)} marks as out of service were not used"
                self._notes[note] += [row]
                return True
        return False

    def _settle_antenna(self, row: Row, keys: dict[str, Any], defaults: Collection[str]) -> None:
        """A file is relative to the table, whichever system wrote it. A register gives a code."""
        if "antenna" not in keys:
            return
        written = keys.pop("antenna").replace("\\", "/")
        path = user_path(written, self._folder)
        if is_file(path) or re.search(r"\.[A-Za-z]{2,4}$", written):
            keys["antenna"] = str(path)
        elif key(written) not in site_cells.OMNIDIRECTIONAL:
            note = f"the antenna {quoted(written)} is no pattern file, so its pattern is not used"
            self._notes[note] += [row]
        elif "antenna" in defaults or "beamwidth_deg" in defaults:
            keys.setdefault("beamwidth_deg", 360.0)

    def _tell_apart(self, sites: list[SiteRow]) -> None:
        """A register repeats a name for each frequency and sector, so add those to it."""
        namesakes = defaultdict(list)
        for site in sites:
            namesakes[_folded(site.keys["name"])].append(site)
        renamed = [group for group in namesakes.values() if len(group) > 1]
        for group in renamed:
            for name, form in ("frequency_mhz", " {:.10g} MHz"), ("azimuth_deg", " {:g}°"):
                if len({site.keys.get(name) for site in group}) > 1:
                    for site in group:
                        if name in site.keys:
                            site.keys["name"] += form.format(site.keys[name])
        counts = Counter(_folded(site.keys["name"]) for site in sites)
        numbers: Counter[str] = Counter()
        for site in sites:
            if counts[folded := _folded(site.keys["name"])] > 1:
                numbers[folded] += 1
                while f"{folded} ({numbers[folded]})" in counts:
                    numbers[folded] += 1
                site.keys["name"] += f" ({numbers[folded]})"
        if changed := [site for group in renamed for site in group]:
            names = listed([quoted(site.keys["name"]) for site in changed], 4)
            self._notes[f"sites that share a name are told apart, as {names}"] = [
                site.row for site in changed
            ]


def height_above_ground_m(keys: Mapping[str, Any]) -> float | None:
    if "height_ft" in keys:
        return float(keys["height_ft"] * FOOT_M)
    return keys.get("height_m")


def _is_radiated(keys: Collection[str]) -> bool:
    kinds = {name.partition("_")[0] for name in keys}
    return bool(kinds.intersection(POWER_KINDS) - {"power"})


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
