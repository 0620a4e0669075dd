"""The tables of a study file other than its sites."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from geocov.clutter.classes import CLASSES, find_class
from geocov.clutter.losses import TABLES
from geocov.clutter.schemes import SCHEMES
from geocov.errors import check_choice, suggest
from geocov.files.memory.inputs import InMemory, is_data
from geocov.files.text import without_controls
from geocov.geodesy import check_position, parse_crs
from geocov.grid.paths import ENGINES
from geocov.network.noise import ENVIRONMENTS
from geocov.propagation.link import ground_constants
from geocov.propagation.loss import MODELS
from geocov.propagation.options import Options
from geocov.stats.cases import SIGMA_RANGE_DB
from geocov.stats.channel import CRITERIA, DEFAULT_SIGMA_DB, DIVERSITIES, METHODS, MOST_BRANCHES
from geocov.stats.fading import FADINGS
from geocov.stats.monte_carlo import DEFAULT_DRAWS
from geocov.stats.solver import TARGET_RANGE
from geocov.study.building_settings import BuildingLoss
from geocov.study.contour_keys import ContourNames, DrawnContours
from geocov.study.data_keys import one_input, sources
from geocov.study.presets import PRESETS
from geocov.study.section import Section, one_of, ranging
from geocov.terrain.posts import UNITS
from geocov.terrain.sources import MISSING
from geocov.terrain.terrain import SAMPLINGS
from geocov.units import ELEVATION_RANGE_M, HEIGHT_RANGE_M, K_FACTOR_RANGE, STANDARD_K_FACTOR

DEFAULT_NOISE_DBM = -124.0
AT_THE_MEDIAN = {"target_reliability": 0.5, "uncertainty_db": 0.0}
"""The defaults that go with a threshold of field strength, which the median field is to reach."""
MOST_LEVELS = 20


def _crs_as_text(crs: Any) -> Any:
    """From an EPSG code, or from the CRS of an array or of shapes."""
    if type(crs) is int:
        return f"EPSG:{crs}"
    return parse_crs(crs.to_wkt()).to_string() if hasattr(crs, "to_authority") else crs


def _check_crs(crs: str) -> str:
    parse_crs(crs)
    return crs


def _check_ground(ground: Any) -> Any:
    ground_constants(ground)
    return ground if isinstance(ground, str) else tuple(map(float, ground))


Sources = str | InMemory | Sequence[str | InMemory]
Ground = Annotated[str | tuple[float, float], BeforeValidator(_check_ground)]
Level = Annotated[float, ranging((-200, 0))]
Ratio = Annotated[float, ranging((-50, 100))]
FieldStrength = Annotated[float, ranging((-20, 140))]
Credit = Annotated[str, AfterValidator(without_controls)]
Crs = Annotated[
    str,
    BeforeValidator(_crs_as_text),
    AfterValidator(_check_crs),
]


class TerrainSettings(Section):
    """The ground's heights."""

    file_keys: ClassVar = {"source": ()}

    source: Annotated[Sources, sources("terrain")]
    """A file, folder, glob or data set; or a list, in which the first that covers a point wins."""
    missing: Annotated[str, one_of(MISSING)] = "error"
    """What to make of ground that no file covers: refuse it, or put it at 0 m."""
    sampling: Annotated[str, one_of(SAMPLINGS)] = "bilinear"
    """Between the DEM's posts: interpolate, or snap profiles to the nearest."""
    units: Annotated[str, one_of(UNITS)] | None = None
    """Of heights, in files that state none."""
    crs: Crs | None = None
    """For files that have none."""
    floor_m: Annotated[float, ranging(ELEVATION_RANGE_M)] | None = None
    """Lower ground is raised to this; 0 turns a sea bed into the sea."""
    surface_model: bool | None = None
    """Whether its heights have the trees and roofs in them, so that `p1812` and `hybrid` do not
    add them again. If absent, it is true of Copernicus and false of the rest."""
    credit: Credit | None = None
    """Text for the maps."""


