"""Writing features as GeoPackage, GeoJSON or Shapefile, with their credits."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import pyogrio
import shapely
from shapely.affinity import translate

from geocov.analysis.subscribers import for_whom
from geocov.engine.summary.summary import Summary
from geocov.errors import OutputError
from geocov.export.kml import element, xml_bytes
from geocov.export.polygons import valid_polygons
from geocov.files.text import without_controls
from geocov.files.writing import check_room
from geocov.network.layers import kind_of
from geocov.results.credits import credit_line

GEOPACKAGE_OPTIONS = {"VERSION": "1.2"}
"""GDAL now writes 1.4, of which the GDAL in QGIS 3.22 warns."""
_SHAPES = {"coverage": "MultiPolygon", "sites": "Point"}


class About(NamedTuple):
    """What a file says of itself."""

    title: str
    description: str
    credit: str

    @classmethod
    def of(cls, summary: Summary, layer: str) -> "About":
        title = without_controls(for_whom(summary.name, summary.subscriber))
        description = f"{title}: {layer}, predicted by geocov."
        if summary.expected and kind_of(layer).is_reliability:
            description += f" {summary.expected_reliability_note}"
        return cls(title, description, without_controls(credit_line(summary.credits)))

    @property
    def text(self) -> str:
        return f"{self.description} {self.credit}".strip()


def write_vectors(layers: Mapping[str, Any], about: About, ending: str, folder: Path) -> None:
    """coverage.gpkg with the layers "coverage" and "sites"; or else a file for each."""
    write = {"gpkg": _add_to_geopackage, "geojson": _write_geojson, "shp": _write_shapefile}[ending]
    for name, features in layers.items():
        write(features, name, about, folder)


def add_layer(
    path: Path, name: str, features: Any, kind: str, description: str, credit: str = ""
) -> None:
    """Add features of one `kind` to a GeoPackage. QGIS shows the description as their abstract."""
    _write_layer(
        features,
        path,
        name,
        geometry_type=kind,
        dataset_options=GEOPACKAGE_OPTIONS,
        layer_options={"DESCRIPTION": description},
        dataset_metadata={"CREDIT": credit} if credit else None,
    )


def _write_layer(features: Any, path: Path, name: str, **options: Any) -> None:
    """Write a layer and read it back, since GDAL may leave it cut short and raise nothing."""
    try:
        with warnings.catch_warnings(action="ignore"):
            features.to_file(path, layer=name, **options)
            if _is_whole(features, path, name):
                return
        cause = "it was cut short"
    except RuntimeError as error:  # the base of pyogrio's errors
        cause = str(error)
    check_room(path)
    raise OutputError(f"cannot write the {path.suffix[1:]} file: {cause}")


def _is_whole(features: Any, path: Path, name: str) -> bool:
    """Whether a layer reads back with all its shapes and its CRS, and any index that it needs."""
    written = pyogrio.read_dataframe(path, layer=name)
    lost = written.geometry.isna().sum() - features.geometry.is_empty.sum()
    has_index = pyogrio.read_info(path, layer=name)["capabilities"]["fast_spatial_filter"]
    if path.suffix == ".gpkg" and not has_index:
        return False
    return bool(len(written) == len(features) and lost <= 0 and written.crs)


def _add_to_geopackage(features: Any, name: str, about: About, folder: Path) -> None:
    add_layer(folder / "coverage.gpkg", name, features, _SHAPES[name], about.text, about.credit)


def _write_geojson(features: Any, name: str, about: About, folder: Path) -> None:
    _write_layer(
        _in_degrees(features),
        folder / f"{name}.geojson",
        name,
        geometry_type=_SHAPES[name],
        layer_options={"RFC7946": "YES", "COORDINATE_PRECISION": 8, "DESCRIPTION": about.text},
    )


def _write_shapefile(features: Any, name: str, about: About, folder: Path) -> None:
    """A field holds at most 254 bytes, so the credits go in the side file of metadata."""
    _write_layer(
        features, folder / f"{name}.shp", name, geometry_type=_SHAPES[name], encoding="utf-8"
    )
    metadata = Element("metadata")
    element(metadata, "Esri", ArcGISFormat="1.0")
    identity = element(metadata, "dataIdInfo", idAbs=about.description, idCredit=about.credit)
    element(identity, "idCitation", resTitle=about.title)
    (folder / f"{name}.shp.xml").write_bytes(xml_bytes(metadata))


def _in_degrees(features: Any) -> Any:
    if (features.geom_type == "Point").all():
        return features.to_crs(4326)
    if features.crs.is_projected:  # long straight sides would bend
        features = features.set_geometry(features.segmentize(2000.0))
    features = features.to_crs(4326)
    return features.set_geometry(
        [_cut_at_antimeridian(each) for each in features.geometry], crs=4326
    )


def _cut_at_antimeridian(shape: Any) -> Any:
    """GeoJSON asks for this cut. GDAL's own fills the holes that lie across it."""
    west, _, east, _ = shape.bounds
    if east - west <= 180.0 and -180.0 <= west <= east <= 180.0:
        return shape
    whole = valid_polygons(
        shapely.transform(shape, lambda at: np.column_stack([at[:, 0] % 360.0, at[:, 1]]))
    )
    if whole.bounds[2] - whole.bounds[0] > 180.0:
        raise OutputError(
            "GeoJSON cannot hold coverage that goes round a pole: export gpkg instead"
        )
    parts = []
    for start, shift in ((0.0, 0.0), (180.0, -360.0)):
        half = whole.intersection(shapely.box(start, -90.0, start + 180.0, 90.0))
        parts += [translate(part, shift) for part in shapely.get_parts(half) if part.area > 0.0]
    return shapely.multipolygons(parts)
