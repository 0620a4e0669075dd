"""An acceptance plan, as plan.json holds it."""

import json
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import pandas as pd
import pydantic
from pydantic import BaseModel, ConfigDict, Field

from geocov.analysis.acceptance.sizing import AcceptanceCriterion
from geocov.analysis.field_log import FieldReceiver
from geocov.errors import InputError
from geocov.files.text import read_text
from geocov.geodesy import Position, Projection, utm_crs
from geocov.grid.grid import Grid
from geocov.measures import Measures
from geocov.notebook import ShownAsTables

PLAN = "plan.json"
MOST_CELLS = 4_000_000
"""Of the lattice around the service area."""
LARGEST_FILE_BYTES = 600_000_000
WATER = "water"
NO_ROAD = "no road"
REASONS = (WATER, NO_ROAD)
"""For which a tile is marked as inaccessible."""
_UNSTATED = {"subscriber": None, "requirement": None, "units": "metric", "on_roads": False}
"""Keys that plan.json has only if their values are not these."""

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-360, le=360)]


class _Part(BaseModel):
    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, defer_build=True, arbitrary_types_allowed=True
    )


class Lattice(_Part):
    """The tiles' grid, in the UTM zone of the plan's centre."""

    left: float
    top: float
    width: Annotated[int, Field(gt=0)]
    height: Annotated[int, Field(gt=0)]


class PlanSite(_Part):
    """Enough of a transmitter to tell what free space allows."""

    lat: Latitude
    lon: Longitude
    frequency_mhz: Annotated[float, Field(gt=0)]
    eirp_dbm: float


class _Place(_Part):
    tile: int
    row: int
    col: int
    lat: Latitude
    lon: Longitude
    reliability: float
    expected_reliability: float | None = None
    building_loss_db: float | None = None
    threshold_dbm: float | None = None
    road: str | None = None
    inaccessible: Literal["", "water", "no road"] | None = None


