"""What each heading of a site table means, and which columns give each quantity."""

import difflib
import functools
import re
from collections.abc import Set
from dataclasses import dataclass, replace

from geocov.contours.rules import FM_CLASSES
from geocov.files.tables import Table
from geocov.files.tables.faults import are_few
from geocov.files.tables.numbers import readings
from geocov.files.tables.words import UNITS, is_null, unit_of
from geocov.study.site import POWER_KINDS, Site
from geocov.study.sites.headings import stem_of, units_in, words_in
from geocov.study.sites.layouts import Layout

NAME_HEADINGS = (
    "name site_name station_name transmitter_name tx_name unit_name label site_label "
    "site station site_id id callsign call_sign call transmitter repeater node node_name long_name "
    "channel_name channel_alias uid title nom nombre rufzeichen standort licence_number "
    "license_number licence_no licence_id license_id location antenna_name"
)
"""The best first."""
_HEADINGS = (  # Of the headings for one quantity, those of an earlier line win.
    ("height", "height_agl agl agl_height height_above_ground height_above_ground_level hagl"),
    ("height", "rcagl rc_agl centerline centreline rad_center radiation_center acl"),
    ("height", "height_to_center_raat elevation_agl hohe_uber_grund"),
    ("height", "height antennenhohe hauteur_antenne altura_antena"),
    ("height_above_roof", "height_above_roof above_roof height_over_roof height_above_rooftop"),
    ("height_amsl", "rcamsl rc_amsl"),
    ("height_amsl", "height_amsl height_asl height_above_sea_level"),
    ("height", "mast_height height_mast mast_height_agl mast pole_height masthohe"),
    ("height", "tower_height height_tower tower_height_agl tower sup_nm_haut"),
    ("height", "structure_height height_structure structure_height_agl support_height"),
    ("height", "height_support_structure support_structure_height"),
    ("height", "pin_height"),
    ("height_amsl", "pin_altitude"),
    ("frequency", "output_frequency frequency_output downlink downlink_frequency dl_frequency"),
    ("frequency", "frequency frequency_assigned center_frequency centre_frequency qrg"),
    (
        "frequency",
        "carrier_frequency frequence frequenz frecuencia ref_frequency ausgabe output tx",
    ),
    ("band", "band frequency_band emr_lb_systeme"),
    ("erp", "erp erp_power power_erp effective_radiated_power leistung_erp"),
    ("eirp", "eirp eirp_power power_eirp"),
    ("power", "power output_power power_output power_out rf_power tpo"),
    ("gain", "gain"),
    ("line_loss", "line_loss cable_loss feeder_loss feedline_loss total_losses"),
    ("azimuth", "azimuth azimuth_t az azi azimut bearing heading"),
    ("downtilt", "mechanical_downtilt mechanical_tilt mech_tilt m_tilt"),
    ("downtilt", "downtilt down_tilt tilt"),
    ("uptilt", "uptilt up_tilt elevation_angle"),
    ("electrical_downtilt", "electrical_downtilt electrical_tilt elec_tilt e_tilt"),
    ("beamwidth", "beamwidth beam_width horizontal_beamwidth horiz_beamwidth h_beamwidth hbw"),
    ("vertical_beamwidth", "vertical_beamwidth vert_beamwidth v_beamwidth vbw"),
    ("front_to_back", "front_to_back front_to_back_ratio f_b"),
    ("polarization", "polarization polarisation pol"),
    ("antenna", "file pattern_file"),
    ("antenna", "pattern antenna"),
    ("role", "role"),
    ("role", "station_type device_type"),
    ("simulcast", "simulcast simulcast_group"),
    ("launch_delay", "launch_delay delay"),
    ("duty_cycle", "duty_cycle duty duty_factor"),
    ("enabled", "enabled enable active in_service on_air status operational_status"),
    ("disabled", "disabled inactive"),
)
_MEANINGS = {
    phrase: (meaning, line)
    for line, (meaning, phrases) in enumerate(_HEADINGS)
    for phrase in phrases.split()
}
_OF_ANTENNA = {"tx", "transmit", "transmitter", "antenna", "ant", "aerial"}
_OF_SITE = {"site", "station"}
_UPPER_LIMIT = {"max", "maximum", "licensed", "licenced", "authorized", "authorised"}
_FILLERS = {"in", "true", "of", *_OF_ANTENNA, *_OF_SITE, *_UPPER_LIMIT}
_UNIT_HEADINGS = {"unit", "units", "uom"}
_STRUCTURES = {"mast", "tower"}
_OPPOSITES = {"output": "input", "tx": "rx"}
_QUANTITIES = {
    "height_amsl": "height",
    "height_above_roof": "height",
    "band": "frequency",
    "us_channel": "frequency",
    "uptilt": "downtilt",
    **dict.fromkeys(POWER_KINDS, "power"),
}
SHAPEFILE_HEADING_LENGTH = 10
KIND_OF_STATION = ("station_type", "device_type")
"""Columns that tell transmitters from receivers."""
ROLES = {"t": "server", "tx": "server", "r": "receiver", "rx": "receiver"}
YES_OR_NO_KEYS = ("incumbent", "at_class_maximum", "contour_both_ways")
YES_OR_NO = dict.fromkeys(("1", "yes", "y", "true", "x"), True)
YES_OR_NO |= dict.fromkeys(("0", "no", "n", "false"), False)

