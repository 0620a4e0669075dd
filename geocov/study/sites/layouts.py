"""Lists that are known by their headings, and what their publishers leave unsaid.

A column is called here by its stem, as `stem_of` gives it.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from geocov.files.tables import Row, Table
from geocov.files.tables.numbers import Exact, readings
from geocov.files.tables.table import naming_advice, places, quoted
from geocov.study.sites.headings import stem_of

RADIO_RECEIVES = ("rxfrequency", "receivefrequency", "frequencyrx", "rx", "receive")
RADIO_TRANSMITS = ("txfrequency", "transmitfrequency", "frequencytx", "tx", "transmit")
_RADIO_POWERS = ("power", "txpower", "transmitpower", "powerlevel", "rfpower")
_OF_A_RADIO = {"skip", "zoneskip", "allskip", "scanlist", "scanadd", "vox", "tot", "rxonly"}
_OF_A_RADIO |= {"tglist", "grouplist", "rxgrouplist", "receivegrouplist", "talkaround", "step"}
_OF_A_RADIO |= {"tstep", "tonemode", "offsetdirection", "busylock", "busylocktxpermit"}
_OF_A_RADIO |= {"admitcriteria", "pttprohibit", "squelchmode", "channeltype", "channelmode"}
"""Settings of a user's radio, which a list of stations does not have."""
_OF_A_CHANNEL = {"channelname", "channelnumber", "squelch", "timeslot", "slot", "duplex"}
_NOT_ON_AIR_SERVICES = {"FS", "FA", "FR"}
"""In FM Query: auxiliaries, allotments and proposed allotments."""
_LEAST_HZ = 1e5


@dataclass(frozen=True)
class Layout:
    """How to read the columns of one kind of list. The user's own naming overrides it."""

    meanings: Mapping[str, str | None] = field(default_factory=dict)
    """The name of each column that would be missed or misread, best first. None is not to use."""
    units: Mapping[str, str] = field(default_factory=dict)
    """For columns whose heading and cells state none."""
    is_of_a_radio: bool = False
    """Whether it lists a radio's channels, of which several may be one repeater."""
    is_tilt_in_doubt: bool = False
    """Whether a tilt of either sign may be the one that points down."""


def recognised(table: Table) -> tuple[Table, Layout]:
    """A table with its publisher's oddities smoothed, and its layout, which is mostly empty."""
    stems = columns_by_stem(table).keys()
    if stems >= {"erphorizontal", "erpvertical", "rcamslhorizontal", "rcamslvertical", "service"}:
        return _fm_query(table)
    if stems >= {"uid", "channel"} or stems >= {"channel", "facilityid", "rcamsl"}:
        return table, Layout({"channel": "us_channel", "antennarotation": "azimuth_deg"})
    if "rcamsl" in stems and ("facid" in stems or stems >= {"call", "ch"}):
        return _fcc_television(table)
    if "devicetype" in stems and stems & {"licenceno", "eirpunit", "transmitterpowerunit"}:
        return _acma(table)
    if stems >= {"txantheight", "txfrequency"}:
        units = {"txpower": "dbm", "txantheight": "m", "txantgain": "dbi", "structureheight": "m"}
        return table, Layout({"rxfrequency": None}, units)
    if stems & {"inuseaeheight", "inuseerptotal"}:
        return _ofcom(table)
    if stems & _OF_A_RADIO and len(stems & (_OF_A_RADIO | _OF_A_CHANNEL)) > 1:
        return _radio_channels(table)
    return table, Layout()


def columns_by_stem(table: Table) -> dict[str, str]:
    """From each stem to the key of the first column that has it."""
    return {stem_of(heading): name for name, heading in reversed(table.headings.items())}


def _fcc_television(table: Table) -> tuple[Table, Layout]:
    """TVStudy's parameters, and the FCC's baseline and post-auction lists."""
    columns = columns_by_stem(table)
    meanings: dict[str, str | None] = {"ch": "us_channel", "rot": "azimuth_deg", "site": None}
    if "fv" in columns:  # then Az is a point of the pattern, and Tilt is electrical
        meanings |= {"az": None, "tilt": None}
    if "lon" in table.headings and any(row.cells["lon"][:1].isdigit() for row in table.rows):
        table = _noted(
            replace(table, is_west=True),
            f"{quoted(table.headings['lon'])} is read as degrees west, as the FCC writes it",
        )
    return table, Layout(meanings, {"rcamsl": "m", "rcagl": "m", "erp": "kw"})


