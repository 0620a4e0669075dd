"""A result's figures and how it was made, as summary.json holds them."""

import json
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field

from geocov.errors import check_choice
from geocov.measures import Measures
from geocov.notebook import ShownAsTables


class Record(BaseModel):
    """Keys that a later release adds are kept, so that a stored summary opens whole."""

    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True, populate_by_name=True)


class InputFile(Record):
    role: str
    path: str
    bytes: int


class GridSummary(Record):
    crs: str
    resolution_m: float
    width: int
    height: int
    bounds: tuple[float, float, float, float]
    """Left, bottom, right and top, in the units of the CRS."""
    centre: tuple[float, float]
    """Latitude and longitude."""
    cells: int
    """Those inside the area."""


class LayerSummary(Record):
    description: str
    unit: str


class Coverage(Record):
    """The whole area, by one layer of reliability."""

    area_km2: float
    served_km2: float
    area_reliability: float


class DemandSummary(Record):
    """What the network is there to serve, and how much of it has the target reliability."""

    kind: str
    """area, land, population, classes, points, routes, or points and routes."""
    unit: str
    total: float
    served: float
    served_share: float
    other_shares: dict[str, float]
    """The share that is served by each other layer of reliability."""

    def share_by(self, layer: str) -> float:
        """The share of the demand that is served, by any of the result's layers of reliability."""
        return self.served_share if layer == "reliability" else self.other_shares[layer]


class ReliabilityBand(Record):
    lowest: float = Field(alias="from")
    area_km2: float


class FieldLevel(Record):
    """The part of the area where the best server's median field, outdoors, reaches a level."""

    level_dbuv_m: float
    area_km2: float
    population: float | None = None
    """If the study's [demand] is a population."""
    demand: float
    """In the unit of the summary's `demand`."""


class ContourOutline(Record):
    """A site's contour, as the run took it."""

    site: str
    kind: str
    """service or interference."""
    wkt: str
    """Its polygon in WGS 84, as well-known text."""


class SiteSummary(Record):
    """Its areas are those where it is the best server."""

    id: int
    """Its number in the layer best_server."""
    name: str
    lat: float
    lon: float
    frequency_mhz: float
    role: str
    noise_dbm: float
    eirp_dbm: float | None
    ground_m: float
    height_m: float
    area_km2: float
    served_km2: float
    area_reliability: float | None
    path_loss_file: str | None = None


class RequirementSummary(Record):
    """How a design stands against one requirement. Its figures are from 0 to 1."""

    name: str
    subscriber: str | None
    """None for the study's own [receiver]."""
    direction: str
    """talk-out, talk-back or two-way."""
    over: str
    """Its ground, in words."""
    measure: str
    """area_reliability; or served_share, of the ground that has `target_reliability`."""
    target_reliability: float
    required: float
    achieved: float
    met: bool
    expected: float | None
    """The same measure with the model's measured error, if it has one. It does not decide `met`."""


class Summary(Record, ShownAsTables):
    """A result's figures, and how it was made. Its attributes are the keys of summary.json.

    It has no clock time, so that a rerun writes the same bytes.

    Attributes:
        area_km2: Of the whole area.
        served_km2: Where reliability is at `target_reliability` or better.
        area_reliability: The mean reliability over the area.
        other_reliabilities: Those three figures for each other layer of reliability.
        sites: The same for each site, where it is the best server.
        demand: Its `total`, and the `served` and `served_share` of it. Older results have none.
        threshold_dbuv_m: The field strength that gives service, if the study states one.
        field_levels: For each `level_dbuv_m`, the `area_km2` and `population` at or above it.
        contours: Those that are its area, its requirements' zones, or drawn on its maps.
        expected_reliability_note: How that figure differs, or why there is none.
        expected_reliability_limit: How the study lies beyond what was measured, if it does.
        settings: The study, as `Study.from_dict` takes it.
        requirements: Each with its `name`, the figure `required`, that `achieved`, whether it is
            `met`, and the figure `expected` with the model's error.
        subscribers: Each one's own summary, by its name.
        subscriber: In such a summary, whose it is.
        unread_inputs: The files that the study names, but that the run had no need of.
        outputs: The files that were written, relative to their folder.
    """

    _shown_first: ClassVar = (
        "name",
        "subscriber",
        "requirements",
        "area_km2",
        "served_km2",
        "target_reliability",
        "area_reliability",
        "threshold_dbuv_m",
        "field_levels",
        "other_reliabilities",
        "expected_reliability_note",
        "sites",
    )
    _not_shown: ClassVar = ("settings", "contours")

    format_version: int
    name: str
    versions: dict[str, str]
    settings: dict[str, Any]
    inputs: tuple[InputFile, ...]
    grid: GridSummary
    layers: dict[str, LayerSummary]
    credits: tuple[str, ...]
    warnings: tuple[str, ...]
    method: str
    required_cinr_db: float
    sigma_db: float
    target_reliability: float
    area_km2: float
    served_km2: float
    area_reliability: float
    reliability_bands: tuple[ReliabilityBand, ...]
    other_reliabilities: dict[str, Coverage]
    sites: tuple[SiteSummary, ...]
    demand: DemandSummary | None = None
    threshold_dbuv_m: float | None = None
    field_levels: tuple[FieldLevel, ...] = ()
    contours: tuple[ContourOutline, ...] = Field((), repr=False)
    expected_reliability_note: str | None = None
    expected_reliability_limit: str | None = None
    requirements: tuple[RequirementSummary, ...] = ()
    subscribers: dict[str, "Summary"] = Field(default_factory=dict, repr=False)
    subscriber: str | None = None
    unread_inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()

    @property
    def expected(self) -> Coverage | None:
        """The area's figures by `expected_reliability`, if the result has that layer."""
        return self.other_reliabilities.get("expected_reliability")

    def coverage(self, layer: str) -> Coverage:
        """The area's figures by one of the result's layers of reliability.

        Args:
            layer: Such as "reliability" or "two_way_reliability".

        Returns:
            The area, the part of it that is served, and the mean reliability.
        """
        if layer != "reliability":
            return self.other_reliabilities[
                check_choice("layer", layer, ["reliability", *self.other_reliabilities])
            ]
        return Coverage(
            area_km2=self.area_km2,
            served_km2=self.served_km2,
            area_reliability=self.area_reliability,
        )

    def to_json(self) -> str:
        """The text of summary.json."""
        keys = self.model_dump(by_alias=True, exclude_defaults=True)
        return json.dumps(keys, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def measures_in(summary: Summary) -> Measures:
    """The units in which a person reads a result's figures."""
    names = [summary.name, *summary.subscribers, *(site.name for site in summary.sites)]
    return Measures(summary.settings.get("units", "metric")).keeping(names)