_HINTS = {
    "height": r"height|agl|mast|tower|haut|hohe|altura|hoogte|\b(m|ft)\b",
    "frequency": r"fre[qc]|\b[kmg]?hz\b",
    "power": r"power|erp|eirp|puissance|leistung|potencia|\b([km]?w|dbw|dbm)\b",
    "gain": r"gain|gewinn|\bdb[id]\b",
}
_OF_SOMETHING_ELSE = (
    r"\b(site|station|ground|terrain|elev|elevation|altitude|alt|ele|z|amsl|asl|sea|haat|rx|input|"
    r"receive|receiver|uplink|offset|tone|ctcss|bandwidth|spacing|noise|sensitivity|threshold|"
    r"distance|range|radius|accuracy|length)\b"
)


@dataclass(frozen=True)
class SiteColumn:
    key: str
    """In the table."""
    heading: str
    meaning: str
    """A key of a site less its unit, such as height_amsl."""
    rank: tuple[int, ...] = ()
    """Of the columns that give one quantity, the lowest with a value wins."""
    unit: str = ""
    """As the heading states it."""
    assumed_unit: str = ""
    """If nothing states one."""
    unit_column: str | None = None

    @property
    def quantity(self) -> str:
        """What a site has only one of: erp and eirp are both a power."""
        return _QUANTITIES.get(self.meaning, self.meaning)


def column_names() -> list[str]:
    """What a user may name a column as: the keys of a site, with their units or without."""
    bare = [split_unit(name)[0] for name in Site.model_fields]
    other_units = [f"{kind}_mw" for kind in POWER_KINDS]
    other_units += [f"frequency_{unit}" for unit in ("hz", "khz", "ghz")]
    others = ["enabled", "uptilt", "uptilt_deg", "us_channel"]
    return list(dict.fromkeys([*Site.model_fields, *bare, *other_units, *others]))


def site_columns(table: Table, layout: Layout) -> dict[str, list[SiteColumn]]:
    """For each quantity, the columns that give it, best first. A named one has no rivals."""
    columns = []
    for name in table.unused([]):
        column = _named(table, name, name) if name in table.named else _known(table, name, layout)
        if column:
            columns.append(replace(column, unit_column=_unit_column(table, column)))
    others = table.unused([name for each in columns for name in (each.key, each.unit_column)])
    columns = [column for column in columns if not _hides_a_better(table, column, others)]
    named = {column.quantity for column in columns if column.key in table.named}
    quantities: dict[str, list[SiteColumn]] = {}
    for column in sorted(columns, key=lambda column: column.rank):
        if column.key in table.named or column.quantity not in named:
            quantities.setdefault(column.quantity, []).append(column)
    if len(heights := quantities.get("height", [])) > 1:
        quantities["height"] = [each for each in heights if not _may_be_ground(each)] or heights
    return quantities


