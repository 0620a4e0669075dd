"""Reading vector files of any format that GDAL has, and shapes that are in memory.

A layer is named after its file, as in county.gpkg:districts. Each reader returns a GeoDataFrame
whose `attrs["warnings"]` name the layers and features that it left out.
"""

import contextlib
import io
import os
import re
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from geocov.errors import InputError
from geocov.files.memory.inputs import InMemory, Input, ending_of, on_disk
from geocov.files.text import (
    LARGEST_FILE_BYTES,
    is_file,
    is_utf8,
    listed,
    read_text,
    sibling,
    split_layer,
)

LONGEST_SIDE_DEG = 0.005
"""Sides are cut to this, about 500 m, so that they keep their course in another CRS."""
METRES_PER_DEGREE = 111_000.0
KML_ENDINGS = (".kml", ".kmz")
_TEXT_ENDINGS = (".geojson", ".json", ".kml", ".gpx")
_GPX_POINTS = ("waypoints", "track_points", "route_points")


def read_features(path: Input, layer: str | None = None, lines: bool = False) -> Any:
    """Features of any shape. Of several layers one must be named, but for KML or `lines`."""
    return _read(path, layer, "LineString" if lines else "")


def read_polygons(path: Input, layer: str | None = None) -> Any:
    """The polygons of a file in WGS 84, one a row, each with its feature's index and fields."""
    features = _read(path, layer, "Polygon")
    parts = features.explode(index_parts=False).explode(index_parts=False)
    polygons = parts[(parts.geom_type == "Polygon") & ~parts.is_empty]
    if polygons.empty:
        raise InputError(f"{path} holds no polygons")
    check_degrees(path, polygons)
    longest = LONGEST_SIDE_DEG
    if not polygons.crs.is_geographic:
        longest *= METRES_PER_DEGREE / polygons.crs.axis_info[0].unit_conversion_factor
    polygons = polygons.set_geometry(polygons.force_2d().segmentize(longest)).to_crs(4326)
    polygons.attrs["warnings"] = _left_out(path, features, polygons, "polygons")
    return polygons


def read_points(path: Input) -> Any:
    """The features that are one point each, in WGS 84, with their indexes in the file."""
    features = _read(path, None, "Point")
    parts = features.explode(index_parts=False)
    points = parts[(parts.geom_type == "Point") & ~parts.is_empty]
    points = points[~points.index.duplicated(keep=False)]
    if points.empty:
        raise InputError(f"{path} holds no feature that is one point")
    check_degrees(path, points)
    points = points.to_crs(4326)
    points.attrs["warnings"] = _left_out(path, features, points, "single points")
    return points


def vector_files(path: Input) -> list[Path]:
    """The file behind a name that may have a layer, and the other parts of a Shapefile."""
    if isinstance(path, InMemory) or ending_of(path) != ".shp":
        return on_disk(path)
    file = split_layer(path)[0]
    parts = (sibling(file, ending) for ending in (".dbf", ".shx", ".prj", ".cpg"))
    return [file, *filter(None, parts)]


def field_named(
    path: Input, features: Any, field: str | None, usual: Sequence[str], needed: bool = True
) -> str | None:
    """The field asked for, in any letter case, or else the first of the usual ones."""
    names = {
        name.casefold(): str(name) for name in features.columns if name != features.geometry.name
    }
    for name in [field.casefold()] if field else usual:
        if name in names:
            return names[name]
    if field or needed:
        raise InputError(
            f"{path} has no field {field or 'named ' + usual[0]}; "
            f"set field to one of: {', '.join(names.values()) or '(it has none)'}"
        )
    return None


def check_degrees(path: Input, features: Any) -> None:
    """Refuse features whose coordinates are no place on the earth under their CRS."""
    west, south, east, north = features.to_crs(4326).total_bounds
    if not (-360 <= west <= east <= 360 and -90 <= south <= north <= 90):
        raise InputError(f"{path}: its coordinates do not fit its CRS, {features.crs.name}")


