"""The headings under which tables give positions."""

from collections.abc import Collection

LAT_COLUMNS = ("lat", "lat_n", "lat_s")
LON_COLUMNS = ("lon", "lon_e", "lon_w")
ANGLE_COLUMNS = (
    *LAT_COLUMNS,
    *LON_COLUMNS,
    *(f"{axis}_{part}" for axis in ("lat", "lon") for part in ("min", "sec", "side")),
)
FORMS = {
    "angles": ANGLE_COLUMNS,
    "position": ("position",),
    "lon_lat": ("lon_lat",),
    "grid": ("easting", "northing", "zone", "hemisphere"),
    "locator": ("locator",),
    "location": ("location",),
}
"""The keys of the columns of each form of position, with the most trusted form first."""
POSITION_COLUMNS = tuple(name for names in FORMS.values() for name in names)

_AXES = {
    "lat": "lat latitude latitud latitudine breitengrad breite y",
    "lon": "lon long lng longitude longitud longitudine längengrad länge x",
}
_FILLERS = {"deg", "degs", "degrees", "dd", "dms", "ddm", "decimal", "dec", "wgs84", "wgs", "84"}
_FILLERS |= {"nad83", "gda94", "gda2020", "etrs89", "site", "station", "tx", "transmitter", "rx"}
_FILLERS |= {"gps", "gnss", "position", "pos", "antenna", "coord", "coordinate"}
_FILLERS |= {"ddmmss", "dddmmss"}
_PARTS = {"min": "min", "minutes": "min", "sec": "sec", "seconds": "sec"}
_PARTS |= dict.fromkeys(["dir", "direction", "hemisphere", "hem", "ns", "ew", "n_s", "e_w"], "side")
_PARTS |= {name: name[0] for name in ("n", "s", "e", "w", "north", "south", "east", "west")}
_OTHER_HEADINGS = {
    "position": "position coordinates coords coordinate coordonnees coordonnées coordenadas "
    "koordinaten gps gps_coordinates gps_position gps_location site_coordinates latlon latlng "
    "latlong lat_lon lat_lng lat_long latitude_longitude wkt geometry utm mgrs usng "
    "ngr grid_ref grid_reference os_grid_ref os_grid_reference",
    "lon_lat": "lon_lat lonlat lng_lat long_lat longitude_latitude",
    "easting": "easting eastings easting_m utm_easting utm_easting_m utm_e utm_x x_utm",
    "northing": "northing northings northing_m utm_northing utm_northing_m utm_n utm_y y_utm",
    "zone": "zone utm_zone epsg epsg_code crs srid",
    "locator": "locator qth_locator qra qra_locator maidenhead maidenhead_locator grid grid_square "
    "gridsquare grid_locator loc",
}
_BY_HEADING = {word: name for name, words in _OTHER_HEADINGS.items() for word in words.split()}


def position_key(name: str) -> str | None:
    """For the `key` of an angle's column: lat or lon, with _min, _sec, _side or a letter."""
    words = [word for word in name.split("_") if word not in _FILLERS]
    for axis, names in _AXES.items():
        if words and words[0] in names.split():
            if len(words) == 1:
                return axis
            if part := _PARTS.get("_".join(words[1:])):
                return f"{axis}_{part}"
    return None


def position_keys(names: list[str]) -> list[str | None]:
    """Which of the `POSITION_COLUMNS` each key of a header is, if any.

    Where a table gives one place twice, decimal degrees win over degrees and minutes, and those
    over X and Y. Headings that may be different places, such as Tx lat and Rx lat, stay in
    conflict.
    """
    keys = [position_key(name) for name in names]
    for axis in _AXES:
        rivals = [index for index, name in enumerate(keys) if name == axis]
        if len(rivals) < 2:
            continue
        has_parts = f"{axis}_min" in keys
        doubts = {index: _doubt(names[index], has_parts) for index in rivals}
        least = min(doubts.values())
        for index, name in enumerate(keys):
            is_spare_part = has_parts and least == 0 and (name or "").startswith(f"{axis}_")
            if is_spare_part or doubts.get(index, least) > least:
                keys[index] = None
    for index, name in enumerate(names):
        other = _BY_HEADING.get(name.removesuffix("_wgs84"))
        if other and other not in keys and (name == other or other not in names):
            keys[index] = other
    if "easting" not in keys:  # then a zone is something else
        keys = [None if name == "zone" else name for name in keys]
    return keys


def _doubt(name: str, has_parts: bool) -> int:
    words = set(name.split("_"))
    if words & {"x", "y"}:
        return 2
    is_whole_degrees = has_parts and words & {"deg", "degs", "degrees"}
    is_decimal = words & {"dd", "dec", "decimal"}
    return 1 if (words & {"dms", "ddm"} or is_whole_degrees) and not is_decimal else 0


def position_forms(keys: Collection[str]) -> list[str]:
    """The `FORMS` for which a header has the columns. A Location is a last resort."""
    present = set(keys)
    forms: list[str] = []
    for form, names in FORMS.items():
        if form == "angles":
            is_whole = bool(present.intersection(LAT_COLUMNS) and present.intersection(LON_COLUMNS))
        elif form == "location":
            is_whole = form in present and not forms and present.isdisjoint(ANGLE_COLUMNS)
        else:
            is_whole = present.issuperset(names[:3])
        if is_whole:
            forms.append(form)
    return forms