def likely_headings(table: Table, unused: list[str], quantity: str) -> list[str]:
    """Of the unused columns that look as if they held a quantity, the words that name each."""
    likely = []
    for name in unused:
        words = words_in(table.headings[name])
        phrase = " ".join(words)
        cells = _filled_cells(table, name)
        if not any(re.match(r"[+-]?\d", cell) for cell in cells):
            continue
        is_ours = bool({"antenna", "ant", "agl"}.intersection(words)) and "rx" not in words
        if re.search(_OF_SOMETHING_ELSE, phrase) and not is_ours:
            continue
        cell_unit = unit_of(cells[0].lstrip("0123456789+-., ")) or ""
        if re.search(_HINTS[quantity], f"{phrase} {cell_unit}"):
            likely.append(table.handle(name))
    return likely


def split_unit(name: str) -> tuple[str, str]:
    """A key's meaning and its unit: height_amsl_m is height_amsl in m."""
    meaning, _, unit = name.rpartition("_")
    return (meaning, unit) if meaning and UNITS.get(unit) == unit else (name, "")


@functools.cache
def units_of(meaning: str) -> Set[str]:
    """Those in which a table may give it."""
    if meaning in ("frequency", "band"):
        return {"hz", "khz", "mhz", "ghz"}
    if meaning == "duty_cycle":
        return {"%"}
    if meaning == "uptilt":
        return {"deg"}
    units = {unit for bare, unit in map(split_unit, Site.model_fields) if bare == meaning and unit}
    return units | {"mw"} if meaning in POWER_KINDS else units


def _named(table: Table, name: str, named_as: str) -> SiteColumn:
    """A unit that the table states holds, whichever is in the name that the column was given."""
    heading = table.headings[name]
    meaning, assumed_unit = split_unit(named_as)
    stated = [unit for unit in units_in(heading) if unit in units_of(meaning)]
    unit = stated[-1] if stated else ""
    return SiteColumn(name, heading, meaning, unit=unit, assumed_unit=assumed_unit)


def _known(table: Table, name: str, layout: Layout) -> SiteColumn | None:
    """What a column is in this layout, or else what its heading usually means."""
    if name.startswith("other_"):  # displaced by a column that the user named
        return None
    stem = stem_of(table.headings[name])
    if stem not in layout.meanings:
        column = _guessed(table, name)
        return column and replace(column, assumed_unit=layout.units.get(stem, ""))
    named_as = layout.meanings[stem]
    if named_as is None:
        return None
    rank = (len(_HEADINGS), list(layout.meanings).index(stem))
    return replace(_named(table, name, named_as), rank=rank)


def _guessed(table: Table, name: str) -> SiteColumn | None:
    heading = table.headings[name]
    words = words_in(heading)
    names = NAME_HEADINGS.split()
    if "_".join(words) in names:
        return SiteColumn(name, heading, "name", (names.index("_".join(words)),))
    column = _by_usual_heading(name, heading, words) or _by_site_key(name, heading)
    return column if column and _cells_fit(table, column) else None


def _by_usual_heading(name: str, heading: str, words: list[str]) -> SiteColumn | None:
    phrase = "_".join(words)
    units = [] if phrase == "m_tilt" else units_in(heading)
    if phrase not in _MEANINGS:
        phrase = "_".join(word for word in words if word not in _FILLERS and word not in UNITS)
    if phrase in ("", "output") and not units_of("frequency").isdisjoint(units):  # Tx (MHz)
        phrase = "carrier_frequency"
    if phrase not in _MEANINGS or len(set(units)) > 1:
        return None
    meaning, line = _MEANINGS[phrase]
    is_of_antenna = not _OF_ANTENNA.isdisjoint(words)
    is_ground = phrase == "height" or (meaning == "height_amsl" and phrase.startswith("height"))
    if is_ground and _OF_SITE.intersection(words) and not is_of_antenna:
        return None
    if phrase == "sup_nm_haut":  # France's register of supports
        units = ["m"]
    if meaning == "height" and is_of_antenna and line <= _MEANINGS["height"][1]:
        line = -1
    rank = (line, not is_of_antenna, not _UPPER_LIMIT.isdisjoint(words))
    return SiteColumn(name, heading, meaning, rank, units[0] if units else "")


