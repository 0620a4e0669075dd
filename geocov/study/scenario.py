"""The scenario file of a congested band, whose parts a study's [background] shares."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from geocov.errors import check_choice
from geocov.files.memory.inputs import InMemory
from geocov.stats.distribution import DEFAULT_STEP_DB, STEP_RANGE_DB
from geocov.study.data_keys import one_input
from geocov.study.section import Section, ranging

MOST_ON = 500
Decibels = Annotated[float, ranging((-400, 400))]
Level = Annotated[float, ranging((-400, 100))]
"""In dBW. Anything higher has lost its minus sign."""
Sigma = Annotated[float, ranging((0, 40))]
Length = Annotated[float, Field(gt=0, le=1e7)]
Weights = Annotated[list[Annotated[float, Field(ge=0)]], Field(max_length=100_000)]


class TaggedSection(Section):
    """A table whose `kind` says which of its keys it needs, and which it may have."""

    needs: ClassVar[dict[str, tuple[tuple[str, ...], tuple[str, ...]]]]
    kind: str
    """Which distribution it is."""

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        check_choice("kind", self.kind, self.needs)
        needed, optional = self.needs[self.kind]
        given = {name for name, value in self if value is not None} - {"kind"}
        if lacking := [name for name in needed if name not in given]:
            raise ValueError(f'"{self.kind}" needs {" and ".join(lacking)}')
        if extra := sorted(given - {*needed, *optional}):
            raise ValueError(f'"{self.kind}" has no {extra[0]}')
        return self


def _check_table(values: list[Any] | None, weights: list[float] | None, more: int = 0) -> None:
    if values is not None and weights is not None:
        if not sum(weights) > 0:
            raise ValueError("the table or histogram is empty: it needs a weight above 0")
        if len(values) != len(weights) + more:
            raise ValueError(
                f"{len(weights)} weights need {len(weights) + more} values, not {len(values)}"
            )


class Distances(TaggedSection):
    """A distribution of distance."""

    needs: ClassVar = {
        "fixed": (("km",), ()),
        "uniform": (("min_km", "max_km"), ()),
        "annulus": (("min_km", "max_km"), ()),
        "random-walk": (("scale_km",), ("offset_km", "min_km", "max_km")),
        "table": (("values_km", "weights"), ()),
    }

    km: Length | None = None
    """The one distance."""
    min_km: Annotated[float, ranging((0, 1e7))] | None = None
    """The least."""
    max_km: Length | None = None
    """The greatest."""
    scale_km: Length | None = None
    """Of a random walk."""
    offset_km: Annotated[float, ranging((0, 1e7))] | None = None
    """From the receiver to the walk's centre."""
    values_km: list[Length] | None = None
    """A table's distances."""
    weights: Weights | None = None
    """A weight for each."""

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.min_km is not None and self.max_km is not None and self.min_km >= self.max_km:
            raise ValueError(
                f"the inner min_km, {self.min_km:g}, must be less than the outer max_km"
            )
        _check_table(self.values_km, self.weights)
        return self


