"""[optimize]: what the optimiser may change, and what it must achieve."""

from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, Field, model_validator

from geocov.files.memory.inputs import InMemory
from geocov.study.contour_keys import ContourNames
from geocov.study.data_keys import one_input
from geocov.study.section import Section, one_of, ranging
from geocov.units import FREQUENCY_RANGE_MHZ, HEIGHT_RANGE_M

HILLTOPS = "hilltops"
MOST_CANDIDATES = 2000
MOST_CHANNELS = 200
MEASURES = ("served_share", "area_reliability", "requirements")
GOALS = ("add_sites", "target_share", "target_area_reliability", "budget")
POWER_BOUNDS = ("erp_w", "erp_dbw", "eirp_dbm", "power_w")


def _bounds(lowest: float, highest: float, may_wrap: bool = False) -> AfterValidator:
    def check(bounds: list[float]) -> list[float]:
        is_pair = len(bounds) == 2 and all(lowest <= bound <= highest for bound in bounds)
        if not is_pair or (bounds[0] > bounds[1] and not may_wrap):
            raise ValueError(
                f"must be [least, greatest], from {lowest:g} to {highest:g}, not {bounds}"
            )
        return bounds

    return AfterValidator(check)


class AdjustSettings(Section):
    """What may be changed at each server that is not locked, each as `[least, greatest]`."""

    alternatives: ClassVar = (POWER_BOUNDS,)

    erp_w: Annotated[list[float], _bounds(1e-6, 1e8)] | None = None
    """Radiated power. A site keeps the form in which it gives its own."""
    erp_dbw: Annotated[list[float], _bounds(-100, 80)] | None = None
    """The same, in dBW."""
    eirp_dbm: Annotated[list[float], _bounds(-70, 112)] | None = None
    """The same, against an isotropic antenna."""
    power_w: Annotated[list[float], _bounds(1e-6, 1e8)] | None = None
    """Or the power into the feeder, for sites that have a gain."""
    height_m: Annotated[list[float], _bounds(*HEIGHT_RANGE_M)] | None = None
    """Above ground. Five heights are tried, and each has its paths traced."""
    azimuth_deg: Annotated[list[float], _bounds(-360, 360, may_wrap=True)] | None = None
    """Clockwise from the first to the second: `[0, 360]`, or `[300, 60]` for the north."""
    downtilt_deg: Annotated[list[float], _bounds(-90, 90)] | None = None
    """For antennas that have a vertical pattern."""


class ProtectSettings(Section):
    """A neighbour, and how much of the ground that it would serve our servers may spoil."""

    alternatives: ClassVar = (("max_loss_share", "max_loss_km2"), ("radius_km", "contour"))

    site: str
    """An interferer or a server of the study. It is never changed."""
    max_loss_share: Annotated[float, ranging((0, 1))] | None = None
    """As a share of that ground. One of the two limits is required."""
    max_loss_km2: Annotated[float, Field(ge=0)] | None = None
    """Or as an area."""
    radius_km: Annotated[float, Field(gt=0, le=700)] | None = None
    """Its ground is sought this far around it. If absent, within the study's area."""
    contour: ContourNames | None = None
    """Or within a contour, named as in [area]. The site's own name gives its service contour."""

    @model_validator(mode="after")
    def _check_limit(self) -> Self:
        if self.max_loss_share is None and self.max_loss_km2 is None:
            raise ValueError("needs max_loss_share or max_loss_km2")
        return self


class OptimizeSettings(Section):
    """For `geocov optimize`. A run ignores it."""

    alternatives: ClassVar = (GOALS,)
    file_keys: ClassVar = {"candidates": (HILLTOPS,), "allowed": ()}

    candidates: Annotated[str | InMemory, one_input("candidates")] | None = None
    """Where sites may be built: a site table, which may have a column of costs; or `hilltops`.
    Either takes [site_defaults]."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The table's headings, as [columns] gives those of the sites, with `cost` too."""
    site_cost: Annotated[float, ranging((0, 1e15))] | None = None
    """Of a candidate that has no cost of its own. If none has any, each costs 1."""
    allowed: Annotated[str | InMemory, one_input("allowed-ground")] | None = None
    """A file of polygons, outside which nothing is built. Without it, hilltops are sought in the
    study's area."""
    max_hilltops: Annotated[int, ranging((1, MOST_CANDIDATES))] = 200
    """They are kept far enough apart that there are no more than this."""

    add_sites: Annotated[int, ranging((0, MOST_CANDIDATES))] | None = None
    """Build this many, or fewer if more would not help."""
    target_share: Annotated[float, ranging((0, 1))] | None = None
    """Or build the fewest, or the cheapest, that serve this share of the demand."""
    target_area_reliability: Annotated[float, ranging((0, 1))] | None = None
    """Or those that give this mean of reliability over the demand."""
    budget: Annotated[float, Field(ge=0)] | None = None
    """Or spend no more than this. With none of these four, build the cheapest that meet every one
    of the study's [[requirements]]."""
    measure: Annotated[str, one_of(MEASURES)] | None = None
    """What `add_sites`, `budget`, channels and settings are to make the most of. If absent, what
    the target is for; or else `served_share`."""
    any_site_may_fail: bool = False
    """Each figure counts as it stands with the worst single site off, in a simulcast group too."""

    channels_mhz: (
        Annotated[
            list[Annotated[float, ranging(FREQUENCY_RANGE_MHZ)]],
            Field(min_length=1, max_length=MOST_CHANNELS),
        ]
        | None
    ) = None
    """Put every server that is not locked on one of these. A simulcast group stays on one."""
    locked: list[str] = Field(default_factory=list)
    """The names of sites and candidates that keep their channel, power, height and aim."""
    adjust: AdjustSettings | None = None

    objective: Annotated[str, one_of(("reliability", "expected_reliability"))] = "reliability"
    """The layer that must reach the target reliability for a place to be served."""
    two_way: bool | None = None
    """Whether talk-back must reach it too. If absent, it must where there is [talkback]."""
    min_servers: Annotated[int, ranging((1, 4))] = 1
    """A place counts only if this many sites each serve it."""
    linked: Annotated[str, one_of(("new", "all"))] | None = None
    """`new` joins each new site to one of the study's own, by links that work both ways, directly
    or through other new sites. `all` joins every server into one network, which places relays."""
    link_margin_db: Annotated[float, ranging((-200, 200))] = 0.0
    """The margin at which such a link counts as working."""
    link_chance: Annotated[float, ranging((0, 1))] | None = None
    """The chance of working that it must also have each way, given the model's measured error. If
    absent, only a hop that Anderson 2D's fault behind a flat ridge lets through is held to 0.5."""
    protect: Annotated[list[ProtectSettings], Field(max_length=20)] = Field(default_factory=list)

    seed: Annotated[int, Field(ge=0)] = 0
    """Of the sample of cells, and of the search."""
    effort: Annotated[float, ranging((0, 1000))] = 1.0
    """How long to go on looking for a better answer, as a multiple of the usual."""
    time_limit_s: Annotated[float, Field(gt=0)] | None = None
    """The search ends by then, once it has a first answer. The full run comes after it."""

    @property
    def has_goal(self) -> bool:
        """Whether one of its own keys says how much to build."""
        return any(getattr(self, key) is not None for key in GOALS)