def _read(path: Input, layer: str | None, shape: str) -> Any:
    """`shape` is the kind of geometry that the caller wants, which may settle the layer."""
    import geopandas
    import pandas
    from pyogrio.errors import DataLayerError, DataSourceError
    from shapely.errors import ShapelyError

    if isinstance(path, InMemory):
        if layer:
            raise InputError(f'{path} has no layers, so leave out layer = "{layer}"')
        with warnings.catch_warnings(action="ignore"):  # that bytes have no name ending in .gpkg
            features = geopandas.read_file(io.BytesIO(path.data))
        features.attrs["warnings"] = []
        return features
    path, named = split_layer(path)
    if named and layer and named != layer:
        raise InputError(f'{path} is given two layers, "{named}" and "{layer}"')
    if not os.path.exists(path):  # noqa: PTH110 - Path's method raises on long names
        raise InputError(f"{path} does not exist")
    try:
        with warnings.catch_warnings(action="ignore"), _in_utf8(path) as (readable, notes):
            shapes = _layer_shapes(readable)
            chosen = _choose_layers(path, shapes, named or layer, shape)
            frames = [geopandas.read_file(readable, layer=name) for name in chosen]
    except InputError:
        raise
    except (DataLayerError, DataSourceError, ShapelyError, ValueError) as error:
        raise InputError(f"cannot read {path} as a vector file: {error}") from None
    frames = [frame for frame in frames if len(frame)]
    if not frames:
        raise InputError(f"{path} holds no features")
    if any(frame.crs is None for frame in frames):
        raise InputError(f"{path} has no CRS; assign one in a GIS, or restore its .prj file")
    frames = [frame.to_crs(frames[0].crs) for frame in frames]
    features = pandas.concat(frames, ignore_index=True)
    features.attrs["warnings"] = notes
    others = [name for name in shapes if name not in chosen]
    if others and not (named or layer):
        features.attrs["warnings"].append(
            f"{path}: these layers were not used: {listed(others)}; to read one, name it, as in "
            f"{path.name}:{others[0]}"
        )
    return features


@contextlib.contextmanager
def _in_utf8(path: Path) -> Iterator[tuple[Path, list[str]]]:
    """The file, or a copy if it is text in an encoding that GDAL may not read; and warnings."""
    is_text = path.suffix.lower() in _TEXT_ENDINGS and is_file(path)
    if not is_text or path.stat().st_size > LARGEST_FILE_BYTES or is_utf8(path):
        yield path, []
        return
    text, notes = read_text(path)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        copy.write_text(re.sub(r"^<\?xml[^>]*>", "", text), "utf-8")
        yield copy, notes


def _layer_shapes(path: Path) -> dict[str, str]:
    """The kind of geometry in each layer that has any."""
    import pyogrio

    shapes = {name: shape for name, shape in pyogrio.list_layers(path) if shape}
    if path.suffix.lower() != ".gpx":
        return shapes
    return {  # GDAL lists all five layers of a GPX file, whatever it holds
        name: shape
        for name, shape in shapes.items()
        if pyogrio.read_info(path, layer=name, force_feature_count=True)["features"]
    }


def _choose_layers(path: Path, shapes: dict[str, str], layer: str | None, shape: str) -> list[str]:
    if layer is not None:
        matching = [name for name in shapes if name.casefold() == layer.casefold()]
        if not matching:
            raise InputError(f'{path} has no layer "{layer}"; it has: {", ".join(shapes)}')
        return [layer] if layer in shapes else matching[:1]
    ending = path.suffix.lower()
    if len(shapes) < 2 or ending in KML_ENDINGS or shape == "LineString":
        return list(shapes)
    if ending == ".gpx" and shape == "Point":
        return [name for name in _GPX_POINTS if name in shapes][:1]
    suitable = [
        name
        for name, kind in shapes.items()
        if shape in kind or kind.startswith(("Unknown", "Geometry"))
    ]
    if len(suitable) == 1:
        return suitable
    example = (suitable or list(shapes))[0]
    raise InputError(
        f"{path} has several layers: {', '.join(shapes)}; name one after the file, as in "
        f"{path.name}:{example}"
    )


def _left_out(path: Input, features: Any, kept: Any, wanted: str) -> list[str]:
    """The warnings so far, and one for the features of which nothing was kept."""
    dropped = features[~features.index.isin(kept.index)]
    if dropped.empty:
        return list(features.attrs["warnings"])
    kinds = Counter(dropped.geom_type.where(~dropped.is_empty).fillna("with no shape"))
    counts = ", ".join(f"{count} {kind}" for kind, count in kinds.items())
    return [
        *features.attrs["warnings"],
        f"{path}: features that are not {wanted} were not used ({counts}): "
        f"feature {listed(list(dropped.index + 1))}",
    ]