class Levels(TaggedSection):
    """A distribution of received level."""

    needs: ClassVar = {
        "normal": (("mean_dbw",), ("sigma_db",)),
        "exponential": (("mean_dbw",), ()),
        "bimodal": (("mean_dbw", "second_dbw", "second_share"), ("sigma_db", "second_sigma_db")),
        "class-a": (("mean_dbw", "index", "gamma"), ()),
        "table": (("values_dbw", "weights"), ()),
        "histogram": (("edges_dbw", "weights"), ()),
        "file": (("file",), ()),
        "results": (("folder",), ("sigma_db",)),
    }

    file_keys: ClassVar = {"file": (), "folder": ()}

    kind: str = "normal"
    """Which distribution it is."""
    mean_dbw: Level | None = None
    """The mean in dB; for `exponential` and `class-a`, that of the power."""
    sigma_db: Sigma | None = None
    """The standard deviation."""
    second_dbw: Level | None = None
    """The mean of a second peak."""
    second_sigma_db: Sigma | None = None
    """Its standard deviation; if absent, that of the first."""
    second_share: Annotated[float, ranging((0, 1))] | None = None
    """Its share of the time."""
    index: Annotated[float, ranging((1e-6, 100))] | None = None
    """Class A's impulsive index, A."""
    gamma: Annotated[float, ranging((1e-15, 1e6))] | None = None
    """Class A's ratio of Gaussian to impulsive power, Γ."""
    values_dbw: list[Level] | None = None
    """A table's levels."""
    edges_dbw: list[Level] | None = None
    """A histogram's edges."""
    weights: Weights | None = None
    """A weight for each level or bin."""
    file: Annotated[str | InMemory, one_input("levels")] | None = None
    """A table of `level_dbw` or `level_dbm`, and `count`."""
    folder: str | None = None
    """A study's results, whose signal over its area is a scenario's wanted level."""

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        _check_table(self.values_dbw, self.weights)
        _check_table(self.edges_dbw, self.weights, more=1)
        return self


class Loss(Section):
    """Path loss that is normal about a + b log₁₀(km)."""

    a_db: Decibels
    """The loss at 1 km."""
    b_db: Annotated[float, ranging((1, 100))]
    """Its growth in each decade of distance."""
    sigma_db: Sigma = 0.0
    """Its standard deviation."""


class Signal(Section):
    """A received level: from power, loss and distance, or else given whole."""

    erp_dbw: Level | None = None
    """The transmitter's mean power."""
    erp_sigma_db: Sigma = 0.0
    """Its standard deviation."""
    loss: Loss | None = None
    distance: Distances | None = None
    level: Levels | None = None

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        parts = [self.erp_dbw is not None, bool(self.loss), bool(self.distance)]
        if any(parts) if self.level else not all(parts):
            raise ValueError("needs erp_dbw, loss and distance; or else level alone")
        return self


class Category(Signal):
    """Interferers of one kind: the level of each, and how many are on."""

    alternatives: ClassVar = (("traffic", "always_on", "on_weights"),)

    name: str = "interferers"
    """For the reader."""
    rejection_db: Decibels = 0.0
    """Taken off each one's level, as for another channel."""
    processing_gain_db: Decibels = 0.0
    """Taken off likewise."""
    traffic: Annotated[float, ranging((0, 300))] | None = None
    """The mean number that are on, which is Poisson."""
    links: Annotated[int, ranging((0, MOST_ON))] | None = None
    """How many links there are, if `traffic` is that of each."""
    max_on: Annotated[int, ranging((1, MOST_ON))] | None = None
    """No more than this are on at once."""
    always_on: Annotated[int, ranging((0, MOST_ON))] | None = None
    """A fixed number that are on."""
    on_weights: Annotated[Weights, Field(max_length=MOST_ON)] | None = None
    """A weight for none being on, for one, for two and so on."""

    @model_validator(mode="after")
    def _check_discipline(self) -> Self:
        if self.traffic is None and (self.links is not None or self.max_on):
            raise ValueError("links and max_on go with traffic")
        if self.traffic is None and self.always_on is None and self.on_weights is None:
            raise ValueError("needs traffic, always_on or on_weights")
        if self.links is not None and (self.traffic or 0.0) > 1.0:
            raise ValueError("with links, traffic is that of each one, so 1 at most")
        _check_table(self.on_weights, self.on_weights)
        return self


class Background(Section):
    """Noise and interferers that have no known place. They add to the receiver's noise."""

    noise: Levels | None = None
    interferers: Annotated[list[Category], Field(max_length=200)] = Field(default_factory=list)


class Scenario(Background):
    format_version: Literal[1] = 1
    name: str = "scenario"
    step_db: Annotated[float, ranging(STEP_RANGE_DB)] = DEFAULT_STEP_DB
    required_db: Decibels = 17.0
    wanted: Signal
    noise: Levels
