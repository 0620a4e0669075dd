"""What all parts of a study file share: strict checking, and errors in the user's terms."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeVar

import pydantic
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from geocov.errors import InputError, check_choice
from geocov.files.text import escaped
from geocov.files.unit_hints import suggest_key as suggest_key
from geocov.study.data_keys import in_words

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

    @classmethod
    def fields_by_key(cls) -> dict[str, str]:
        """A field whose default depends on other tables has another name than its key."""
        return {field.alias or name: name for name, field in cls.model_fields.items()}

    def changed_keys(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """The table's keys after some changes. None removes a key."""
        keys = overlaid(type(self), keys_of(self), changes)
        known = self.fields_by_key()
        return {key: value for key, value in keys.items() if value is not None or key not in known}

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """As pydantic's, with `update` under the keys that a file uses."""
        fields = self.fields_by_key()
        by_field = {fields.get(key, key): value for key, value in (update or {}).items()}
        return super().model_copy(update=by_field, deep=deep)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        keys = cls.fields_by_key()
        for name in given:
            if name not in keys:
                raise ValueError(f'unknown key "{name}"; {suggest_key(name, keys, given[name])}')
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


def overlaid(
    kind: type[Section], keys: Mapping[str, Any], changes: Mapping[str, Any]
) -> dict[str, Any]:
    """`changes` laid over `keys`, each displacing its alternatives."""
    displaced = {
        name
        for group in kind.alternatives
        if any(changes.get(name) is not None for name in group)
        for name in group
    }
    return {name: value for name, value in keys.items() if name not in displaced} | dict(changes)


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
        for each in error.errors()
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
        name = f' ("{entry["name"]}")' if isinstance(entry, dict) and "name" in entry else ""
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
