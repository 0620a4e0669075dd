"""The study: its tables, how it is read, and how a changed copy is made."""

import os
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import pydantic
from pydantic import Field, PrivateAttr, field_serializer, field_validator, model_validator

from geocov.errors import InputError, suggest, warn
from geocov.files.text import read_text, user_path
from geocov.study.demand_settings import DemandSettings
from geocov.study.network_settings import (
    AdjacentSettings,
    EchoSettings,
    SimulcastSettings,
    TalkbackSettings,
)
from geocov.study.optimize_settings import OptimizeSettings
from geocov.study.scenario import Background
from geocov.study.section import Section, overlaid, problems, validated
from geocov.study.settings import (
    AreaSettings,
    ClutterSettings,
    ModelSettings,
    ReceiverSettings,
    ServiceSettings,
    TerrainSettings,
    check_bandwidth,
)
from geocov.study.site import MOST_SITES, Site, check_network, name_key, with_groups_spelt_alike
from geocov.study.site_defaults import (
    changed_keys,
    check_defaults,
    filled,
    own_keys,
    still_shared,
)
from geocov.study.sites.files import TOO_MANY, read_sites
from geocov.study.toml_values import parse_toml, plain_tables

FORMAT_VERSION = 1
LARGEST_FILE_BYTES = 5_000_000
NO_SERVER = 'at least one site must have role = "server", and be enabled'


class StudyFile(NamedTuple):
    """A study's file, as it was read."""

    path: Path
    text: str
    study: "Study"


class Origin(NamedTuple):
    """Where a study came from."""

    folder: Path
    """Which its paths are relative to."""
    file: StudyFile | None = None
    site_files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.file.path, *self.site_files) if self.file else self.site_files


