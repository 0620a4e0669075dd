"""The study: how it is loaded, how a changed copy is made, and how it is saved."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geocov.errors import InputError, suggest, warn
from geocov.files.text import read_text, user_path
from geocov.notebook import ShownAsTables
from geocov.study.contents import LARGEST_FILE_BYTES, Origin, StudyContents, with_former_names
from geocov.study.contents import origin_of as origin_of
from geocov.study.contour_names import after_renaming
from geocov.study.file_names import objects_in
from geocov.study.section import Section, overlaid
from geocov.study.settings import (
    ClutterSettings,
)
from geocov.study.site import Site, name_key
from geocov.study.site_defaults import (
    changed_keys,
    own_keys,
)
from geocov.study.tender_settings import Subscriber, subscriber_named
from geocov.study.toml_values import plain_tables
from geocov.study.validation import study_from_keys, study_from_text


class Study(StudyContents, ShownAsTables):
    """A study's settings and sites, under the names that its file uses.

    It is a plain value. Its methods make changed copies, which are checked as a file is, and
    `Study.from_dict(study.model_dump(), study.folder)` equals it.
    """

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
            settings: Such as another study's `model_dump()`, or a summary's `settings`. In place
                of a file of data, a key takes a DataArray, a DataFrame, a GeoDataFrame or a
                geometry, which is copied.
            folder: Which its paths are relative to.

        Returns:
            The study.
        """
        given = plain_tables(settings, "the study")
        return study_from_keys(Study, given, Origin(Path(folder).absolute()), "the study")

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
                removes a key or a table. `sites` is a whole new list, of sites or of their keys,
                or a table. Objects stand for files, as in `from_dict`.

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
        return study_from_keys(Study, given, self._origin, "the study")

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
        old_name = sites[index].name
        sites[index] = changed_keys(sites[index], changes, self.site_defaults or {})
        changed = self.replace(sites=sites)
        new_name = changed.all_sites[index].name
        if new_name == old_name:
            return changed
        changed = changed.replace(**after_renaming(self, old_name, new_name))
        former_names = dict(self._origin.former_names)
        former_names[new_name] = former_names.pop(old_name, old_name)
        return with_former_names(changed, former_names)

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
        removed = sites.pop(self._index(name))
        former_names = dict(self._origin.former_names)
        former_names.pop(removed.name, None)
        return with_former_names(self.replace(sites=sites), former_names)

    def for_subscriber(self, name: str | None) -> "Study":
        """Make the study of one subscriber alone, whose keys replace the study's own.

        Args:
            name: That of one of [[subscribers]], in any letter case; or None, for [receiver].

        Returns:
            A copy with no subscribers and no requirements.
        """
        tables: dict[str, Any] = {"subscribers": None, "requirements": None}
        if name is not None:
            tables |= find_subscriber(self, name).tables(self)
        return self.model_copy(update=tables)

    def to_toml(self, path: str | os.PathLike[str] | None = None) -> str:
        """Give the text that `save` would write.

        Text cannot hold an array or shapes, so a study that has data in memory is refused: use
        `save`. Sites that came from a DataFrame are listed in the text.

        Args:
            path: Where the file would lie. By default, where the study came from.

        Returns:
            The text.
        """
        from geocov.study.saving.text import study_text

        if in_memory := objects_in(self):
            raise InputError(
                f"TOML cannot hold {in_memory[0]}; use save, which writes it beside the study"
            )
        own_path = self._origin.file.path if self._origin.file else self.folder / "study.toml"
        text, warnings, _ = study_text(self, own_path if path is None else Path(path))
        warn(warnings)
        return text

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study's file, whole or not at all.

        A study that came from a file keeps that file's comments and order. Relative paths are
        rewritten to hold from the new folder. A site table is never rewritten: if its sites were
        changed, all of them are listed in the study instead, with a warning. The table's other
        columns, and its rows that gave no site, become comments there.

        Data in memory goes into files beside the study: county.toml gets county-terrain.tif,
        county-boundary.gpkg and so on. These replace nothing: if a name is taken by other content,
        the next is county-terrain-2.tif.

        Args:
            path: The file to write or replace. It may not be one that the study reads.
        """
        from geocov.study.saving.text import save_study

        warn(save_study(self, Path(path)))

    def _index(self, name: str) -> int:
        sites = self.all_sites
        wanted = name_key(str(name))
        for index, site in enumerate(sites):
            if name_key(site.name) == wanted:
                return index
        advice = suggest(name, [site.name for site in sites[:50]]) if sites else "it has none"
        raise InputError(f'the study has no site "{name}"; {advice}')


def as_study(study: Study | str | os.PathLike[str]) -> Study:
    """A study, or the one in a file."""
    if isinstance(study, Study):
        return study
    if isinstance(study, str | os.PathLike):
        return Study.load(study)
    raise InputError(f"study must be a geocov.Study or its file, not a {type(study).__name__}")


def find_subscriber(study: Study, name: str) -> Subscriber:
    """The study's subscriber of a name, in any letter case."""
    try:
        return subscriber_named(name, study.subscribers or ())
    except ValueError as error:
        raise InputError(str(error)) from None


def require_server(study: Study) -> None:
    """Refuse a study with no server, which only one that is to be optimised can be."""
    if not any(site.role == "server" for site in study.sites):
        raise InputError(
            "the study has no server to map; add a site, or run geocov optimize and then map the "
            "study that it writes"
        )


def land_cover_of(study: Study) -> ClutterSettings | None:
    """A study's [clutter], if that has land cover and not heights alone."""
    return study.clutter if study.clutter and study.clutter.source else None


def has_heights(study: Study) -> bool:
    """Whether a study names measured heights of buildings or trees."""
    return bool(study.clutter and (study.clutter.heights or study.clutter.surface))


def study_path(study: Study, name: str) -> Path:
    """The path of a file that a study names."""
    return user_path(name, study.folder)


def parse_study(text: str, path: Path, warnings: list[str]) -> Study:
    """The study that `text` would be, were it the file at `path`."""
    return study_from_text(Study, text, path, warnings)
