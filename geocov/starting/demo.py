"""The demo's study and data."""

from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import cbook
from rasterio.io import MemoryFile
from rasterio.transform import Affine
from scipy import ndimage

from geocov.errors import warn
from geocov.files.writing import replace_file

# The outer edges of the DEM, whose own ymin is wrong. Its row 0 is north.
WEST, SOUTH, EAST, NORTH = -84.41375, 36.1595833, -84.0779167, 36.44625


def write_demo(folder: Path) -> tuple[Path, bool]:
    """Write whichever of the demo's inputs are absent; returns the study and whether it is new."""
    sample: Any = cbook.get_sample_data("jacksboro_fault_dem.npz")
    heights_m = sample["elevation"]
    study = folder / "study.toml"
    new = not study.exists()
    for path, data in {
        folder / "data" / "terrain.tif": _geotiff(heights_m, "Height above sea level", "m"),
        folder / "data" / "illustrative_land_cover.tif": _geotiff(
            _land_cover(heights_m), "Illustrative NLCD codes made from slope and height", ""
        ),
        study: (resources.files("geocov.starting") / "demo.toml").read_bytes(),
    }.items():
        if not path.exists():
            replace_file(path, data)
        elif new and not (path.is_file() and path.read_bytes() == data):
            warn([f"{path} was there already, and is used in place of the demo's own"])
    return study, new


def _land_cover(heights_m: Any) -> Any:
    """Forest on the slopes, pasture on level ground, and houses on the lowest of that."""
    smooth_m = ndimage.uniform_filter(heights_m.astype(float), 3)
    slope = ndimage.uniform_filter(np.hypot(*np.gradient(smooth_m, 92.0, 75.0)), 5)
    level = slope < 0.12
    return np.select([level & (smooth_m < 320), level], [22, 81], 41).astype(np.uint8)


def _geotiff(values: Any, description: str, unit: str) -> bytes:
    height, width = values.shape
    transform = Affine((EAST - WEST) / width, 0.0, WEST, 0.0, (SOUTH - NORTH) / height, NORTH)
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=width,
            height=height,
            count=1,
            dtype=values.dtype,
            crs="EPSG:4326",
            transform=transform,
            compress="deflate",
        ) as dataset:
            dataset.write(values, 1)
            dataset.set_band_description(1, description)
            dataset.set_band_unit(1, unit)
        return bytes(memory.read())