class Study(Section):
    """A study's settings and sites, under the names that its file uses.

    It is a plain value. Its methods make changed copies, which are checked as a file is, and
    `Study.from_dict(study.model_dump(), study.folder)` equals it.
    """

    format_version: int = FORMAT_VERSION
    """Of the study file."""
    name: str = "study"
    """The title of reports and maps. In a file, the default is the file's own name."""
    terrain: TerrainSettings
    clutter: ClutterSettings | None = None
    area: AreaSettings = Field(default_factory=AreaSettings)
    model: ModelSettings = Field(default_factory=ModelSettings)
    receiver: ReceiverSettings = Field(default_factory=ReceiverSettings)
    service: ServiceSettings = Field(default_factory=ServiceSettings)
    talkback: TalkbackSettings | None = None
    simulcast: SimulcastSettings | None = None
    adjacent: AdjacentSettings | None = None
    echoes: EchoSettings | None = None
    background: Background | None = None
    demand: DemandSettings | None = None
    optimize: OptimizeSettings | None = None
    site_defaults: dict[str, Any] | None = None
    """A table of site keys, for every site that lacks them in any form."""
    sites: list[Site] = Field(default_factory=list)
    """`[[sites]]` tables; or a site table's file, a glob, or a list of them."""

    _origin: Origin = PrivateAttr(default_factory=lambda: Origin(Path.cwd()))
    _switched_off: dict[int, Site] = PrivateAttr(default_factory=dict)
    """By place in `all_sites`. They are kept out of `sites`, so that nothing counts them."""

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Study":
        """Read a study file.

        Args:
            path: A TOML file, whose paths are relative to itself.

        Returns:
            The study, with the sites of any site tables that it names.
        """
        path = Path(path)
        text, warnings = read_text(path, LARGEST_FILE_BYTES)
        return parse_study(text, path, warnings)

    @classmethod
    def from_dict(
        cls, settings: Mapping[str, Any], folder: str | os.PathLike[str] = "."
    ) -> "Study":
        """Make a study from the tables and keys that its file would have.

        Args:
            settings: Such as another study's `model_dump()`, or a summary's `settings`.
            folder: Which its paths are relative to.

        Returns:
            The study.
        """
        given = plain_tables(settings, "the study")
        return _validate(given, Origin(Path(folder).absolute()), "the study")

    @property
    def folder(self) -> Path:
        """The folder that the study's paths are relative to."""
        return self._origin.folder

    @property
    def all_sites(self) -> list[Site]:
        """Every site in order, with those that have `enabled = false`, which `sites` omits."""
        sites = list(self.sites)
        for index, site in self._switched_off.items():
            sites.insert(index, site)
        return sites

    def site(self, name: str) -> Site:
        """Find a site, switched on or off.

        Args:
            name: Its name, in any letter case.

        Returns:
            The site.
        """
        return self.all_sites[self._index(name)]

    def replace(self, **changes: Any) -> "Study":
        """Make a copy with other settings, as in `study.replace(service={"sigma_db": 8})`.

        Args:
            **changes: A dict is laid over the table of its name. A key displaces its other forms,
                as `bounds` does `radius_km`, and a new model drops the keys that it lacks. None
                removes a key or a table. `sites` is a whole new list, of sites or of their keys.

        Returns:
            The changed copy. No file is read, unless `sites` names one.
        """
        changes = plain_tables(changes, "the study")
        given = dict(self) | {"sites": self.all_sites}
        old_defaults = self.site_defaults or {}
        for name, change in changes.items():
            table = given.get(name)
            if isinstance(change, dict) and isinstance(table, Section):
                change = table.changed_keys(change)
            elif isinstance(change, dict) and name == "site_defaults":
                change = overlaid(Site, old_defaults, change)
            given[name] = change
        if "site_defaults" in changes and "sites" not in changes:
            given["sites"] = [own_keys(site, old_defaults) for site in self.all_sites]
        return _validate(given, self._origin, "the study")

    def with_site(self, name: str, /, **changes: Any) -> "Study":
        """Make a copy with one site changed, as in `study.with_site("Hill", height_m=45)`.

        Args:
            name: The site's.
            **changes: Its new keys. Each displaces its other forms, as `erp_dbw` does `erp_w`,
                and `antenna` a sector's keys. None removes a key; if [site_defaults] gave it, it
                stops being a default, and the other sites keep it as their own.

        Returns:
            The changed copy.
        """
        index = self._index(name)
        sites: list[Any] = self.all_sites
        sites[index] = changed_keys(sites[index], changes, self.site_defaults or {})
        return self.replace(sites=sites)

    def with_new_site(self, like: str | None = None, /, **keys: Any) -> "Study":
        """Make a copy with one more site, at the end.

        Args:
            like: The name of a site to copy. Without it, the site starts from [site_defaults].
            **keys: The new site's own, such as `name`, `lat` and `lon`.

        Returns:
            The changed copy.
        """
        if like is not None:
            keys = changed_keys(self.site(like), keys, self.site_defaults or {})
        return self.replace(sites=[*self.all_sites, keys])

    def without_site(self, name: str) -> "Study":
        """Make a copy with one site fewer.

        Args:
            name: The site's.

        Returns:
            The changed copy.
        """
        sites = self.all_sites
        del sites[self._index(name)]
        return self.replace(sites=sites)

    def to_toml(self, path: str | os.PathLike[str] | None = None) -> str:
        """Give the text that `save` would write.

        Args:
            path: Where the file would lie. By default, where the study came from.

        Returns:
            The text.
        """
        from geocov.study.saving.text import study_text

        own_path = self._origin.file.path if self._origin.file else self.folder / "study.toml"
        text, warnings = study_text(self, own_path if path is None else Path(path))
        warn(warnings)
        return text

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study's file, whole or not at all.

        A study that came from a file keeps that file's comments and order. Relative paths are
        rewritten to hold from the new folder. A site table is never rewritten: if its sites were
        changed, all of them are listed in the study instead, with a warning.

        Args:
            path: The file to write or replace. It may not be one that the study reads.
        """
        from geocov.study.saving.text import save_study

        warn(save_study(self, Path(path)))

    def __eq__(self, other: object) -> bool:
        """The same keys, relative to the same folder."""
        if not isinstance(other, Study):
            return NotImplemented
        return (
            vars(self) == vars(other)
            and self._switched_off == other._switched_off
            and os.path.realpath(self.folder) == os.path.realpath(other.folder)
        )

    def _index(self, name: str) -> int:
        sites = self.all_sites
        wanted = name_key(str(name))
        for index, site in enumerate(sites):
            if name_key(site.name) == wanted:
                return index
        advice = suggest(name, [site.name for site in sites[:50]]) if sites else "it has none"
        raise InputError(f'the study has no site "{name}"; {advice}')

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        return "".join(
            " " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in name
        )

    @field_validator("sites")
    @classmethod
    def _check_sites(cls, sites: list[Site]) -> list[Site]:
        sites = with_groups_spelt_alike(sites)
        check_network(sites)
        return sites

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        check_bandwidth(self.receiver, self.service)
        sites = self.all_sites
        self._switched_off = {index: site for index, site in enumerate(sites) if not site.enabled}
        self.sites[:] = [site for site in sites if site.enabled]
        awaits_sites = self.optimize is not None
        if self.demand and self.demand.classes and not land_cover_of(self):
            raise ValueError("[demand]: classes needs the land cover of a [clutter] table")
        if not awaits_sites and not any(site.role == "server" for site in self.sites):
            raise ValueError(f"sites: {NO_SERVER}")
        return self

    @field_serializer("sites", mode="wrap")
    def _write_all_sites(self, _: list[Site], write: pydantic.SerializerFunctionWrapHandler) -> Any:
        return write(self.all_sites)


def as_study(study: Study | str | os.PathLike[str]) -> Study:
    """A study, or the one in a file."""
    if isinstance(study, Study):
        return study
    if isinstance(study, str | os.PathLike):
        return Study.load(study)
    raise InputError(f"study must be a geocov.Study or its file, not a {type(study).__name__}")


def require_server(study: Study) -> None:
    """Only a study that is to be optimised can lack one."""
    if not any(site.role == "server" for site in study.sites):
        raise InputError(
            "the study has no server to map; add a site, or run geocov optimize and then map the "
            "study that it writes"
        )


def land_cover_of(study: Study) -> ClutterSettings | None:
    """Its [clutter], if that has land cover and not heights alone."""
    return study.clutter if study.clutter and study.clutter.source else None


def has_heights(study: Study) -> bool:
    """Whether it names measured heights of buildings or trees."""
    return bool(study.clutter and (study.clutter.heights or study.clutter.surface))


def origin_of(study: Study) -> Origin:
    return study._origin


def study_path(study: Study, name: str) -> Path:
    return user_path(name, study.folder)


def parse_study(text: str, path: Path, warnings: list[str]) -> Study:
    """The study that `text` would be, were it the file at `path`."""
    given = {"name": path.stem} | parse_toml(text, path)
    folder = Path(os.path.realpath(path.parent))
    study = _validate(given, Origin(folder, warnings=tuple(warnings)), str(path))
    file = StudyFile(path.absolute(), text, study.model_copy())
    study._origin = study._origin._replace(file=file)
    return study


def _validate(given: dict[str, Any], origin: Origin, label: str) -> Study:
    given = {name: value for name, value in given.items() if value is not None or _is_typo(name)}
    version = given.get("format_version", FORMAT_VERSION)
    if type(version) is int and version != FORMAT_VERSION:
        raise InputError(
            f"{label} has format_version {version}, but this geocov reads {FORMAT_VERSION}; "
            "upgrade geocov"
        )
    defaults = check_defaults(given.pop("site_defaults", None), label)
    columns = _check_columns(given.pop("columns", {}), label)
    sites = given.get("sites")
    entries = [sites] if isinstance(sites, str) else sites
    if entries and isinstance(entries, list) and all(isinstance(entry, str) for entry in entries):
        read = read_sites(entries, origin.folder, columns or None, defaults)
        given["sites"] = [site_from(filled(keys, defaults), place) for place, keys in read.sites]
        origin = origin._replace(
            site_files=tuple(read.files), warnings=(*origin.warnings, *read.warnings)
        )
    elif isinstance(sites, list):
        if len(sites) > MOST_SITES:
            raise InputError(f"{label}: {TOO_MANY}")
        given["sites"] = [
            filled(keys, defaults) if isinstance(keys, dict) else keys for keys in sites
        ]
        if columns:
            unused = "[columns] was not used, since the sites are not read from a table"
            origin = origin._replace(warnings=(*origin.warnings, unused))
    study = validated(Study, given, label)
    study = study.model_copy(
        update={"site_defaults": still_shared(defaults, study.all_sites) or None}
    )
    study._origin = origin
    return study


def _is_typo(name: str) -> bool:
    return name not in Study.model_fields


def _check_columns(columns: Any, label: str) -> dict[str, str]:
    if not isinstance(columns, dict) or not all(isinstance(v, str) for v in columns.values()):
        raise InputError(
            f'{label}: [columns] gives each key its heading in quotes, as in height_m = "Mast"'
        )
    return columns


def site_from(keys: dict[str, Any], place: str) -> Site:
    """`place` says where the keys came from."""
    try:
        return Site.model_validate(keys)
    except pydantic.ValidationError as error:
        text = problems(error, keys)
        if "required" in text or "needs a" in text:
            text += " (give it here or in [site_defaults], or name its heading in [columns])"
        raise InputError(f"{place}: {text}") from None