class ClutterSettings(Section):
    """Land cover, and the measured heights of buildings and trees. Without it, clutter loss is
    0 dB and the run warns of it."""

    file_keys: ClassVar = {
        "source": (),
        "heights": (),
        "surface": (),
        "scheme": SCHEMES,
        "table": TABLES,
    }

    source: Annotated[Sources, sources("land-cover")] | None = None
    """Land cover: as for terrain, or a file of polygons."""
    heights: Annotated[Sources, sources("heights")] | None = None
    """Rasters of building or canopy height over the ground, or footprints with a height or a count
    of floors. Of a list, the tallest counts. They replace the class's height where they have
    data."""
    surface: Annotated[Sources, sources("surface")] | None = None
    """A surface model, above sea level. The terrain is taken off it, and the rest is as for
    `heights`."""
    scheme: Annotated[str | InMemory, one_input("scheme")] = "nlcd"
    """What the codes mean: a scheme's name, or a table of codes. Downloaded WorldCover needs
    none."""
    table: Annotated[str | InMemory, one_input("clutter-loss")] = "land-mobile"
    """The loss in each class: a built-in table's name, or a table of losses."""
    crs: Crs | None = None
    """For files that have none."""
    layer: str | None = None
    """In a file of polygons that has several."""
    field: str | None = None
    """The polygons' column of codes."""
    height_field: str | None = None
    """The footprints' column of heights, if it has an unusual name."""
    floors_field: str | None = None
    """Their column of floors, likewise. A floor is 3 m."""
    units: Annotated[str, one_of(UNITS)] | None = None
    """Of `heights` and `surface`, in files that state none."""
    credit: Credit | None = None
    """Text for the maps."""

    @property
    def table_name(self) -> str:
        """By which a calibration knows the table of clutter loss that it was fitted with."""
        return self.table.reference if isinstance(self.table, InMemory) else Path(self.table).name

    @model_validator(mode="after")
    def _check_some_data(self) -> Self:
        if not (self.source or self.heights or self.surface):
            raise ValueError("source is required, unless heights or surface is given")
        return self


