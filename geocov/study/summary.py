"""What summary.json holds."""

import platform
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numba
import numpy as np
import pyproj
import rasterio

from geocov.grid.area import Area
from geocov.grid.network import Service, Transmitter
from geocov.study.schema import Study
from geocov.version import VERSION

FORMAT_VERSION = 1


def provenance(study: Study, area: Area, inputs: Mapping[str, Sequence[Path]]) -> dict[str, Any]:
    """How the result was made. It has no clock time, so that a rerun writes the same bytes."""
    return {
        "format_version": FORMAT_VERSION,
        "name": study.name,
        "versions": {
            "geocov": VERSION,
            "python": platform.python_version(),
            "numpy": np.__version__,
            "numba": numba.__version__,
            "rasterio": rasterio.__version__,
            "gdal": rasterio.__gdal_version__,
            "proj": pyproj.proj_version_str,
        },
        "settings": study.model_dump(mode="json", exclude_none=True),
        "inputs": [
            {"role": role, "path": str(path), "bytes": path.stat().st_size}
            for role, paths in inputs.items()
            for path in dict.fromkeys(paths)
        ],
        "grid": grid_facts(area),
    }


def grid_facts(area: Area) -> dict[str, Any]:
    grid = area.grid
    return {
        "crs": grid.crs.to_string(),
        "resolution_m": grid.resolution_m,
        "width": grid.width,
        "height": grid.height,
        "bounds": list(grid.bounds),
        "cells": int(np.count_nonzero(area.inside)),
    }


def figures(
    study: Study,
    area: Area,
    layers: Mapping[str, Any],
    transmitters: Sequence[Transmitter],
    service: Service,
) -> dict[str, Any]:
    """Area reliability and km² at the target, in all and where each site is the best server."""
    target, areas = study.service.target_reliability, area.grid.areas_km2()
    sums = np.zeros((3, len(study.sites) + 1))
    for tile in area.grid.box.tiles(512):
        inside = area.inside[tile.slices]
        km2 = areas.over(tile)[0][inside]
        server, reliability = (
            layers[name][tile.slices][inside] for name in ("best_server", "reliability")
        )
        for row, weights in zip(
            sums, (km2, km2 * reliability, km2 * (reliability >= np.float32(target))), strict=True
        ):
            row += np.bincount(server, weights, row.size)
    sites = [
        {
            "id": number,
            "name": site.name,
            "role": site.role,
            "lat": site.lat,
            "lon": site.lon,
            "frequency_mhz": site.frequency_mhz,
            "noise_dbm": round(service.noise_dbm[number - 1], 3),
            "eirp_dbm": round(placed.eirp_dbm, 3),
            "ground_m": round(placed.ground_m, 2),
            "height_m": round(placed.link.tx_height_m, 2),
            **_shares(*sums[:, number]),
        }
        for number, (site, placed) in enumerate(zip(study.sites, transmitters, strict=True), 1)
    ]
    return {
        "method": service.solver.method,
        "required_cinr_db": service.required_db,
        "sigma_db": float(service.sigma_db[-1]),
        "target_reliability": target,
        **_shares(*sums.sum(axis=1)),
        "sites": sites,
    }


def _shares(area_km2: float, weighted_km2: float, served_km2: float) -> dict[str, float | None]:
    return {
        "area_km2": round(float(area_km2), 6),
        "served_km2": round(float(served_km2), 6),
        "area_reliability": round(float(weighted_km2 / area_km2), 6) if area_km2 else None,
    }
