"""The tables of a study file other than its sites."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from geocov.clutter.classes import CLASSES, find_class
from geocov.errors import check_choice, suggest
from geocov.geodesy import parse_crs
from geocov.grid.paths import ENGINES
from geocov.propagation.link import ground_constants
from geocov.propagation.loss import MODELS
from geocov.propagation.options import Options
from geocov.stats.cases import SIGMA_RANGE_DB
from geocov.stats.channel import CRITERIA, DEFAULT_SIGMA_DB, DIVERSITIES, METHODS, MOST_BRANCHES
from geocov.stats.fading import FADINGS
from geocov.stats.monte_carlo import DEFAULT_DRAWS
from geocov.stats.solver import TARGET_RANGE
from geocov.study.radio import ENVIRONMENTS, PRESETS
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
    time_percent: float | None = None
    situation_percent: float | None = None
    mdvar: int | None = None
    climate: str | int | None = None
    n0: float | None = None
    delta_n: float | None = None
    environment: str | None = None
    clutter_factor_db: float | None = None
    calibration: str | None = None
    max_range_km: Annotated[float, Field(gt=0, le=990)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _count_locations_once(cls, given: Any) -> Any:
        if isinstance(given, dict):
            mdvar = given.get("mdvar")
            if "location_percent" in given or (isinstance(mdvar, int) and mdvar % 20 < 10):
                raise ValueError(
                    "a study counts location variability in [service], so its model gives the "
                    "median location: leave out location_percent, and use an mdvar of 10 to 13 or "
                    "30 to 33"
                )
        return given

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        model_options(self)
        return self


def model_options(model: ModelSettings) -> Options:
    return Options.of(
        model.model_dump(
            exclude={"name", "method", "k_factor", "ground", "calibration", "max_range_km"}
        )
    )


class ReceiverSettings(Section):
    alternatives: ClassVar = (("noise_dbm", "noise_figure_db"),)
    fallbacks: ClassVar = {"noise_dbm": -124.0}

    height_m: Annotated[float, ranging(HEIGHT_RANGE_M)] = 1.5
    gain_dbi: Annotated[float, ranging((-60, 60))] = 0.0
    body_loss_db: Annotated[float, ranging((0, 60))] = 0.0
    building_loss_db: Annotated[float, ranging((0, 100))] = 0.0
    noise_dbm: Annotated[float, ranging((-200, 0))] | None = None
    noise_figure_db: Annotated[float, ranging((0, 60))] | None = None
    bandwidth_khz: Annotated[float, ranging((0.001, 1e6))] | None = None
    environment: Annotated[str, one_of(ENVIRONMENTS)] | None = None

    @model_validator(mode="after")
    def _check_noise(self) -> Self:
        if (self.noise_figure_db is None) != (self.bandwidth_khz is None):
            raise ValueError("noise_figure_db and bandwidth_khz go together")
        if self.environment and self.noise_figure_db is None:
            raise ValueError("environment needs noise_figure_db and bandwidth_khz")
        return self


Sigma = Annotated[float, ranging(SIGMA_RANGE_DB)]


class ServiceSettings(Section):
    alternatives: ClassVar = (("required_cinr_db", "criterion"),)
    fallbacks: ClassVar = {"required_cinr_db": 17.0}

    required_cinr_db: Annotated[float, ranging((-50, 100))] | None = None
    criterion: str | None = None
    outage_criterion: Annotated[str, one_of(CRITERIA)] = "sum"
    minimum_dbm: Annotated[float, ranging((-200, 0))] | None = None
    target_reliability: Annotated[float, ranging(TARGET_RANGE)] = 0.95
    sigma_db: Sigma = DEFAULT_SIGMA_DB
    sigma_by_class_db: dict[str, Sigma] | None = None
    correlation: Annotated[float, ranging((-1, 1))] = 0.0
    uncertainty_db: Annotated[float, ranging((0, 60))] = 1.0
    fading: Annotated[str, one_of(FADINGS)] = "lognormal"
    shape: float | None = None
    interferer_shape: float | None = None
    branches: Annotated[int, ranging((1, MOST_BRANCHES))] = 1
    diversity: Annotated[str, one_of(DIVERSITIES)] = "s/i"
    method: Annotated[str, one_of(METHODS)] = "equivalent"
    """If it is not given, and cannot do the study, the run takes one that can."""
    count_servers: bool | None = None
    groups: Annotated[int, Field(ge=1)] = 1
    draws: Annotated[int, ranging((1, 1_000_000))] = DEFAULT_DRAWS
    seed: Annotated[int, Field(ge=0)] = 0

    @field_validator("criterion")
    @classmethod
    def _check_preset(cls, name: str | None) -> str | None:
        if name in CRITERIA:
            raise ValueError(f'names a required ratio; did you mean outage_criterion = "{name}"?')
        return None if name is None else check_choice("preset", name, PRESETS)

    @field_validator("sigma_by_class_db")
    @classmethod
    def _check_classes(cls, sigmas: dict[str, float] | None) -> dict[str, float] | None:
        for name in sigmas or ():
            if find_class(name) is None:
                raise ValueError(f'unknown class "{name}"; {suggest(name, CLASSES)}')
        return sigmas

    @model_validator(mode="after")
    def _check_minimum(self) -> Self:
        if self.minimum_dbm is not None and self.outage_criterion != "separate":
            raise ValueError('minimum_dbm needs outage_criterion = "separate"')
        return self
