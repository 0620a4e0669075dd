"""[receiver] building_loss_db, where it is a table."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import Discriminator, Tag, model_validator

from geocov.clutter.classes import NAMES, find_class
from geocov.errors import suggest
from geocov.files.memory.inputs import InMemory
from geocov.propagation.building_entry import BUILDING_TYPES
from geocov.study.data_keys import one_input
from geocov.study.section import FORMS, Section, one_of, ranging

LOSS_RANGE_DB = (0, 100)
Loss = Annotated[float, ranging(LOSS_RANGE_DB)]


class BuildingLossSettings(Section):
    """A building loss in dB that differs from place to place, or that ITU-R P.2109 gives."""

    alternatives: ClassVar = (
        *(("p2109", key) for key in ("classes", "polygons", "elsewhere")),
        ("inside", "field"),
    )
    file_keys: ClassVar = {"polygons": ()}

    classes: dict[str, Loss] | None = None
    """By class of land cover. The classes may also stand as keys of this table itself, as in
    `{ commercial = 25, elsewhere = 12 }`."""
    polygons: Annotated[str | InMemory, one_input("buildings")] | None = None
    """A file of polygons, whose losses take the place of the classes'. Of several, the greatest."""
    inside: Loss | None = None
    """Within every polygon."""
    field: str | None = None
    """Or the field with each polygon's own loss, if it is not `building_loss_db` or `loss_db`."""
    elsewhere: Loss | None = None
    """In no polygon and no listed class. If absent, 0: outdoors."""
    p2109: Annotated[str, one_of(BUILDING_TYPES)] | None = None
    """The kind of building. It gives the median loss and, unless that is stated, its spread."""
    percent: Annotated[float, ranging((1, 99))] | None = None
    """With `p2109`, take instead the one loss that this share of places does not exceed."""

    @model_validator(mode="before")
    @classmethod
    def _gather_classes(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        names = [name for name in given if name not in cls.model_fields]
        for name in names:
            if find_class(str(name)) is None:
                advice = suggest(name, [*cls.model_fields, *NAMES])
                raise ValueError(f'"{name}" is no key and no class of land cover; {advice}')
        if not names or not isinstance(given.get("classes") or {}, dict):
            return given
        classes = (given.get("classes") or {}) | {name: given[name] for name in names}
        return {key: given[key] for key in given if key not in names} | {"classes": classes}

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        for name in self.classes or ():
            if find_class(name) is None:
                raise ValueError(f'unknown class "{name}"; {suggest(name, NAMES)}')
        if len(set(map(find_class, self.classes or ()))) < len(self.classes or ()):
            raise ValueError("names a class twice")
        if not (self.classes or self.polygons or self.p2109):
            raise ValueError("needs classes, polygons or p2109; or give one number")
        if not self.polygons and (self.inside is not None or self.field):
            raise ValueError("inside and field go with polygons")
        if self.percent is not None and not self.p2109:
            raise ValueError("percent goes with p2109")
        return self


def _form(value: object) -> str:
    return FORMS[isinstance(value, dict | BuildingLossSettings)]


BuildingLoss = Annotated[
    Annotated[Loss, Tag(FORMS[0])] | Annotated[BuildingLossSettings, Tag(FORMS[1])],
    Discriminator(_form),
]
