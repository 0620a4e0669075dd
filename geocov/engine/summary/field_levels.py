"""The ground and the people at or above each of some levels of field strength."""

from collections.abc import Mapping, Sequence

import numpy as np

from geocov.arrays import Floats
from geocov.engine.summary.summary import FieldLevel
from geocov.network.layers import Layers
from geocov.study.settings import ServiceSettings

USUAL_STEP_DB = 10.0


def levels_of(service: ServiceSettings) -> list[float]:
    """The levels that a study asks about, with its threshold, from the strongest down."""
    threshold = service.threshold_dbuv_m
    levels = set(service.levels_dbuv_m or ())
    if threshold is not None:
        levels = levels or {threshold + USUAL_STEP_DB, threshold - USUAL_STEP_DB}
        levels.add(threshold)
    return sorted(levels, reverse=True)


def sums_by_level(
    levels_dbuv_m: Sequence[float], layers: Layers, area_km2: Floats, demand: Floats
) -> dict[float, Floats]:
    """For each level, the area and the demand of the cells whose field reaches it."""
    sums = {}
    for level in levels_dbuv_m:
        reaches = layers["field_strength_dbuv_m"] >= np.float32(level)
        sums[level] = np.array([area_km2[reaches].sum(), demand[reaches].sum()])
    return sums


def field_levels(sums: Mapping[float, Floats], demand_kind: str) -> tuple[FieldLevel, ...]:
    """From `sums_by_level`, added up over every block."""
    levels = []
    for level, (area_km2, demand) in sums.items():
        demand = round(float(demand), 6)
        levels.append(
            FieldLevel(
                level_dbuv_m=level,
                area_km2=round(float(area_km2), 6),
                population=demand if demand_kind == "population" else None,
                demand=demand,
            )
        )
    return tuple(levels)
