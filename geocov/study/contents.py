"""What a study holds: its tables, its sites, and where it came from."""

import os
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self, TypeVar

import pydantic
from pydantic import Field, PrivateAttr, field_serializer, field_validator, model_validator

from geocov.files.text import without_controls
from geocov.measures import UNIT_SYSTEMS, Measures
from geocov.study.contour_settings import ContourSettings
from geocov.study.demand_settings import DemandSettings
from geocov.study.network_settings import (
    AdjacentSettings,
    EchoSettings,
    SimulcastSettings,
    TalkbackSettings,
)
from geocov.study.optimize_settings import OptimizeSettings
from geocov.study.scenario import Background
from geocov.study.section import Section, one_of
from geocov.study.settings import (
    AreaSettings,
    ClutterSettings,
    ModelSettings,
    ReceiverSettings,
    ServiceSettings,
    TerrainSettings,
    check_bandwidth,
)
from geocov.study.site import Site, check_network, with_groups_spelt_alike
from geocov.study.tender_settings import Requirements, Subscribers, check_tender

FORMAT_VERSION = 1
LARGEST_FILE_BYTES = 5_000_000
NO_SERVER = 'at least one site must have role = "server", and be enabled'


class StudyFile(NamedTuple):
    """A study's file, as it was read."""

    path: Path
    text: str
    study: "StudyContents"


class Origin(NamedTuple):
    """Where a study came from."""

    folder: Path
    """The folder that the study's paths are relative to."""
    file: StudyFile | None = None
    site_files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    former_names: Mapping[str, str] = {}
    """From the name of each site that has been renamed, to the name that it has in `file`."""

    @property
    def files(self) -> tuple[Path, ...]:
        """The study's own file and its site tables."""
        return (self.file.path, *self.site_files) if self.file else self.site_files


class StudyContents(Section):
    """A study's tables and sites. `Study` adds the methods that load, change and save them."""

    format_version: int = FORMAT_VERSION
    """Of the study file."""
    name: str = "study"
    """The title of reports and maps. In a file, the default is the file's own name."""
    units: Annotated[str, one_of(UNIT_SYSTEMS)] | None = None
    """`us` puts feet, miles and ERP in watts in all that a person reads. JSON and rasters keep
    their units. If absent, `metric`."""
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
    contours: ContourSettings | None = None
    demand: DemandSettings | None = None
    subscribers: Subscribers | None = None
    requirements: Requirements | None = None
    optimize: OptimizeSettings | None = None
    site_defaults: dict[str, Any] | None = None
    """A table of site keys, for every site that lacks them in any form."""
    sites: list[Site] = Field(default_factory=list)
    """`[[sites]]` tables; or a site table's file, a glob, or a list of them."""

    _origin: Origin = PrivateAttr(default_factory=lambda: Origin(Path.cwd()))
    _switched_off: dict[int, Site] = PrivateAttr(default_factory=dict)
    """By place in `all_sites`. They are kept out of `sites`, so that nothing counts them."""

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

    def __eq__(self, other: object) -> bool:
        """Studies are equal if they have the same keys, relative to the same folder."""
        if not isinstance(other, StudyContents):
            return NotImplemented
        return (
            vars(self) == vars(other)
            and self._switched_off == other._switched_off
            and os.path.realpath(self.folder) == os.path.realpath(other.folder)
        )

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        return without_controls(name)

    @field_validator("sites")
    @classmethod
    def _check_sites(cls, sites: list[Site]) -> list[Site]:
        sites = with_groups_spelt_alike(sites)
        check_network(sites)
        return sites

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        check_bandwidth(self.receiver, self.service)
        check_tender(self)
        sites = self.all_sites
        self._switched_off = {index: site for index, site in enumerate(sites) if not site.enabled}
        self.sites[:] = [site for site in sites if site.enabled]
        awaits_sites = self.optimize is not None
        if self.demand and self.demand.classes and not (self.clutter and self.clutter.source):
            raise ValueError("[demand]: classes needs the land cover of a [clutter] table")
        if not awaits_sites and not any(site.role == "server" for site in self.sites):
            raise ValueError(f"sites: {NO_SERVER}")
        return self

    @field_serializer("sites", mode="wrap")
    def _write_all_sites(self, _: list[Site], write: pydantic.SerializerFunctionWrapHandler) -> Any:
        return write(self.all_sites)


def measures_of(study: StudyContents) -> Measures:
    """The units in which a person reads a study's figures."""
    named: Iterable[Any] = chain(
        [study], study.sites, study.subscribers or (), study.requirements or ()
    )
    return Measures(study.units or "metric").keeping(each.name for each in named)


AnyContents = TypeVar("AnyContents", bound=StudyContents)


def origin_of(study: StudyContents) -> Origin:
    """The folder, the file and the site tables that a study came from."""
    return study._origin


def with_former_names(study: AnyContents, former_names: Mapping[str, str]) -> AnyContents:
    """A copy of a study, whose renamed sites had these names in its file."""
    copy = study.model_copy()
    copy._origin = study._origin._replace(former_names=former_names)
    return copy