class AreaSettings(Section):
    """The ground to map, and its grid."""

    alternatives: ClassVar = (("radius_km", "bounds", "boundary", "contour"),)
    fallbacks: ClassVar = {"radius_km": 50.0}
    file_keys: ClassVar = {"boundary": ()}

    radius_km: Annotated[float, Field(gt=0, le=700)] | None = None
    """Around every server."""
    centres: list[list[float]] | None = None
    """`[[lat, lon], ...]`, for `radius_km` to go around in place of the servers. The area then
    stays as it is when sites are added or moved."""
    bounds: list[float] | None = None
    """`[west, south, east, north]` in degrees. It may cross the antimeridian."""
    boundary: Annotated[str | InMemory, one_input("boundary")] | None = None
    """A file of polygons."""
    layer: str | None = None
    """Of the boundary, in a file that has several."""
    contour: ContourNames | None = None
    """A site's name, for the ground within its service contour; `"NAME:interference"`, for that
    within its interference contour; or a list of them. It follows any change to the site."""
    draw_contours: DrawnContours | None = None
    """More contours to draw on the maps, named in the same way; or `true`, for those of every
    site."""
    resolution_m: Annotated[float, ranging((1, 10_000))] = 90.0
    """A cell's side. Cells' edges are multiples of it, so studies line up."""
    crs: Crs | None = None
    """Any projected or geographic CRS; by default, the centre's UTM zone. Areas are true in all."""

    def changed_keys(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Another form of area drops the centres, and one with no file the old one's layer."""
        dropped = []
        if any(changes.get(form) is not None for form in ("bounds", "boundary", "contour")):
            dropped.append("centres")
        if is_data(changes.get("boundary")) or changes.get("contour") is not None:
            dropped.append("layer")
        return super().changed_keys(dict.fromkeys(dropped) | dict(changes))

    @model_validator(mode="after")
    def _check_centres(self) -> Self:
        if self.centres is not None and not (self.centres and self.radius_km):
            raise ValueError("centres needs at least one [lat, lon], and goes with radius_km")
        for centre in self.centres or ():
            check_position("each of centres", centre)
        return self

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
    """The propagation model. A key that it does not use is an error."""

    file_keys: ClassVar = {"calibration": ()}

    name: Annotated[str, one_of(MODELS)] = "anderson2d"
    """The model."""
    method: Annotated[str, one_of(ENGINES)] = "tiled"
    """The engine. Tiled gives each cell its own profile; radial shares them, and is quicker."""
    k_factor: Annotated[float, ranging(K_FACTOR_RANGE)] = STANDARD_K_FACTOR
    """The effective earth's radius over the true one."""
    ground: Ground = "average"
    """`average`, `good`, `poor`, `fresh-water`, `sea`, or `[permittivity, conductivity]`."""
    time_percent: float | None = None
    """The share of time for which the loss is not exceeded; 50 if absent."""
    interferer_time_percent: float | None = None
    """The same for a site wherever it interferes, such as 10 or 1; `time_percent` if absent."""
    situation_percent: float | None = None
    """ITM's confidence; 50 if absent."""
    mdvar: int | None = None
    """ITM's mode of variability: 10 to 13, or 30 to 33; 12 if absent."""
    climate: str | int | None = None
    """ITM's radio climate, by name or from 1 to 7; `continental-temperate` if absent."""
    n0: float | None = None
    """Refractivity at sea level, in N-units; if absent, 301 for ITM and 325 for the others."""
    delta_n: float | None = None
    """The fall of refractivity through the lowest kilometre; 45 if absent."""
    environment: str | None = None
    """Hata-Davidson's: `open` (if absent), `suburban`, `urban` or `large-city`."""
    clutter_factor_db: float | None = None
    """Added to plane-earth loss."""
    calibration: str | None = None
    """A file from `geocov calibrate`."""
    max_range_km: Annotated[float, Field(gt=0, le=990)] | None = None
    """Beyond this a site is left out, both as a server and as an interferer."""

    def changed_keys(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Another model drops the keys that it does not have."""
        name = changes.get("name")
        if not isinstance(name, str) or name not in MODELS:
            return super().changed_keys(changes)
        lacking = set(MODELS[self.name].settings) - set(MODELS[name].settings)
        dropped = dict.fromkeys(lacking & self.fields_by_key().keys())
        return super().changed_keys(dropped | dict(changes))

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
    """The mobile, portable or node that the map is for."""

    alternatives: ClassVar = (("noise_dbm", "noise_figure_db", "sensitivity_dbm"),)

    height_m: Annotated[float, ranging(HEIGHT_RANGE_M)] = 1.5
    """Of its antenna, above ground."""
    gain_dbi: Annotated[float, ranging((-60, 60))] = 0.0
    """Of its antenna, less any line loss."""
    body_loss_db: Annotated[float, ranging((0, 60))] = 0.0
    """Taken off in both directions."""
    building_loss_db: BuildingLoss = 0.0
    """For service indoors; taken off in both directions. It is one number, or a table."""
    building_sigma_db: Annotated[float, ranging((0, 20))] | None = None
    """The spread of that loss from place to place. Interferers pass the same wall."""
    stated_noise_dbm: Level | None = Field(None, alias="noise_dbm")
    """All the noise at its input. If the noise is given in no form, it is −124 dBm, or that of a
    LoRa preset."""
    noise_figure_db: Annotated[float, ranging((0, 60))] | None = None
    """With `bandwidth_khz`, it gives a noise of kT₀BF."""
    sensitivity_dbm: Level | None = None
    """As its data sheet gives it. The noise is this less `sensitivity_cinr_db`."""
    sensitivity_cinr_db: Ratio | None = None
    """The ratio at which the sensitivity was measured. If absent, a preset's static ratio, or else
    the required ratio."""
    bandwidth_khz: Annotated[float, ranging((0.001, 1e6))] | None = None
    """Its equivalent noise bandwidth, B. A LoRa preset gives it."""
    environment: Annotated[str, one_of(ENVIRONMENTS)] | None = None
    """Adds man-made noise from ITU-R P.372, kT₀B Fa. It needs a bandwidth."""

    @property
    def noise_dbm(self) -> float | None:
        """As stated, or the default; None if it follows from a noise figure or a sensitivity."""
        if self.noise_figure_db is not None or self.sensitivity_dbm is not None:
            return None
        return DEFAULT_NOISE_DBM if self.stated_noise_dbm is None else self.stated_noise_dbm

    def changed_keys(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Another way to give the noise drops the keys that went with the old one."""
        dropped: list[str] = []
        if changes.get("noise_dbm") is not None:
            dropped = ["bandwidth_khz", "environment", "sensitivity_cinr_db"]
        elif changes.get("noise_figure_db") is not None:
            dropped = ["sensitivity_cinr_db"]
        return super().changed_keys(dict.fromkeys(dropped) | dict(changes))

    @model_validator(mode="after")
    def _check_noise(self) -> Self:
        if self.sensitivity_cinr_db is not None and self.sensitivity_dbm is None:
            raise ValueError("sensitivity_cinr_db needs sensitivity_dbm")
        return self


Sigma = Annotated[float, ranging(SIGMA_RANGE_DB)]


class ServiceSettings(Section):
    """What counts as served, and the statistics that judge it."""

    alternatives: ClassVar = (
        ("required_cinr_db", "criterion"),
        ("minimum_dbm", "threshold_dbuv_m"),
    )
    fallbacks: ClassVar = {"required_cinr_db": 17.0}

    required_cinr_db: Ratio | None = None
    """The least C/(I+N) that gives service."""
    criterion: str | None = None
    """A preset for that ratio, such as `p25-daq3.4` or `lora-sf11-250`."""
    outage_criterion: Annotated[str, one_of(CRITERIA)] = "sum"
    """Test C/(I+N) as one sum; or the level and C/I separately, both at once."""
    minimum_dbm: Level | None = None
    """With the separate criterion, the least level of talk-out; if absent, the noise plus the
    required ratio."""
    threshold_dbuv_m: FieldStrength | None = None
    """For broadcasting: the field that gives service, in place of the receiver's noise. The
    required ratio is then the protection ratio against other sites."""
    levels_dbuv_m: (
        Annotated[list[FieldStrength], Field(min_length=1, max_length=MOST_LEVELS)] | None
    ) = None
    """Fields at or above which the area and population are given, as they are for the threshold.
    If absent, those 10 dB either side of the threshold."""
    target_reliability: Annotated[float, ranging(TARGET_RANGE)] = 0.95
    """A cell is served if its reliability reaches this. With `threshold_dbuv_m`, the default is
    0.5."""
    access: Annotated[str, one_of(("simultaneous", "shared"))] = "simultaneous"
    """Whether servers transmit at once, or take turns so that only interferers interfere."""
    stated_sigma_db: Sigma | None = Field(None, alias="sigma_db")
    """σ, the spread of local mean levels. If absent, a calibration's, or else 5.6."""
    sigma_by_class_db: dict[str, Sigma] | None = None
    """σ for classes of land cover, such as `{ forest = 7 }`."""
    correlation: Annotated[float, ranging((-1, 1))] = 0.0
    """Of the shadowing between every two signals."""
    uncertainty_db: Annotated[float, ranging((0, 60))] = 1.0
    """Taken off the wanted level, for reliability and margin. With `threshold_dbuv_m`, the default
    is 0."""
    fading: Annotated[str, one_of(FADINGS)] = "lognormal"
    """Of every signal. Lognormal is shadowing alone, and Rayleigh fast fading alone."""
    shape: float | None = None
    """Nakagami's m, Rice's K as a ratio, or Weibull's shape of the amplitude."""
    interferer_shape: float | None = None
    """The interferers', if it is not the same."""
    branches: Annotated[int, ranging((1, MOST_BRANCHES))] = 1
    """Of selection diversity, in both directions."""
    diversity: Annotated[str, one_of(DIVERSITIES)] = "s/i"
    """What the branch is selected on: signal over interference, or total power."""
    stated_method: Annotated[str, one_of(METHODS)] | None = Field(None, alias="method")
    """How reliability is computed. If absent, the first of these that can do the study."""
    count_servers: bool | None = None
    """Adds the layer `server_count`. If absent, it is added with [talkback]."""
    groups: Annotated[int, Field(ge=1)] = 1
    """How many equivalent interferers an approximation keeps."""
    draws: Annotated[int, ranging((1, 1_000_000))] = DEFAULT_DRAWS
    """For each cell, by Monte Carlo."""
    seed: Annotated[int, Field(ge=0)] = 0
    """For Monte Carlo."""

    @property
    def sigma_db(self) -> float:
        """As stated, or the default. A calibration's takes the default's place in a run."""
        return DEFAULT_SIGMA_DB if self.stated_sigma_db is None else self.stated_sigma_db

    @property
    def method(self) -> str:
        """As stated, or the one that a run tries first."""
        return self.stated_method or "equivalent"

    @property
    def required_db(self) -> float:
        """The required C/(I+N), whether it is given as a number or as a preset."""
        if self.criterion:
            return PRESETS[self.criterion].required_db
        assert self.required_cinr_db is not None
        return self.required_cinr_db

    def changed_keys(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Keys that are at their defaults follow a threshold of field strength in or out."""
        keys = super().changed_keys(changes)
        had_threshold = self.threshold_dbuv_m is not None
        if had_threshold == ("threshold_dbuv_m" in keys):
            return keys
        for key, at_the_median in AT_THE_MEDIAN.items():
            default = at_the_median if had_threshold else type(self).model_fields[key].default
            if key not in changes and keys[key] == default:
                del keys[key]
        return keys

    @model_validator(mode="before")
    @classmethod
    def _judge_a_field_at_the_median(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("threshold_dbuv_m") is not None:
            return AT_THE_MEDIAN | given
        return given

    @model_serializer(mode="wrap")
    def _write_keys_of_two_defaults(self, write: SerializerFunctionWrapHandler) -> Any:
        """Beside a threshold, a key that was left out as a default would be read as another."""
        keys = write(self)
        if keys.get("threshold_dbuv_m") is not None:
            keys |= {key: getattr(self, key) for key in AT_THE_MEDIAN}
        return keys

    @model_validator(mode="before")
    @classmethod
    def _forget_assumed_sigma(cls, given: Any) -> Any:
        """A summary gives the σ that its run used, and repeats it if the study stated none."""
        if isinstance(given, dict) and "assumed_sigma_db" in given:
            given = dict(given)
            if given.pop("assumed_sigma_db") == given.get("sigma_db"):
                given.pop("sigma_db", None)
        return given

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


def preset_bandwidth_khz(service: ServiceSettings) -> float | None:
    return PRESETS[service.criterion].bandwidth_khz if service.criterion else None


def check_bandwidth(receiver: ReceiverSettings, service: ServiceSettings) -> None:
    """The noise needs a bandwidth in some of its forms, which [receiver] or a preset may give."""
    preset_khz = preset_bandwidth_khz(service)
    if preset_khz and receiver.bandwidth_khz not in (None, preset_khz):
        raise ValueError(
            f"[receiver]: bandwidth_khz is {receiver.bandwidth_khz:g}, but criterion "
            f'"{service.criterion}" is for {preset_khz:g} kHz'
        )
    if receiver.environment and receiver.stated_noise_dbm is not None:
        raise ValueError(
            "[receiver]: noise_dbm is the whole noise; environment needs noise_figure_db or "
            "sensitivity_dbm in its place, and bandwidth_khz"
        )
    if preset_khz:
        return
    has_bandwidth = receiver.bandwidth_khz is not None
    if receiver.sensitivity_dbm is None and (receiver.noise_figure_db is not None) != has_bandwidth:
        raise ValueError("[receiver]: noise_figure_db and bandwidth_khz go together")
    if receiver.environment and not has_bandwidth:
        raise ValueError(
            "[receiver]: environment needs bandwidth_khz, and noise_figure_db or sensitivity_dbm"
        )
