"""The tables of a study file other than its sites."""

from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from geocov.geodesy import parse_crs
from geocov.grid.paths import ENGINES
from geocov.propagation.link import ground_constants
from geocov.propagation.loss import MODELS
from geocov.stats.cases import SIGMA_RANGE_DB
from geocov.stats.functions import DEFAULT_SIGMA_DB, FADINGS, METHODS
from geocov.stats.monte_carlo import DEFAULT_DRAWS
from geocov.study.section import Section, one_of, ranging
from geocov.terrain.posts import UNITS
from geocov.terrain.sources import MISSING
from geocov.terrain.terrain import SAMPLINGS
from geocov.units import ELEVATION_RANGE_M, HEIGHT_RANGE_M, K_FACTOR_RANGE, STANDARD_K_FACTOR


def _check_sources(source: Any) -> Any:
    entries = source if isinstance(source, list) else [source]
    if not entries or not all(isinstance(entry, str) and entry.strip() for entry in entries):
        raise ValueError("must be a file, folder, glob or data set in quotes, or a list of them")
    return source


def _check_crs(crs: str) -> str:
    parse_crs(crs)
    return crs


def _check_ground(ground: Any) -> Any:
    ground_constants(ground)
    return ground if isinstance(ground, str) else tuple(map(float, ground))


Sources = Annotated[str | list[str], BeforeValidator(_check_sources)]
Ground = Annotated[str | tuple[float, float], BeforeValidator(_check_ground)]
Crs = Annotated[
    str,
    BeforeValidator(lambda crs: f"EPSG:{crs}" if type(crs) is int else crs),
    AfterValidator(_check_crs),
]


class TerrainSettings(Section):
    source: Sources
    missing: Annotated[str, one_of(MISSING)] = "error"
    sampling: Annotated[str, one_of(SAMPLINGS)] = "bilinear"
    units: Annotated[str, one_of(UNITS)] | None = None
    crs: Crs | None = None
    floor_m: Annotated[float, ranging(ELEVATION_RANGE_M)] | None = None
    credit: str | None = None


class ClutterSettings(Section):
    source: Sources
    scheme: str = "nlcd"
    table: str = "land-mobile"
    crs: Crs | None = None
    layer: str | None = None
    field: str | None = None
    credit: str | None = None


class AreaSettings(Section):
    alternatives: ClassVar = (("radius_km", "bounds", "boundary"),)
    fallbacks: ClassVar = {"radius_km": 50.0}

    radius_km: Annotated[float, Field(gt=0, le=700)] | None = None
    bounds: list[float] | None = None
    boundary: str | None = None
    layer: str | None = None
    resolution_m: Annotated[float, ranging((1, 10_000))] = 90.0
    crs: Crs | None = None

    @field_validator("bounds")
    @classmethod
    def _check_bounds(cls, bounds: list[float] | None) -> list[float] | None:
        if bounds is None:
            return None
        if len(bounds) == 4:
            west, south, east, north = bounds
            narrow = 0 < (east - west) % 360 < 180 and max(abs(west), abs(east)) <= 180
            if narrow and -90 <= south < north <= 90:
                return bounds
        raise ValueError(f"must be [west, south, east, north] in degrees, not {bounds}")


class ModelSettings(Section):
    name: Annotated[str, one_of(MODELS)] = "anderson2d"
    method: Annotated[str, one_of(ENGINES)] = "tiled"
    k_factor: Annotated[float, ranging(K_FACTOR_RANGE)] = STANDARD_K_FACTOR
    ground: Ground = "average"


class ReceiverSettings(Section):
    height_m: Annotated[float, ranging(HEIGHT_RANGE_M)] = 1.5
    gain_dbi: Annotated[float, ranging((-60, 60))] = 0.0
    noise_dbm: Annotated[float, ranging((-200, 0))] = -124.0


class ServiceSettings(Section):
    required_cinr_db: Annotated[float, ranging((-50, 100))] = 17.0
    target_reliability: Annotated[float, Field(gt=0, lt=1)] = 0.95
    sigma_db: Annotated[float, ranging(SIGMA_RANGE_DB)] = DEFAULT_SIGMA_DB
    uncertainty_db: Annotated[float, ranging((0, 60))] = 1.0
    fading: Annotated[str, one_of(FADINGS)] = "lognormal"
    method: Annotated[str, one_of(METHODS)] = "equivalent"
    draws: Annotated[int, ranging((1, 1_000_000))] = DEFAULT_DRAWS
    seed: Annotated[int, Field(ge=0)] = 0
