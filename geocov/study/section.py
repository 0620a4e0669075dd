"""What all parts of a study file share: strict checking, and errors in the user's terms."""

import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import pydantic
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from geocov.errors import InputError, check_choice, suggest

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
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Groups of keys, of which at most one each may be given."""
    fallbacks: ClassVar[dict[str, Any]] = {}
    """The value of a key when none of its group is given."""

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        for name in given:
            if name not in cls.model_fields:
                raise ValueError(f'unknown key "{name}"; {suggest_key(name, cls.model_fields)}')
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


def suggest_key(name: str, keys: Collection[str]) -> str:
    """As `suggest`, but a key that lacks its unit is told the ones that have it."""
    if with_unit := [key for key in keys if key.startswith(f"{str(name).lower()}_")]:
        return "did you mean " + " or ".join(f'"{key}"' for key in with_unit) + "?"
    return suggest(name, keys)


def one_of(choices: Collection[str]) -> AfterValidator:
    return AfterValidator(lambda value: check_choice("value", value, choices))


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
        name = f' ("{site["name"]}")' if isinstance(site, dict) and "name" in site else ""
        head, rest = f"site {loc[1] + 1}{name}", loc[2:]
    elif len(loc) > 1 or (loc and isinstance(given.get(loc[0]), dict)):
        head, rest = f"[{loc[0]}]", loc[1:]
    else:
        head, rest = "", loc
    keys = ".".join(str(part + 1) if isinstance(part, int) else part for part in rest)
    return f"{head} {keys}".strip()


def _problem(error: Any) -> str:
    context, value = error.get("ctx", {}), error["input"]
    shown = f'"{value}"' if isinstance(value, str) else str(value).lower()[:60]
    if error["type"] == "missing":
        return "is required"
    if error["type"] == "value_error":
        return str(context["error"])
    if error["type"] in _EXPECTED:
        return f"must be {_EXPECTED[error['type']]}, not {shown}"
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"must be {words} {context[bound]:g}, not {shown}"
    return str(error["msg"])


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}{_toml_hint(text, error)}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None


def _toml_hint(text: str, error: Exception) -> str:
    if "\\" in str(error) or (
        "\\" in text and ("hex" in str(error) or "escape" in str(error).lower())
    ):
        return "; write a Windows path with / or in single quotes"
    if any(quote in text for quote in "“”‘’"):
        return "; if that line has curly quotes, make them straight"
    return ""
