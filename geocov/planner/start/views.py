"""What the start page is told, as values that JSON can hold."""

from pathlib import Path

import numpy as np
import pyproj

from geocov.clutter.schemes import SCHEMES
from geocov.files.rasters.files import RasterFile
from geocov.files.us_keys import us_key
from geocov.geodesy import apply_affine
from geocov.places import PLACES_CREDIT
from geocov.places.gazetteer import places_in, squares
from geocov.planner.start.attempt import Attempt
from geocov.planner.start.choices import Choices
from geocov.planner.start.site_table import columns_of
from geocov.planner.start.sketch import NUMBERS, Sketch
from geocov.planner.start.wording import MEANINGS, SCHEME_TITLES
from geocov.planner.uploads import check_uploaded, uploaded_with
from geocov.plots.webmap.scene import Json
from geocov.plots.webmap.tiles import TileSource
from geocov.starting.purposes import PURPOSES
from geocov.starting.starter import is_study
from geocov.study.contents import measures_of
from geocov.study.schema import Study

MOST_STUDIES_OFFERED = 30


def studies_in(folder: Path) -> list[str]:
    """The names of their files."""
    files = sorted(path for path in folder.glob("*.toml") if path.is_file())
    return [path.name for path in files if is_study(path)][:MOST_STUDIES_OFFERED]


def setting(folder: Path, tiles: TileSource | None) -> Json:
    """What the page needs once, when it opens."""
    sizes = {field: us_key(key) for field, (key, _) in NUMBERS.items()}
    return {
        "folder": str(folder),
        "studies": studies_in(folder),
        "purposes": [
            {
                "name": name,
                "title": purpose.title,
                "examples": purpose.examples,
                "served": purpose.served.replace(" %", "\N{NO-BREAK SPACE}%"),
                "usual": {field: purpose.usual[key] for field, (key, _) in NUMBERS.items()},
            }
            for name, purpose in PURPOSES.items()
        ],
        "us_sizes": {field: twin.size for field, twin in sizes.items() if twin},
        "meanings": MEANINGS,
        "schemes": {name: SCHEME_TITLES.get(name, name) for name in SCHEMES},
        "tiles": tiles and tiles._asdict(),
        "credit": PLACES_CREDIT,
    }


def town_positions() -> bytes:
    """Every town's latitude and longitude in turn, as 32-bit floats with the lowest byte first."""
    towns = places_in(squares())
    return np.column_stack([towns.lat, towns.lon]).astype("<f4").tobytes()


def preview(choices: Choices, folder: Path) -> Json:
    sketch = Sketch(choices, folder)
    study = sketch.study
    columns = (
        columns_of(folder / check_uploaded(folder, "sites", choices.table)) if choices.table else []
    )
    own_files = {
        "terrain": ("terrain", choices.terrain_file),
        "cover": ("land-cover", choices.cover_file),
    }
    layers = sketch.own_terrain.local.layers if sketch.own_terrain else []
    return {
        "problems": sketch.problems,
        "notes": sketch.notes,
        "asked": sketch.asked,
        "shares_frequency": sketch.shares_frequency,
        "name": sketch.name,
        "file": sketch.path.name,
        "columns": columns,
        "file_counts": {
            field: len(uploaded_with(folder, kind_name, name))
            for field, (kind_name, name) in own_files.items()
            if name
        },
        "sites": _sites(study) if study else [],
        "area": _area(study) if study else None,
        "terrain_outlines": [_outline(raster) for layer in layers for raster, _ in layer.placed],
    }


def progress(attempt: Attempt | None) -> Json:
    if not attempt:
        return {"outcome": None}
    return {
        "outcome": attempt.outcome,  # first, so that what follows is no older
        "is_cancelled": attempt.is_cancelled,
        "is_new": attempt.text is not None,
        "file": attempt.path.name,
        "step": attempt.step,
        "downloads": {kind: each._asdict() for kind, each in attempt.downloads.items()},
        "is_compiling": attempt.is_compiling,
        "error": attempt.error,
        "lacks": attempt.lacks,
    }


def _sites(study: Study) -> list[Json]:
    return [site.model_dump(include={"name", "lat", "lon", "role"}) for site in study.sites]


def _area(study: Study) -> Json:
    area = study.area
    cell = measures_of(study).length_text(area.resolution_m)
    return {"radius_km": area.radius_km, "bounds": area.bounds, "cell": cell}


def _outline(raster: RasterFile) -> list[list[float]]:
    """The latitudes and longitudes of its corners."""
    cols = np.array([0, raster.width, raster.width, 0])
    rows = np.array([0, 0, raster.height, raster.height])
    to_degrees = pyproj.Transformer.from_crs(raster.crs, 4326, always_xy=True)
    lon, lat = to_degrees.transform(*apply_affine(raster.transform, cols, rows))
    corners = np.column_stack([lat, lon])
    return list(corners.tolist()) if np.isfinite(corners).all() else []
