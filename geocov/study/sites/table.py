"""A table of sites: each row becomes a site, a warning or an error."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from geocov.files.memory.inputs import Input
from geocov.files.tables import Row, Table, key, read_table
from geocov.files.tables.coordinates import is_locator
from geocov.files.tables.faults import RowError
from geocov.files.tables.positions import POSITION_COLUMNS
from geocov.files.tables.reader import MOST_ROWS, NoHeaderError
from geocov.files.tables.table import LAT_COLUMNS, LON_COLUMNS, naming_advice, places, quoted
from geocov.files.text import is_file, listed, split_layer, user_path
from geocov.study.site import HEIGHTS, POWER_KINDS, POWERS
from geocov.study.sites import cells as site_cells
from geocov.study.sites.acma import joined_devices
from geocov.study.sites.columns import (
    YES_OR_NO,
    SiteColumn,
    column_names,
    likely_headings,
    site_columns,
)
from geocov.study.sites.costs import COST, cost_column, read_costs
from geocov.study.sites.doubts import SiteRow, doubts
from geocov.study.sites.headings import stem_of
from geocov.study.sites.layouts import columns_by_stem, recognised
from geocov.study.sites.names import tell_apart
from geocov.units import FOOT_M

MOST_ABOVE_MAST_M = 50.0
"""A plain Height that exceeds the mast's own by more than this may be that of the ground."""
NULL_ISLAND_DEG = 1.0
"""Programs that write radios' channel lists put those with no place this near to 0, 0."""

_OFF = {"no", "n", "false", "off", "disabled", "inactive", "off_air", "offline", "closed"}
_OFF |= {"expired", "cancelled", "canceled", "terminated", "revoked", "decommissioned"}
_NEEDED = {"height": HEIGHTS, "power": POWERS, "frequency": ("frequency_mhz",)}
"""The quantities that a transmitter must have, with the keys that give each, the usual first."""
_CHANNEL_STEMS = ("rfchannel", "tvchannel", "ch", "chan", "channel")


