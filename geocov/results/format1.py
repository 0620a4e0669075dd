"""Telling, by their content, the files of the first release, which kept no ledger.

A later release's files are never told so. Without their ledger, they are the user's.
"""

import contextlib
import json
import re
import struct
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from geocov.files.rasters.files import RESULT_TAG
from geocov.files.writing import is_inside

_FIELDS = {
    "coverage": ["layer", "level", "area_km2"],
    "sites": [
        *("site", "name", "role", "freq_mhz"),
        *("eirp_dbm", "ground_m", "height_m", "served_km2"),
    ],
}
_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# Each of these records vouches for the files that were written with it, if it has these keys.
_RECORDS = (
    (
        "acceptance plan",
        ("plan.json", "plan.gpkg", "plan.kml", "plan.gpx"),
        {"format_version", "criterion", "tile_m", "places"},
    ),
    (
        "acceptance outcome",
        ("outcome.json", "outcome.png", "outcome.csv"),
        {"accepted", "treatments", "tiles"},
    ),
    (
        "calibration",
        ("calibration.json", "calibration.toml", "residuals.png", "residuals.csv"),
        {"calibration", "models", "cells_by_class"},
    ),
)
_KEYS_OF_LATER_RELEASES = {
    "summary.json": "demand",
    "compare.json": "layer",
    "plan.json": "readings_taken",
    "outcome.json": "readings_taken",
    "calibration.json": "readings_taken",
}
_MAP_ASPECT = 10.5 / 8.3
_LARGEST_RECORD_BYTES = 200_000_000


def format1_files(folder: Path) -> dict[str, str]:
    """The names of such files in a folder, each with the name of its product."""
    if any(key in _json_object(folder / name) for name, key in _KEYS_OF_LATER_RELEASES.items()):
        return {}
    products: dict[str, str] = {}

    def note(product: str, names: list[str], is_ours: Callable[[Path], bool]) -> None:
        """The first name is the one to look at."""
        with contextlib.suppress(OSError, ValueError, struct.error):
            if (folder / names[0]).is_file() and is_ours(folder / names[0]):
                products.update(dict.fromkeys(names, product))

    for product, name in ("result", "summary.json"), ("comparison", "compare.json"):
        products |= dict.fromkeys(_listed_by(folder / name), product)
    for name in [name for name in products if name.endswith(".tif")]:
        note(products.pop(name), [name], _is_layer)
        note("map", [name.removesuffix("tif") + "png"], _is_map)
    for product, names, keys in _RECORDS:
        if keys <= _json_object(folder / names[0]).keys():
            products |= dict.fromkeys(names, product)
    if "calibration.toml" in products and not _is_as_fitted(folder):
        del products["calibration.toml"]
    for stem in _FIELDS:
        note("export", [f"{stem}.geojson"], _is_geojson)
        note("export", [stem + ending for ending in _SHAPEFILE], _is_shapefile)
    note("export", ["coverage.gpkg"], _is_geopackage)
    note("export", ["coverage.kmz"], _is_kmz)
    note("export", ["coverage.nc"], _is_netcdf)
    for path in [*folder.glob("*.qml"), *folder.glob("sites/*/path_loss_db.qml")]:
        name = path.relative_to(folder).as_posix()
        note(products.pop(name, "export"), [name], _is_style)
    return products


def _json_object(path: Path) -> dict[str, Any]:
    with contextlib.suppress(OSError, ValueError, RecursionError):
        if path.is_file() and path.stat().st_size < _LARGEST_RECORD_BYTES:
            keys = json.loads(path.read_bytes())
            return keys if isinstance(keys, dict) else {}
    return {}


def _listed_by(summary: Path) -> list[str]:
    keys = _json_object(summary)
    with contextlib.suppress(KeyError, TypeError):
        if "geocov" in keys["versions"]:
            outputs = filter(is_inside, keys["outputs"])
            return [summary.name, *(name for name in outputs if not name.startswith("."))]
    return []


def _is_as_fitted(folder: Path) -> bool:
    """Whether calibration.toml has the figures that calibration.json recorded of it."""
    with contextlib.suppress(OSError, ValueError, RecursionError):
        keys = tomllib.loads((folder / "calibration.toml").read_text("utf-8"))
        return bool(keys == _json_object(folder / "calibration.json")["calibration"])
    return False


def _start(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def _is_layer(path: Path) -> bool:
    return RESULT_TAG.encode() in _start(path, 2**16)


def _is_map(path: Path) -> bool:
    start = _start(path, 200)
    width, height = struct.unpack(">II", start[16:24])
    return b"Software\0Matplotlib" in start and abs(width - _MAP_ASPECT * height) < 2


def _is_style(path: Path) -> bool:
    return _start(path, 99).startswith(b'<qgis version="3.22.0" styleCategories="Symbology"><pipe>')


def _is_geojson(path: Path) -> bool:
    text = _start(path, 4096).decode(errors="replace")
    if not text.startswith(f'{{\n"type": "FeatureCollection",\n"name": "{path.stem}",\n'):
        return False
    if properties := re.search(r'"properties": (\{ .* \}), "geometry"', text):
        return list(json.loads(properties[1])) == _FIELDS[path.stem]
    return re.search(r'"features": \[\s*\]\s*\}\s*$', text) is not None  # nothing was served


def _is_shapefile(path: Path) -> bool:
    """A dBASE header has 32 bytes, then 32 for each field, and then a carriage return."""
    fields = _FIELDS[path.stem]
    end = 32 * (len(fields) + 1)
    header = _start(path.with_suffix(".dbf"), end + 1)
    names = [header[at : at + 11].rstrip(b"\0").decode() for at in range(32, end, 32)]
    return names == fields and header[end:] == b"\r"


def _is_geopackage(path: Path) -> bool:
    import sqlite3

    address = f"{path.absolute().as_uri()}?immutable=1"
    query = "SELECT table_name, name FROM gpkg_contents, pragma_table_info(table_name)"
    try:
        with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
            columns = set(database.execute(query))
    except sqlite3.Error:
        return False
    return columns == {
        (table, name) for table, fields in _FIELDS.items() for name in ("fid", "geom", *fields)
    }


def _is_kmz(path: Path) -> bool:
    import zipfile

    with contextlib.suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return archive.namelist() == ["doc.kml", "overlay.png", "legend.png"]
    return False


def _is_netcdf(path: Path) -> bool:
    import h5netcdf

    with h5netcdf.File(path, "r") as file:
        return re.search(r'"versions": {\s*"geocov"', str(file.attrs.get("summary"))) is not None
