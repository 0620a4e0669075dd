"""[demand]: what a network is there to serve."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from geocov.clutter.classes import NAMES, find_class
from geocov.errors import suggest
from geocov.files.memory.inputs import InMemory
from geocov.study.data_keys import one_input
from geocov.study.section import Section, ranging


class DemandSettings(Section):
    """What counts as served. Without it, every km² of the area counts alike."""

    alternatives: ClassVar = (
        ("land", "population", "classes", "points"),
        ("land", "population", "classes", "routes"),
    )
    file_keys: ClassVar = {"population": (), "points": (), "routes": ()}

    land: bool | None = None
    """`true` leaves out water: what the land cover calls water or, where there is none, ground at
    sea level."""
    population: Annotated[str | InMemory, one_input("population")] | None = None
    """A raster of people in each pixel."""
    per_km2: bool | None = None
    """`true` if that raster holds a density instead: people in each km²."""
    classes: dict[str, Annotated[float, ranging((0, 1e12))]] | None = None
    """The weight of a km² of each class of land cover, such as `{ residential = 5, open = 1 }`.
    Other classes count for nothing."""
    points: Annotated[str | InMemory, one_input("points")] | None = None
    """A table or vector file of places. Each counts by its weight, or else as 1."""
    routes: Annotated[str | InMemory, one_input("routes")] | None = None
    """A vector file of lines. Each km counts by its line's weight, or else as 1."""
    weight: str | None = None
    """The column of weights of points and routes, if it is not headed `weight`."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The headings of the points' `lat` and `lon`, if they cannot be guessed."""

    @field_validator("classes")
    @classmethod
    def _check_classes(cls, weights: dict[str, float] | None) -> dict[str, float] | None:
        if weights is None:
            return None
        for name in weights:
            if find_class(name) is None:
                raise ValueError(f'unknown class "{name}"; {suggest(name, NAMES)}')
        if len(set(map(find_class, weights))) < len(weights):
            raise ValueError("names a class twice")
        if not any(weights.values()):
            raise ValueError("needs a class with a weight over 0")
        return weights

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.weight and not (self.points or self.routes):
            raise ValueError("weight goes with points or routes")
        if self.per_km2 and not self.population:
            raise ValueError("per_km2 goes with population")
        if self.columns and not self.points:
            raise ValueError("columns goes with points")
        return self
