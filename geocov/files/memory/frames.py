"""A DataFrame as the bytes of a CSV file, and shapes as those of a GeoPackage."""

import contextlib
import csv
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from geocov.errors import InputError
from geocov.files.tables.words import key

_NAMING = re.compile(r"(.+_)?name(_.+)?|site|zone|label")
"""A table that has a heading with such a key needs no names from its index."""
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_LAYER = {"SPATIAL_INDEX": "NO", "FID": "geocov_feature", "GEOMETRY_NAME": "geocov_shape"}
"""The names are ones that no column of the user's has."""


def csv_bytes(frame: Any, label: str) -> bytes:
    """A table's headings and cells. `label` is what to call it in errors."""
    if frame.columns.empty:
        raise InputError(f"{label} has no columns")
    columns = _columns(frame)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(heading for heading, _ in columns)
    writer.writerows(zip(*(_texts(values) for _, values in columns), strict=True))
    return text.getvalue().encode(errors="replace")


def geopackage_bytes(shapes: Any, label: str) -> bytes:
    """A GeoDataFrame, a GeoSeries, or shapely geometry in degrees of longitude and latitude."""
    import geopandas
    import pyogrio
    import shapely

    if not isinstance(shapes, geopandas.GeoDataFrame | geopandas.GeoSeries):
        shapes = geopandas.GeoSeries(shapes, crs=4326)
    if isinstance(shapes, geopandas.GeoSeries):
        shapes = geopandas.GeoDataFrame(geometry=shapes.rename("geometry"))
    if shapes.crs is None:
        raise InputError(f"{label} has no CRS; give it one with set_crs")
    if shapes.empty:
        raise InputError(f"{label} holds no features")
    fields: dict[str, Any] = {}
    taken = {"geometry", ""}
    for heading, values in _columns(shapes.drop(columns=shapes.geometry.name)):
        while heading.casefold() in taken:  # a GeoPackage's fields differ by more than case
            heading += "_"
        taken.add(heading.casefold())
        is_plain = isinstance(values.dtype, np.dtype) and values.dtype.name in ("int64", "float64")
        texts = () if is_plain else [text or None for text in _texts(values)]
        fields[heading] = values.to_numpy() if is_plain else np.array(texts, object)
    # The writer crashes on a LinearRing, of which WKB makes a line. It refuses measures too.
    given = shapes.geometry.to_numpy()
    unmeasured = np.where(shapely.has_z(given), given, shapely.force_2d(given))
    wkb = shapely.to_wkb(unmeasured, output_dimension=3)
    geometry = geopandas.GeoSeries.from_wkb(wkb, crs=shapes.crs)
    features = geopandas.GeoDataFrame(fields, geometry=geometry)
    file = io.BytesIO()
    try:
        with _timeless(), warnings.catch_warnings(action="ignore"):
            pyogrio.write_dataframe(
                features, file, "features", "GPKG", promote_to_multi=False, layer_options=_LAYER
            )
    except RuntimeError as error:  # the base of pyogrio's errors, and of pyproj's
        raise InputError(f"cannot use {label}: {error}") from None
    return file.getvalue()


@contextlib.contextmanager
def _timeless() -> Iterator[None]:
    """A GeoPackage has its time of writing in it, which would make equal shapes unequal."""
    import pyogrio

    before = pyogrio.get_gdal_config_option("OGR_CURRENT_DATE")
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": before})


def _columns(frame: Any) -> list[tuple[str, Any]]:
    """Each heading with its values. An index is among them if it has a name, or holds names."""
    columns = [(_heading(name), values) for name, values in frame.items()]
    keys = {key(heading) for heading, _ in columns}
    has_names = any(map(_NAMING.fullmatch, keys))
    from_index = []
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level).to_series()
        if name is not None and key(_heading(name)) not in keys:
            from_index.append((_heading(name), values))
        elif name is None and not has_names and all(isinstance(each, str) for each in values):
            from_index.append(("name", values))
            has_names = True
    return from_index + columns


def _heading(name: object) -> str:
    """A heading of several levels, such as ("height", "m"), is their words together."""
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)


def _texts(values: Any) -> list[str]:
    """A column's cells as text, which is empty for NaN, None, NA and NaT."""
    cells = values.to_numpy() if values.dtype.kind == "f" else values.astype(object)
    return ["" if gap else _text(cell) for cell, gap in zip(cells, values.isna(), strict=True)]


def _text(cell: object) -> str:
    if not isinstance(cell, float | np.floating):
        return str(cell)
    text = str(cell).removesuffix(".0")
    # In a table that has a decimal comma in some text, 462.125 could be read as 462125.
    return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text
