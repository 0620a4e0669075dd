"""Warnings for columns that can be read, and may well mean something else."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from geocov.files.tables import Row, Table
from geocov.files.tables.table import naming_advice, places, quoted
from geocov.files.tables.words import is_null
from geocov.study.sites.columns import SiteColumn
from geocov.study.sites.headings import stem_of
from geocov.study.sites.layouts import RADIO_RECEIVES, RADIO_TRANSMITS, Layout, columns_by_stem

_NORTH_AMERICA = (
    "US USA CANADA AL AK AZ AR CA CO CT DC DE FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO "
    "MT NE NV NH NJ NM NY NC ND OH OK OR PA PR RI SC SD TN TX UT VT VA WA WV WI WY AB BC MB NB NL "
    "NS ON PE QC SK"
)


class SiteRow(NamedTuple):
    row: Row
    keys: dict[str, Any]
    """As a study file would give them."""


def doubts(
    table: Table,
    layout: Layout,
    quantities: Mapping[str, list[SiteColumn]],
    sites: Sequence[SiteRow],
) -> Iterator[str]:
    """Each says how to settle it, and naming the column silences it."""
    guessed = {
        quantity: columns[0]
        for quantity, columns in quantities.items()
        if columns and columns[0].key not in table.named
    }
    if "downtilt" in guessed:
        yield from _of_tilt(table, layout, guessed["downtilt"], sites)
    if "frequency" in guessed:
        yield from _of_duplex(table, layout, guessed["frequency"])
    yield from _of_longitude(table, sites)
    columns = columns_by_stem(table)
    if "da" in columns and columns["da"] not in table.set_aside:
        yield from _of_patterns(columns["da"], sites)
    if "precise" in columns and "rptrid" in columns:
        rough = [site.row for site in sites if site.row.cells[columns["precise"]] == "0"]
        if rough:
            yield f"RepeaterBook marks these positions as approximate: {places(rough)}"


def _of_tilt(
    table: Table, layout: Layout, column: SiteColumn, sites: Sequence[SiteRow]
) -> Iterator[str]:
    """Few masts aim upward, so a Tilt that is mostly negative is likely to be negative down."""
    if column.meaning != "downtilt" or "down" in column.heading.lower():
        return
    tilts_deg = [site.keys["downtilt_deg"] for site in sites if site.keys.get("downtilt_deg")]
    is_mostly_negative = 2 * sum(tilt_deg < 0.0 for tilt_deg in tilts_deg) >= len(tilts_deg)
    if tilts_deg and (is_mostly_negative or layout.is_tilt_in_doubt):
        yield (
            f"{quoted(column.heading)} does not say which sign is down, and is read as positive "
            f"down. If negative is down, give "
            f"{naming_advice('uptilt_deg', table.handle(column.key))}; if not, name it downtilt_deg"
        )


def _of_duplex(table: Table, layout: Layout, column: SiteColumn) -> Iterator[str]:
    """Tx and Rx are the station's in a register, and the user's in a radio's list."""
    columns = columns_by_stem(table)
    stem = next((stem for stem in RADIO_RECEIVES if stem in columns), None)
    if not stem or stem in layout.meanings or stem_of(column.heading) not in RADIO_TRANSMITS:
        return
    receives = columns[stem]
    pairs = ((row.cells[column.key], row.cells[receives]) for row in table.rows)
    if receives not in table.set_aside and any(tx != rx and not is_null(rx) for tx, rx in pairs):
        yield (
            f"each site is put on {quoted(column.heading)}. If that is where a user's radio "
            f"transmits, give {naming_advice('frequency', table.handle(receives))}; if not, name "
            f"{quoted(column.heading)} so"
        )


def _of_longitude(table: Table, sites: Sequence[SiteRow]) -> Iterator[str]:
    if "lon" not in table.headings or "lon" in table.named:
        return
    columns = columns_by_stem(table)
    regions = [columns[stem] for stem in ("state", "st", "province", "country") if stem in columns]
    codes = {site.row.cells[name].upper() for site in sites for name in regions} - {""}
    is_american = bool(codes) and codes <= {*_NORTH_AMERICA.split(), "UNITED STATES"}
    if is_american and all(site.keys["lon"] > 52.0 and site.keys["lat"] > 17.0 for site in sites):
        yield (
            f"{quoted(table.headings[regions[0]])} looks North American, but the longitudes are "
            f"east. If they count west as positive, give "
            f"{naming_advice('lon_w', table.handle('lon'))}; if not, name the column lon_e"
        )


def _of_patterns(column: str, sites: Sequence[SiteRow]) -> Iterator[str]:
    """The FCC marks a directional antenna with DA."""
    directional = [
        site.row
        for site in sites
        if site.row.cells[column] == "DA"
        and site.keys.keys().isdisjoint(["antenna", "beamwidth_deg"])
    ]
    if directional:
        yield (
            "the patterns of directional (DA) stations are not read from this list, so each has "
            f"its peak ERP all round unless it is given an antenna file: {places(directional)}"
        )