def read_site_table(
    path: Input, columns: Mapping[str, str], most_rows: int = MOST_ROWS, all_named: bool = False
) -> Table:
    """The rows of a list of sites, as they are written."""
    optional = [*column_names(), COST]
    required = [LAT_COLUMNS, LON_COLUMNS]
    try:
        return read_table(
            path, required, str, most_rows, columns=columns, optional=optional, all_named=all_named
        )
    except NoHeaderError:
        is_placed = not columns.keys().isdisjoint(POSITION_COLUMNS)
        if not is_placed and (devices := joined_devices(path, most_rows, columns, optional)):
            return devices
        raise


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
        table = read_site_table(path, columns or {}, most_rows, all_named)
        self.table, self._layout = recognised(table)
        self._used: set[str | None] = set()
        self._quantities: dict[str, list[SiteColumn]] = defaultdict(list)
        self._doubts: list[str] = []
        for quantity, candidates in site_columns(self.table, self._layout).items():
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
        rows = [row for row in self.table.rows if not self._is_disabled(row)]
        quantities = self._quantities.keys() - {"enabled", "disabled"}
        read = self.read(rows, quantities, defaults)
        for row, keys in read:
            self._settle_antenna(row, keys, defaults)
            self._settle_polarization(row, keys)
        sites = self._without_repeats(read)
        for number, site in enumerate(sites, first_number):
            site.keys.setdefault("name", f"Site {number}")
        if renamed := [sites[index] for index in tell_apart([site.keys for site in sites])]:
            names = listed([quoted(site.keys["name"]) for site in renamed], 4)
            note = f"sites that share a name are told apart, as {names}"
            self._notes[note] = [site.row for site in renamed]
        self._doubts = list(doubts(self.table, self._layout, self._quantities, sites))
        return sites

    def read(
        self, rows: Sequence[Row], quantities: Collection[str], defaults: Collection[str] = ()
    ) -> list[SiteRow]:
        """Some rows' positions and quantities, less those with no place and a few with faults."""
        placed = replace(self.table, rows=[row for row in rows if not self._lacks_place(row)])
        read, warnings = placed.read_rows(lambda row: self._site_row(row, quantities, defaults))
        self.table.warnings.extend(warnings)
        return [site for site in read if site]

    def costs(self, rows: list[Row]) -> list[float | None]:
        """Of building on each row's site. None for a blank cell, or if no column has costs."""
        column = cost_column(self.table)
        if column is None:
            return [None] * len(rows)
        self._used.add(column)
        costs = read_costs(self.table, rows, column)
        if free := [row for row, cost in zip(rows, costs, strict=True) if cost == 0.0]:
            self._notes["a cost of 0 is taken as free; leave it blank if it is not known"] = free
        return costs

    def likely_headings(self, quantity: str) -> list[str]:
        """Of the columns that were not used, those that look as if they held a quantity."""
        table = self.table
        unused = table.unused(self._used)
        free = [
            name for name in unused if stem_of(table.headings[name]) not in self._layout.meanings
        ]
        return likely_headings(table, free, quantity)

    def channel_heading(self) -> str | None:
        """Of a column of channel numbers that was not used."""
        columns = columns_by_stem(self.table)
        unused = self.table.unused(self._used)
        for name in (columns[stem] for stem in _CHANNEL_STEMS if columns.get(stem) in unused):
            if any(row.cells[name].isdigit() for row in self.table.rows):
                return self.table.handle(name)
        return None

    def unused_headings(self) -> list[str]:
        return [self.table.handle(name) for name in self.table.unused(self._used)]

    def warnings(self) -> list[str]:
        """For the rows that have been read."""
        notes = [f"{note}: {places(rows)}" for note, rows in self._notes.items()]
        own = [f"{self.table.path}: {note}" for note in (*notes, *self._doubts)]
        return [*self.table.warnings, *own, *self.table.unused_warnings(self._used)]

    def _lacks_place(self, row: Row) -> bool:
        try:
            is_lacking = self.table.lacks_position(row) or (
                self._layout.is_of_a_radio
                and max(map(abs, self.table.position(row))) < NULL_ISLAND_DEG
            )
        except RowError:  # it is counted among the faults when the row is read
            return False
        if is_lacking:
            self._notes["rows with no position (blank, or at 0, 0) were skipped"] += [row]
        return is_lacking

    def _site_row(
        self, row: Row, quantities: Collection[str], defaults: Collection[str]
    ) -> SiteRow | None:
        """None if the row has only a 0 for something that the site needs."""
        keys = self._position(row)
        unknown = []
        for quantity in sorted(quantities, key=lambda name: (name == "gain", name)):
            columns = self._quantities.get(quantity, [])
            filled = [column for column in columns if site_cells.has_value(row, column)]
            if quantity == "gain" and _is_radiated(keys):  # then a doubtful gain does no harm
                filled = [column for column in filled if site_cells.has_gain_unit(row, column)]
            known = [each for each in filled if not site_cells.is_zero_for_unknown(row, each)]
            if known:
                name, value = self._best_value(row, known)
                keys[name] = value
            if filled and filled[0] not in known:
                self._used.update([filled[0].key, filled[0].unit_column])
                unknown.append((filled[0], bool(known)))
        for column, has_other in unknown:
            if not self._settle_zero(row, keys, column, has_other, defaults):
                return None
        return SiteRow(row, keys)

    def _position(self, row: Row) -> dict[str, Any]:
        lat, lon = self.table.position(row)
        if self.table.is_west and 13.0 < lat < 21.0 and -147.0 < lon < -144.0:
            lon = -lon  # Guam and the Northern Marianas are the FCC's only eastern stations
        locator = row.cells.get(self.table.position_form(row) or "", "")
        if is_locator(locator) and len(locator) <= 6:
            self._notes["a locator's square is kilometres wide, and its centre is used"] += [row]
        return {"lat": lat, "lon": lon}

    def _settle_zero(
        self,
        row: Row,
        keys: dict[str, Any],
        column: SiteColumn,
        has_other: bool,
        defaults: Collection[str],
    ) -> bool:
        """Say what a 0 was taken for. False if the site cannot do without the value."""
        zero = f"0 under {quoted(column.heading)}"
        forms = _NEEDED.get(column.quantity, ())
        if column.quantity == "power" and keys.get("role") == "receiver":
            return True
        if has_other or not forms:
            note = f"{zero} is taken as not known"
        elif any(name in defaults for name in forms):
            note = f"{zero} is taken as not known, so the default is used"
        elif column.meaning == "height":
            keys["height_m"] = 0.0
            note = f'{zero} puts the antenna on the ground; if it means "not known", give a height'
        else:
            note = f"rows with {zero} were skipped, since no {forms[0]} is given as a default"
            self._notes[note] += [row]
            return False
        self._notes[note] += [row]
        return True

    def _without_repeats(self, sites: list[SiteRow]) -> list[SiteRow]:
        firsts: dict[tuple[Any, ...], Row] = {}
        kept = []
        for site in sites:
            first = firsts.setdefault(self._identity(site), site.row)
            if first is site.row:
                kept.append(site)
                continue
            note = "rows that repeat an earlier site were not used"
            differing = [name for name, cell in site.row.cells.items() if cell != first.cells[name]]
            if differing and not self._layout.is_of_a_radio:
                note = f"though {quoted(self.table.headings[differing[0]])} differs, {note}"
            self._notes[note] += [site.row]
        return kept

    def _identity(self, site: SiteRow) -> tuple[Any, ...]:
        """What two rows share if they are one station.

        With no name or no frequency to go by, any cell may be what tells two stations apart.
        """
        row, keys = site
        if self._layout.is_of_a_radio and "frequency_mhz" in keys:  # a channel for each talkgroup
            return tuple(item for item in keys.items() if item[0] != "name")
        if "name" in keys and "frequency_mhz" in keys:
            return (*keys.items(), *(row.cells[each.key] for each in self._quantities["name"]))
        return tuple(row.cells.values())

    def _settle_polarization(self, row: Row, keys: dict[str, Any]) -> None:
        if key(keys.get("polarization", "")) in site_cells.BOTH_POLARIZATIONS:
            keys["polarization"] = "vertical"
            self._notes["a circular, slant or mixed polarization is taken as vertical"] += [row]
        if any(
            row.cells[each.key] in ("0", "1") for each in self._quantities.get("polarization", [])
        ):
            self._notes["a polarization of 0 is taken as horizontal, and 1 as vertical"] += [row]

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
        if best.meaning == "us_channel" and best.key not in self.table.named:
            self._notes[f"{quoted(best.heading)} is read as a US channel, at its centre"] += [row]
        first = self._quantities[best.quantity][0]
        if best.rank != first.rank and best.meaning not in ("name", "band"):
            self._notes[f"{quoted(best.heading)} stands in for {quoted(first.heading)}"] += [row]
        return chosen

    def _check_agreement(self, row: Row, best: SiteColumn, rival: SiteColumn) -> None:
        chosen = site_cells.site_value(self.table, row, best)
        if not site_cells.agree(chosen, site_cells.site_value(self.table, row, rival)):
            naming = naming_advice(chosen[0], self.table.handle(best.key))
            raise self.table.error(
                row,
                f"two columns, {quoted(best.heading)} and {quoted(rival.heading)}, give different "
                f"values; say which to use: {naming}",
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
                "ground; say which is the antenna's: "
                + naming_advice("height", self.table.handle(mast.key)),
            )

    def _is_disabled(self, row: Row) -> bool:
        for column in *self._quantities.get("enabled", []), *self._quantities.get("disabled", []):
            word = key(row.cells[column.key])
            is_status = "status" in key(column.heading) and column.key not in self.table.named
            if column.meaning == "disabled":
                is_off = YES_OR_NO.get(word, False)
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
        if is_file(split_layer(path)[0]) or re.search(r"\.[A-Za-z]{2,4}$", written):
            keys["antenna"] = str(path)
        elif key(written) not in site_cells.OMNIDIRECTIONAL:
            note = f"the antenna {quoted(written)} is no pattern file, so its pattern is not used"
            self._notes[note] += [row]
        elif "antenna" in defaults or "beamwidth_deg" in defaults:
            keys.setdefault("beamwidth_deg", 360.0)


def height_above_ground_m(keys: Mapping[str, Any]) -> float | None:
    if "height_ft" in keys:
        return float(keys["height_ft"] * FOOT_M)
    return keys.get("height_m")


def _is_radiated(keys: Collection[str]) -> bool:
    kinds = {name.partition("_")[0] for name in keys}
    return bool(kinds.intersection(POWER_KINDS) - {"power"})
