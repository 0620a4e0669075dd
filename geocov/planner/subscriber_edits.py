"""Changing, adding and deleting subscribers. Their requirements follow them."""

from collections.abc import Collection
from typing import Any, Literal

from pydantic import Field

from geocov.errors import InputError
from geocov.files.text import listed
from geocov.planner.edits import (
    Cause,
    Edited,
    Keys,
    Request,
    check_building_loss,
    check_text,
    unused_name,
)
from geocov.study.schema import Study, find_subscriber
from geocov.study.section import overlaid
from geocov.study.site import name_key
from geocov.study.tender_settings import MOST_SUBSCRIBERS, TABLES, Requirement, Subscriber


class ChangeSubscriber(Request):
    action: Literal["change_subscriber"]
    number: int = Field(ge=1)
    """Its place in the study's list, which a renaming does not change."""
    table: Literal["receiver", "talkback", "service"] | None = None
    """None for its name."""
    keys: Keys = Field(min_length=1)
    """None removes a key, so that the subscriber has the study's own."""

    def apply(self, study: Study, known_files: Collection[str]) -> Edited:
        check_text(self.keys)
        subscribers: list[Any] = list(study.subscribers or ())
        if self.number > len(subscribers):
            raise InputError("that subscriber has been deleted")
        old = subscribers[self.number - 1]
        requirements = study.requirements
        if self.table:
            changes: dict[str, Any] = {self.table: self._own_keys(old, self.table)}
        elif name := self.keys.get("name"):
            changes = {"name": name}
            requirements = requirements and [
                each.model_copy(update={"subscriber": name}) if _is_for(each, old) else each
                for each in requirements
            ]
        else:
            raise InputError("name: is required")
        subscribers[self.number - 1] = dict(old) | changes
        changed = study.replace(subscribers=subscribers, requirements=requirements)
        table = f"subscriber-{self.number}-{self.table or 'own'}"
        return Edited(changed, f"change {old.name}", Cause(table=table, key=next(iter(self.keys))))

    def _own_keys(self, subscriber: Subscriber, table: str) -> dict[str, Any] | None:
        keys = getattr(subscriber, table) or {}
        check_building_loss(keys.get("building_loss_db"), self.keys)
        changed = overlaid(TABLES[table], keys, self.keys)
        return {key: value for key, value in changed.items() if value is not None} or None


class AddSubscriber(Request):
    """One that is like the study's own receiver, until it is given keys of its own."""

    action: Literal["add_subscriber"]

    def apply(self, study: Study, known_files: Collection[str]) -> Edited:
        subscribers = study.subscribers or []
        if len(subscribers) >= MOST_SUBSCRIBERS:
            raise InputError(f"a study can have {MOST_SUBSCRIBERS} subscribers at most")
        name = unused_name("Subscriber", (each.name for each in subscribers))
        return Edited(study.replace(subscribers=[*subscribers, {"name": name}]), f"add {name}")


class RemoveSubscriber(Request):
    action: Literal["remove_subscriber"]
    name: str

    def apply(self, study: Study, known_files: Collection[str]) -> Edited:
        gone = find_subscriber(study, self.name)
        if needing := [
            f'"{each.name}"' for each in study.requirements or () if _is_for(each, gone)
        ]:
            raise InputError(
                f'"{gone.name}" cannot be deleted while it has requirements: {listed(needing)}; '
                "take those out of the study's file first"
            )
        others = [each for each in study.subscribers or () if each is not gone]
        return Edited(study.replace(subscribers=others or None), f"delete {gone.name}")


def _is_for(requirement: Requirement, subscriber: Subscriber) -> bool:
    return name_key(requirement.subscriber or "") == name_key(subscriber.name)
