"""What all parts of a study file share: strict checking, and errors in the user's terms."""

import copy
import functools
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeVar

import pydantic
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PrivateAttr, model_validator

from geocov.errors import InputError, check_choice
from geocov.files.text import escaped
from geocov.files.unit_hints import suggest_key as suggest_key
from geocov.files.us_keys import UsKey, us_key
from geocov.study.data_keys import in_words
from geocov.study.typed_errors import in_typed_unit

MOST_PROBLEMS_SHOWN = 5

_EXPECTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "list_type": "a list in square brackets",
    "dict_type": "a table of keys",
    "model_type": "a table of keys",
}
FORMS = ("as a number", "as a table")
"""The tags of a key that takes either, which pydantic adds to the place of an error."""
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}


class _TypedInUs(dict[str, Any]):
    """By metric key, the values that were typed in feet or miles. No comparison heeds them."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _TypedInUs)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = None


class Section(BaseModel):
    """A table of a file. The text under each field is its entry in the manual's list of keys."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        defer_build=True,
        serialize_by_alias=True,
    )

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Groups of keys, of which at most one each may be given."""
    fallbacks: ClassVar[dict[str, Any]] = {}
    """The value of a key when none of its group is given."""
    file_keys: ClassVar[Mapping[str, Collection[str]]] = {}
    """The keys that name files, each with the built-in names that it also takes."""

    _typed_in_us: _TypedInUs = PrivateAttr(default_factory=_TypedInUs)

    @classmethod
    def fields_by_key(cls) -> dict[str, str]:
        """A field whose default depends on other tables has another name than its key."""
        return {field.alias or name: name for name, field in cls.model_fields.items()}

    def changed_keys(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """The table's keys after some changes. None removes a key."""
        keys = overlaid(type(self), as_typed(self, keys_of(self)), changes)
        known = _all_keys(type(self))
        return {key: value for key, value in keys.items() if value is not None or key not in known}

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """As pydantic's, with `update` under the keys that a file uses."""
        fields = self.fields_by_key()
        by_field = {fields.get(key, key): value for key, value in (update or {}).items()}
        return super().model_copy(update=by_field, deep=deep)

    @model_validator(mode="wrap")
    @classmethod
    def _remember_units(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        section = validate(given)
        if isinstance(given, dict):
            for name, twin in us_twins(cls).items():
                if given.get(twin.name) is not None:
                    section._typed_in_us[name] = copy.copy(given[twin.name])
        return section

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        keys = _all_keys(cls)
        for name in given:
            if name not in keys:
                raise ValueError(f'unknown key "{name}"; {suggest_key(name, keys, given[name])}')
        given = _in_metric(cls, given)
        for group in cls.alternatives:
            present = [name for name in group if given.get(name) is not None]
            if len(present) > 1:
                raise ValueError(f"give only one of {' and '.join(present)}")
            if not present:
                given = given | {
                    name: cls.fallbacks[name] for name in group if name in cls.fallbacks
                }
        return given


Kind = TypeVar("Kind", bound=Section)


def keys_of(section: Section) -> dict[str, Any]:
    """The keys that have a value, in the types that TOML has."""
    return section.model_dump(mode="json", exclude_none=True)


@functools.cache
def us_twins(kind: type[Section]) -> dict[str, UsKey]:
    """By metric key, the twin in feet or miles, unless the table has a field of that name."""
    keys = kind.fields_by_key()
    return {key: twin for key in keys if (twin := us_key(key)) and twin.name not in keys}


@functools.cache
def _all_keys(kind: type[Section]) -> dict[str, str]:
    """Every key that a table takes, with the one under which it holds the value."""
    twins = {twin.name: key for key, twin in us_twins(kind).items()}
    return {key: key for key in kind.fields_by_key()} | twins


def _in_metric(kind: type[Section], given: dict[str, Any]) -> dict[str, Any]:
    metric = dict(given)
    for name, twin in us_twins(kind).items():
        if (value := metric.pop(twin.name, None)) is not None:
            if metric.get(name) is not None:
                raise ValueError(f"give only one of {name} and {twin.name}")
            metric[name] = twin.to_metric(value)
    return metric


def as_typed(section: Section, keys: Mapping[str, Any]) -> dict[str, Any]:
    """Some of a section's keys, to any depth, with each length in the unit that it was typed in."""
    fields = section.fields_by_key()
    typed: dict[str, Any] = {}
    for key, value in keys.items():
        held = getattr(section, fields[key])
        if isinstance(held, Section) and value is not None:
            typed[key] = as_typed(held, value)
        elif isinstance(held, list) and held and isinstance(held[0], Section):
            typed[key] = [as_typed(*pair) for pair in zip(held, value, strict=False)]
        elif key in section._typed_in_us:
            twin, in_us = us_twins(type(section))[key], section._typed_in_us[key]
            is_unchanged = twin.to_metric(in_us) == value  # `model_copy` may have changed it
            typed |= {twin.name: in_us} if is_unchanged else {key: value}
        else:
            typed[key] = value
    return typed


def overlaid(
    kind: type[Section], keys: Mapping[str, Any], changes: Mapping[str, Any]
) -> dict[str, Any]:
    """`changes` laid over `keys`, each displacing its alternatives and its other unit."""
    held_as = _all_keys(kind)
    stated = {held_as.get(name) for name, value in changes.items() if value is not None}
    displaced = {name for group in kind.alternatives if stated & set(group) for name in group}
    kept = {name: value for name, value in keys.items() if held_as.get(name) not in displaced}
    for name, twin in us_twins(kind).items():
        if name in changes:
            kept.pop(twin.name, None)
        if twin.name in changes:
            kept.pop(name, None)
    return kept | dict(changes)


@dataclass(frozen=True, eq=False)
class Choices:
    """Checks a key's value, and tells the manual what it may be."""

    names: Collection[str]

    def __call__(self, value: object) -> str:
        return check_choice("value", value, self.names)


def one_of(choices: Collection[str]) -> AfterValidator:
    return AfterValidator(Choices(choices))


def ranging(limits: tuple[float, float]) -> Any:
    return Field(ge=limits[0], le=limits[1])


def validated(section: type[Kind], given: Any, label: object) -> Kind:
    """`label` says where the keys came from."""
    try:
        return section.model_validate(given)
    except pydantic.ValidationError as error:
        raise InputError(f"{label}: {problems(error, given)}") from None


def problems(error: pydantic.ValidationError, given: Any) -> str:
    """Each problem with its place, such as: [receiver] height_m: must be at least 0, not -1."""
    found = [
        ": ".join(filter(None, [_place(each["loc"], given), _problem(each)]))
        for each in (in_typed_unit(each, given, FORMS) for each in error.errors())
    ]
    if len(found) > MOST_PROBLEMS_SHOWN:
        found[MOST_PROBLEMS_SHOWN:] = [f"and {len(found) - MOST_PROBLEMS_SHOWN} more"]
    return found[0] if len(found) == 1 else "".join(f"\n  {each}" for each in found)


def _place(loc: tuple[Any, ...], given: Any) -> str:
    if len(loc) > 1 and loc[0] == "sites" and isinstance(loc[1], int):
        site = given["sites"][loc[1]]
        has_name = isinstance(site, dict) and "name" in site
        name = f' ("{escaped(str(site["name"]))}")' if has_name else ""
        head, rest = f"site {loc[1] + 1}{name}", loc[2:]
    elif len(loc) > 1 and loc[0] in ("subscribers", "requirements") and isinstance(loc[1], int):
        entry = given[loc[0]][loc[1]]
        has_name = isinstance(entry, dict) and "name" in entry
        name = f' ("{escaped(str(entry["name"]))}")' if has_name else ""
        head, rest = f"{loc[0][:-1]} {loc[1] + 1}{name}", loc[2:]
    elif len(loc) > 1 or (loc and isinstance(given.get(loc[0]), dict)):
        head, rest = f"[{loc[0]}]", loc[1:]
    else:
        head, rest = "", loc
    rest = tuple(part for part in rest if part not in FORMS)
    keys = ".".join(str(part + 1) if isinstance(part, int) else part for part in rest)
    return f"{head} {keys}".strip()


def _problem(error: Any) -> str:
    context, value = error.get("ctx", {}), error["input"]
    shown = in_words(value)
    if error["type"] == "missing":
        return "is required"
    if error["type"] == "value_error":
        return str(context["error"])
    if error["type"] in _EXPECTED:
        return f"must be {_EXPECTED[error['type']]}, not {shown}"
    for bound, words in _BOUNDS.items():
        if bound in context:
            advice = f"; did you mean -{shown}?" if _lost_its_sign(error) else ""
            return f"must be {words} {context[bound]:g}, not {shown}{advice}"
    return str(error["msg"])


def _lost_its_sign(error: Any) -> bool:
    """Whether a received level is too high, and would be usual with a minus sign."""
    key = next((part for part in reversed(error["loc"]) if isinstance(part, str)), "")
    is_received = key.endswith(("_dbm", "_dbw")) and not key.startswith(("erp", "eirp", "power"))
    return is_received and "le" in error["ctx"] and error["input"] <= 200
