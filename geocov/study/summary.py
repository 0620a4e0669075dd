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
from geocov.grid.layers import LayerKind
from geocov.grid.network import Service, Transmitter
from geocov.study.schema import Study
from geocov.study.tally import Tally
from geocov.version import VERSION

FORMAT_VERSION = 1


def provenance(
    study: Study, area: Area, inputs: Mapping[str, Sequence[Path]], kinds: Mapping[str, LayerKind]
) -> dict[str, Any]:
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
        "layers": {
            name: {"description": kind.description, "unit": kind.unit}
            for name, kind in kinds.items()
        },
    }


def grid_facts(area: Area) -> dict[str, Any]:
    grid = area.grid
    return {
        "crs": grid.crs.to_string(),
        "resolution_m": grid.resolution_m,
        "width": grid.width,
        "height": grid.height,
        "bounds": list(grid.bounds),
        "centre": list(grid.centre),
        "cells": int(np.count_nonzero(area.inside)),
    }


def figures(
    study: Study, tally: Tally, transmitters: Sequence[Transmitter], service: Service
) -> dict[str, Any]:
    """Area reliability and km² at the target, in all and where each site is the best server."""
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
            **tally.of_site(number),
        }
        for number, (site, placed) in enumerate(zip(study.sites, transmitters, strict=True), 1)
    ]
    return {
        "method": service.solver.method,
        "required_cinr_db": service.required_db,
        "sigma_db": float(service.sigma_db[-1]),
        "target_reliability": service.target,
        **tally.in_all(),
        "sites": sites,
    }