class AcceptancePlan(_Part, ShownAsTables):
    """The tiles of an acceptance test. Its attributes are the keys of plan.json.

    Attributes:
        format_version: 2 if any tile is marked as inaccessible or has its own threshold; else 1.
        subscriber: Whose service is tested, if not that of the study's [receiver].
        requirement: The one that is tested, if one was named.
        units: Those in which a person reads the plan: "metric" or "us".
        tiles: How many there are, with any that are marked. It is at least `tiles_needed`.
        tile_m: Their side.
        layer: The result's layer that gave `predicted_reliability`.
        on_roads: Whether the places lie on roads.
        predicted_reliability: The share of the accessible places that are predicted to pass.
        expected_reliability: The same with the model's own error, or None if that is not known.
        expected_reliability_note: A sentence on the difference, or on why there is no such figure.
        threshold_dbm: The level that passes, with the receiver as `readings_taken` describes it.
            If the places have their own, it is that behind the greatest median building loss.
        receiver: The study's. The first release did not record it.
        level_limits: What the study requires that a level alone does not show.
        places: A row for each tile: tile, row, col, lat, lon and reliability. Where they apply,
            it has expected_reliability; the tile's own building_loss_db and threshold_dbm; the
            name of its road; and inaccessible, which is "water", "no road" or else "".
        road_lines: The roads, as shapely lines for the printed map. They are not stored.
        input_files: Those that no output may replace. They are not stored.
    """

    _shown_first: ClassVar = (
        "name",
        "subscriber",
        "requirement",
        "tiles",
        "tile_m",
        "layer",
        "predicted_reliability",
        "expected_reliability",
        "threshold_dbm",
        "readings_taken",
        "places",
    )

    format_version: Literal[1, 2]
    name: str
    subscriber: str | None = None
    requirement: str | None = None
    units: str = "metric"
    versions: dict[str, str]
    credits: tuple[str, ...] = ()
    criterion: AcceptanceCriterion
    tiles_needed: int
    tiles: int
    tile_m: Annotated[float, Field(gt=0)]
    seed: int
    layer: str = "reliability"
    on_roads: bool = False
    predicted_reliability: float
    expected_reliability: float | None = None
    expected_reliability_note: str | None = None
    threshold_dbm: float
    readings_taken: str | None = None
    receiver: FieldReceiver | None = None
    level_limits: tuple[str, ...] = ()
    sites: tuple[PlanSite, ...] = Field(default=(), repr=False)
    centre: tuple[Latitude, Longitude]
    lattice: Lattice
    places: pd.DataFrame = Field(repr=False)
    road_lines: tuple[Any, ...] = Field(default=(), exclude=True, repr=False)
    input_files: tuple[Path, ...] = Field(default=(), exclude=True, repr=False)

    @pydantic.field_validator("places", mode="before")
    @classmethod
    def _read_places(cls, places: Any) -> pd.DataFrame:
        if isinstance(places, pd.DataFrame):
            return places
        checked = pydantic.TypeAdapter(list[_Place]).validate_python(places)
        return pd.DataFrame(place.model_dump(exclude_none=True) for place in checked)

    @pydantic.field_serializer("places")
    def _write_places(self, places: pd.DataFrame) -> Any:
        return places.to_dict("records")

    @pydantic.model_validator(mode="after")
    def _check_places(self) -> Self:
        places = self.places
        if places.empty or places["tile"].duplicated().any():
            raise ValueError("it must have places, each with its own tile number")
        on_lattice = tile_grid(self).box.holds(places["col"].to_numpy(), places["row"].to_numpy())
        if not on_lattice.all() or places.duplicated(["row", "col"]).any():
            raise ValueError("each place must have its own row and column of the lattice")
        if self.lattice.width * self.lattice.height > MOST_CELLS:
            raise ValueError("its lattice is too large")
        if places.filter(["threshold_dbm", "building_loss_db", "inaccessible"]).isna().any().any():
            raise ValueError("its places must all have the same keys")
        if self.has_tile_thresholds and self.receiver is None:
            raise ValueError("places with their own thresholds need a receiver")
        if self.has_tile_thresholds != ("building_loss_db" in places):
            raise ValueError("a place's threshold_dbm and building_loss_db go together")
        return self

    @property
    def marked(self) -> dict[int, str]:
        """The tiles that are inaccessible from the start, each with its reason."""
        if "inaccessible" not in self.places:
            return {}
        reasons = self.places.set_index("tile")["inaccessible"]
        return dict(reasons[reasons != ""].items())

    @property
    def accessible_tiles(self) -> int:
        """How many tiles are not marked. A verdict needs about `tiles_needed` of them."""
        return len(self.places) - len(self.marked)

    @property
    def has_tile_thresholds(self) -> bool:
        """Whether each of the `places` has its own `threshold_dbm`."""
        return "threshold_dbm" in self.places

    def to_dict(self) -> dict[str, Any]:
        """As plan.json and `--json` have it."""
        unstated = {key for key, value in _UNSTATED.items() if getattr(self, key) == value}
        return self.model_dump(mode="json", exclude=unstated)


def measures_for(plan: AcceptancePlan) -> Measures:
    """The units in which a person reads a plan and its outcome."""
    return Measures(plan.units)


def accessible_places(plan: AcceptancePlan) -> pd.DataFrame:
    """Those of a plan's places that a crew is to visit."""
    return plan.places[~plan.places["tile"].isin(list(plan.marked))]


def tile_projection(centre: Position) -> Projection:
    """Squares in UTM are equal on the ground to a part in a thousand."""
    return Projection(utm_crs(centre), centre)


def tile_grid(plan: AcceptancePlan) -> Grid:
    """A cell is a tile."""
    return Grid(
        projection=tile_projection(Position(*plan.centre)),
        left=plan.lattice.left,
        top=plan.lattice.top,
        step=plan.tile_m,
        width=plan.lattice.width,
        height=plan.lattice.height,
        resolution_m=plan.tile_m,
    )


def read_plan(path: Path) -> AcceptancePlan:
    """From its folder, or any of its files."""
    if path.is_dir():
        path = path / PLAN
    elif path.stem == "plan":
        path = path.with_name(PLAN)
    refusal = f"{path} is not a plan that this geocov reads"
    advice = "write one with geocov acceptance plan"
    try:
        keys = json.loads(read_text(path, LARGEST_FILE_BYTES)[0])
        return AcceptancePlan.model_validate({**keys, "road_lines": (), "input_files": (path,)})
    except InputError as error:
        raise InputError(f"{error}; {advice}") from None
    except pydantic.ValidationError as error:
        problem = error.errors()[0]
        place = ".".join(map(str, problem["loc"])) or "as a whole"
        raise InputError(f"{refusal} ({place}: {problem['msg']}); {advice}") from None
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise InputError(f"{refusal}; {advice}") from None