def _fm_query(table: Table) -> tuple[Table, Layout]:
    """Each station once, as it is licensed, in the polarization that has the more power."""
    columns = columns_by_stem(table)

    def cell(row: Row, stem: str) -> str:
        return row.cells.get(columns.get(stem, ""), "")

    def kilowatts(row: Row, stem: str) -> float:
        return readings(cell(row, stem).removesuffix("kW").strip()).get(".", 0.0)

    stations = [row for row in table.rows if cell(row, "service") not in _NOT_ON_AIR_SERVICES]
    licensed = {cell(row, "call") for row in stations if cell(row, "status") == "LIC"}
    kept = []
    others = []
    for row in table.rows:
        is_planned = cell(row, "status") != "LIC" and cell(row, "call") in licensed
        if is_planned or cell(row, "service") in _NOT_ON_AIR_SERVICES:
            others.append(row)
            continue
        cells = {name: re.sub(r"^-? *(kW|m)$", "", text) for name, text in row.cells.items()}
        if kilowatts(row, "erpvertical") > kilowatts(row, "erphorizontal"):
            cells[columns["erphorizontal"]] = cells[columns["rcamslhorizontal"]] = ""
        kept.append(Row(row.place, cells))
    table = replace(table, rows=kept)
    if others:
        note = "auxiliaries, allotments and licensed stations' planned changes were not used"
        table = _noted(table, f"{note}: {places(others)}")
    meanings = {"erphorizontal": "erp_kw", "erpvertical": "erp_kw"}
    meanings |= {"rcamslhorizontal": "height_amsl_m", "rcamslvertical": "height_amsl_m"}
    return table, Layout(meanings)


def _acma(table: Table) -> tuple[Table, Layout]:
    """Australia's register. Its frequencies are in Hz, unless someone has converted them."""
    units = {"height": "m"}
    column = columns_by_stem(table).get("frequency", "")
    numbers = (readings(row.cells.get(column, "")).values() for row in table.rows)
    if any(min(values, default=0.0) >= _LEAST_HZ for values in numbers):
        units |= {"frequency": "hz", "carrierfrequency": "hz"}
    return table, Layout(units=units, is_tilt_in_doubt=True)


def _ofcom(table: Table) -> tuple[Table, Layout]:
    """Ofcom's DAB list writes 9.549926 kW as 9.549,926."""
    if column := columns_by_stem(table).get("inuseerptotal"):
        rows = []
        for row in table.rows:
            cell = row.cells[column]
            if re.fullmatch(r"\d{1,4}(\.\d{3})?,\d{3}", cell, re.ASCII):
                cell = Exact(int(re.sub(r"\D", "", cell)) / 1e6)
            rows.append(Row(row.place, row.cells | {column: cell}))
        table = replace(table, rows=rows)
    return table, Layout({"inuseaeheight": "height_m", "inuseerptotal": "erp_kw"})


def _radio_channels(table: Table) -> tuple[Table, Layout]:
    """A radio receives what the repeater transmits, and its power setting is its own."""
    columns = columns_by_stem(table)
    meanings: dict[str, str | None] = dict.fromkeys([*_RADIO_POWERS, *RADIO_TRANSMITS])
    meanings |= dict.fromkeys(RADIO_RECEIVES, "frequency")
    meanings["location"] = None  # CHIRP's number for a memory
    free = {stem: name for stem, name in columns.items() if name not in table.set_aside}
    receives, transmits, power = (
        next((free[stem] for stem in stems if stem in free and free[stem] not in table.named), None)
        for stems in (RADIO_RECEIVES, RADIO_TRANSMITS, _RADIO_POWERS)
    )
    is_named = any(name.startswith("frequency") for name in table.named)
    if receives and transmits and not is_named:
        table = _noted(
            table,
            "it is read as a radio's channel list, so each repeater transmits on "
            f"{quoted(table.headings[receives])}; if not, give "
            f"{naming_advice('frequency', table.handle(transmits))}",
        )
    if power:
        heading = quoted(table.headings[power])
        table = _noted(table, f"{heading} is taken for the radio's setting, and not the repeater's")
    return table, Layout(meanings, is_of_a_radio=True)


def _noted(table: Table, note: str) -> Table:
    return replace(table, warnings=[*table.warnings, f"{table.path}: {note}"])
