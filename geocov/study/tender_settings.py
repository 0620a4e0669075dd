"""[[subscribers]] and [[requirements]]: who is to be served, and how well."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Self

import pydantic
from pydantic import AfterValidator, Field, field_validator, model_validator

from geocov.errors import suggest
from geocov.files.memory.inputs import InMemory
from geocov.files.text import check_name
from geocov.study.building_settings import BuildingLossSettings
from geocov.study.contour_keys import ContourNames
from geocov.study.data_keys import input_or_places, one_input
from geocov.study.network_settings import TalkbackSettings
from geocov.study.section import Section, one_of, problems, ranging
from geocov.study.settings import ReceiverSettings, ServiceSettings, check_bandwidth
from geocov.study.site import name_key

Name = Annotated[str, AfterValidator(lambda name: check_name(name, label=""))]
MOST_SUBSCRIBERS = 20
MOST_REQUIREMENTS = 200
DIRECTIONS = ("talk-out", "talk-back", "talk-in", "two-way")
TABLES: dict[str, type[Section]] = {
    "receiver": ReceiverSettings,
    "talkback": TalkbackSettings,
    "service": ServiceSettings,
}
"""The study's tables in which a subscriber may have keys of its own."""


class Subscriber(Section):
    """A kind of user, such as a portable indoors. A run maps each into `subscribers/NAME/`."""

    name: Name
    """As requirements and `--subscriber` name it."""
    receiver: dict[str, Any] | None = None
    """Keys of [receiver] that replace the study's own."""
    talkback: dict[str, Any] | None = None
    """Keys of [talkback] that replace the study's own."""
    service: dict[str, Any] | None = None
    """Keys of [service] that replace the study's own."""

    def tables(self, study: Section) -> dict[str, Any]:
        """A study's receiver, talkback and service, with this subscriber's keys laid over them."""
        tables: dict[str, Any] = {}
        for name, kind in TABLES.items():
            own, changes = getattr(study, name), getattr(self, name)
            keys = own.changed_keys(changes) if own and changes else changes
            try:
                tables[name] = kind.model_validate(keys) if keys else own
            except pydantic.ValidationError as error:
                raise ValueError(
                    f'subscriber "{self.name}": {name}: {problems(error, keys)}'
                ) from None
        try:
            check_bandwidth(tables["receiver"], tables["service"])
        except ValueError as error:
            raise ValueError(f'subscriber "{self.name}": {error}') from None
        return tables

    @field_validator("receiver")
    @classmethod
    def _hold_buildings(cls, keys: dict[str, Any] | None) -> dict[str, Any] | None:
        """A table of building loss may name a file, or hold polygons, so it is checked at once."""
        if not (keys and isinstance(table := keys.get("building_loss_db"), dict)):
            return keys
        try:
            return keys | {"building_loss_db": BuildingLossSettings.model_validate(table)}
        except pydantic.ValidationError as error:
            raise ValueError(f"building_loss_db: {problems(error, table)}") from None


class Requirement(Section):
    """One line of a tender: a subscriber's service, in one direction, over some ground."""

    alternatives: ClassVar = (
        ("area_reliability", "served_share"),
        ("zone", "contour", "route", "points"),
        ("by_demand", "route", "points"),
    )
    file_keys: ClassVar = {"zone": (), "route": (), "points": ()}

    name: Name
    """As the tender words it."""
    subscriber: str | None = None
    """The name of one of [[subscribers]]. If absent, the study's own [receiver]."""
    direction: Annotated[str, one_of(DIRECTIONS)] = "talk-out"
    """`talk-in` is another name for `talk-back`."""
    area_reliability: Annotated[float, ranging((0, 1))] | None = None
    """The least mean of reliability over the ground. This or `served_share` is required."""
    served_share: Annotated[float, ranging((0, 1))] | None = None
    """Or the least share of the ground that has the subscriber's `target_reliability`."""
    zone: Annotated[str | InMemory, one_input("zones")] | None = None
    """A file of polygons. With no zone, contour, route or points, the ground is the whole area."""
    zone_name: str | None = None
    """Only the polygons of this name, in the field `name`, `zone`, `label` or `id`."""
    zone_field: str | None = None
    """The field that has that name, if it is another."""
    contour: ContourNames | None = None
    """Or a zone that is a site's contour, or several, named as in [area]."""
    route: Annotated[str | InMemory, one_input("routes")] | None = None
    """A vector file of lines. Each km counts alike, or by its line's `weight`."""
    points: Annotated[str | InMemory | list[list[float]], input_or_places("points")] | None = None
    """A table or vector file of places, or a list of `[latitude, longitude]`. Each takes the value
    of its cell, and counts alike or by its `weight`."""
    by_demand: bool | None = None
    """`true` weighs the area, zone or contour by [demand], such as its people, and not by km²."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.area_reliability is None and self.served_share is None:
            raise ValueError("needs area_reliability or served_share, such as 0.95")
        if self.zone_name is not None and not self.zone:
            raise ValueError("zone_name goes with zone, which names the file of polygons")
        if self.zone_field and self.zone_name is None:
            raise ValueError("zone_field goes with zone_name")
        return self


Subscribers = Annotated[list[Subscriber], Field(max_length=MOST_SUBSCRIBERS)]
Requirements = Annotated[list[Requirement], Field(max_length=MOST_REQUIREMENTS)]


def subscriber_named(name: str, subscribers: Sequence[Subscriber]) -> Subscriber:
    """The subscriber of a name, in any letter case."""
    for subscriber in subscribers:
        if name_key(subscriber.name) == name_key(str(name)):
            return subscriber
    names = [subscriber.name for subscriber in subscribers]
    advice = suggest(name, names) if names else "the study has no [[subscribers]]"
    raise ValueError(f'there is no subscriber "{name}"; {advice}')


def check_tender(study: Any) -> None:
    """Check a study's subscribers and requirements against each other, and against its tables."""
    subscribers, requirements = study.subscribers or (), study.requirements or ()
    for kind, entries in ("subscribers", subscribers), ("requirements", requirements):
        names = [name_key(entry.name) for entry in entries]
        if twice := [entry.name for entry in entries if names.count(name_key(entry.name)) > 1]:
            raise ValueError(f'two {kind} are named "{twice[0]}"')
    own = {name: getattr(study, name) for name in TABLES}
    tables = {None: own} | {subscriber.name: subscriber.tables(study) for subscriber in subscribers}
    for each in tables.values():
        buildings = each["receiver"].building_loss_db
        if getattr(buildings, "classes", None) and not (study.clutter and study.clutter.source):
            raise ValueError("building_loss_db by class needs the land cover of a [clutter] table")
    for requirement in requirements:
        try:
            name = (
                requirement.subscriber
                and subscriber_named(requirement.subscriber, subscribers).name
            )
        except ValueError as error:
            raise ValueError(f'requirement "{requirement.name}": {error}') from None
        if requirement.direction != "talk-out" and not tables[name or None]["talkback"]:
            raise ValueError(
                f'requirement "{requirement.name}" is for {requirement.direction}, so it needs '
                "[talkback], or a talkback table in its subscriber"
            )
        if requirement.by_demand and not study.demand:
            raise ValueError(f'requirement "{requirement.name}": by_demand needs a [demand] table')
