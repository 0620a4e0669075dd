"""The study file."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pydantic
from pydantic import Field, PrivateAttr, field_validator

from geocov.errors import InputError
from geocov.study.section import Section, problems
from geocov.study.settings import (
    AreaSettings,
    ClutterSettings,
    ModelSettings,
    ReceiverSettings,
    ServiceSettings,
    TerrainSettings,
)
from geocov.study.site import Site, check_network
from geocov.study.site_table import read_sites
from geocov.text import read_text

FORMAT_VERSION = 1


class Origin(NamedTuple):
    """Where a study came from."""

    folder: Path
    """Which its paths are relative to."""
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()


class Study(Section):
    """A study's settings and sites, under the names that its file uses. It cannot be changed."""

    format_version: int = FORMAT_VERSION
    name: str = "study"
    terrain: TerrainSettings
    clutter: ClutterSettings | None = None
    area: AreaSettings = Field(default_factory=AreaSettings)
    model: ModelSettings = Field(default_factory=ModelSettings)
    receiver: ReceiverSettings = Field(default_factory=ReceiverSettings)
    service: ServiceSettings = Field(default_factory=ServiceSettings)
    sites: list[Site]

    _origin: Origin = PrivateAttr(default_factory=lambda: Origin(Path.cwd()))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Study":
        """Read a TOML study file, whose paths are relative to itself."""
        path = Path(path)
        text, warnings = read_text(path)
        try:
            given = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"{path} is not valid TOML: {error}{_toml_hint(text, error)}"
            ) from None
        origin = Origin(path.absolute().parent, (path.absolute(),), tuple(warnings))
        return _validate({"name": path.stem} | given, origin, str(path))

    @classmethod
    def from_dict(
        cls, settings: Mapping[str, Any], folder: str | os.PathLike[str] = "."
    ) -> "Study":
        """A study from the tables and keys of a study file, with paths relative to `folder`."""
        return _validate(_plain(settings), Origin(Path(folder).absolute()), "the study")

    @field_validator("sites")
    @classmethod
    def _check_sites(cls, sites: list[Site]) -> list[Site]:
        check_network(sites)
        return sites


def origin_of(study: Study) -> Origin:
    return study._origin


def _validate(given: dict[str, Any], origin: Origin, label: str) -> Study:
    if given.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(
            f"{label} has format_version {given['format_version']}, but this geocov reads "
            f"{FORMAT_VERSION}; upgrade geocov"
        )
    if isinstance(given.get("sites"), str):
        path = origin.folder / Path(given["sites"]).expanduser()
        sites, warnings = read_sites(path)
        given = given | {"sites": sites}
        origin = Origin(origin.folder, (*origin.files, path), (*origin.warnings, *warnings))
    try:
        study = Study.model_validate(given)
    except pydantic.ValidationError as error:
        raise InputError(f"{label}: {problems(error, given)}") from None
    study._origin = origin
    return study


def _plain(value: Any) -> Any:
    """Python's paths, tuples and numpy numbers as the types that TOML has."""
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _toml_hint(text: str, error: Exception) -> str:
    if "\\" in str(error) or (
        "\\" in text and ("hex" in str(error) or "escape" in str(error).lower())
    ):
        return "; write a Windows path with / or in single quotes"
    if any(quote in text for quote in "“”‘’"):
        return "; if that line has curly quotes, make them straight"
    return ""