def _by_site_key(name: str, heading: str) -> SiteColumn | None:
    """A heading that is a key of a site, perhaps cut short by a Shapefile."""
    keys = [name] if name in Site.model_fields else []
    if not keys and len(heading) == SHAPEFILE_HEADING_LENGTH:
        keys = [each for each in Site.model_fields if each.startswith(heading.lower())]
    if len(keys) != 1:
        return None
    meaning, unit = split_unit(keys[0])
    return SiteColumn(name, heading, meaning, (len(_HEADINGS),), unit)


def _cells_fit(table: Table, column: SiteColumn) -> bool:
    """Whether a heading that has other uses, such as Tower, means here what was guessed."""
    cells = _filled_cells(table, column.key)
    if column.key in KIND_OF_STATION:
        return are_few(sum(cell.lower() not in ROLES for cell in cells), len(cells))
    if column.meaning == "role":  # a mesh's routers and clients have no such role
        roles = ["server", "interferer", "receiver", *ROLES]
        return any(difflib.get_close_matches(cell.lower(), roles, cutoff=0.7) for cell in cells)
    if column.meaning == "incumbent":  # it may hold the incumbent's name
        return are_few(sum(cell.lower() not in YES_OR_NO for cell in cells), len(cells))
    if column.meaning == "fm_class":  # a register has classes of its own
        return all(cell.upper() in FM_CLASSES for cell in cells)
    if column.key in _STRUCTURES:
        return all(re.fullmatch(r"[\d.,]+ ?(m|ft|')", cell) for cell in cells)
    if column.meaning == "frequency" and "frequency" not in words_in(column.heading):
        is_repeater_list = _OPPOSITES.get(column.key, column.key) in table.headings
        return is_repeater_list and column.unit in {"", *units_of("frequency")}
    if column.meaning == "ground":
        return not any(map(readings, cells))
    return True


def _hides_a_better(table: Table, column: SiteColumn, others: list[str]) -> bool:
    """A band or a mast stands in only if no other column looks like the value itself."""
    if column.meaning == "band":
        return bool(likely_headings(table, others, "frequency"))
    if column.quantity == "height" and (_MEANINGS["mast"][1],) <= column.rank < (len(_HEADINGS),):
        likely = likely_headings(table, others, "height")
        return any(re.search("ant|aerial|cent", heading, re.I) for heading in likely)
    return False


def _may_be_ground(column: SiteColumn) -> bool:
    """Registers give the ground as Height Above Sea Level, beside the antenna's own height."""
    words = words_in(column.heading)
    is_plain = "height" in words and "pin" not in words and _OF_ANTENNA.isdisjoint(words)
    return column.meaning == "height_amsl" and is_plain and column.key not in Site.model_fields


def _unit_column(table: Table, column: SiteColumn) -> str | None:
    """A column such as ERP Unit; or one headed Unit alone, next on the right."""
    if not units_of(column.meaning):
        return None
    own = set(words_in(column.heading)) | {column.quantity}
    names = list(table.headings)
    following = names[names.index(column.key) + 1 :]
    for name in [*following, *names]:
        words = set(words_in(table.headings[name]))
        subject = words - _UNIT_HEADINGS
        if subject == words or not subject <= own:
            continue
        if subject - _FILLERS:
            return name
        if [name] == following[:1] and all(map(unit_of, _filled_cells(table, name))):
            return name
    return None


def _filled_cells(table: Table, name: str) -> list[str]:
    return [row.cells[name] for row in table.rows if not is_null(row.cells[name])]
