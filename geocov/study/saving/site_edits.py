"""Writing a study's sites into the TOML document that it came from."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from geocov.files.text import user_path
from geocov.study.contents import StudyContents, origin_of
from geocov.study.file_names import Renamer, rename_in
from geocov.study.saving.table_notes import TableNotes
from geocov.study.saving.toml_edits import apply_changes, list_with_comments, rearrange
from geocov.study.section import keys_of
from geocov.study.site import Site
from geocov.study.site_defaults import own_keys


def edit_sites(document: Any, old_sites: list[Site], study: StudyContents, rename: Renamer) -> None:
    """Change the sites that a document lists into the study's. Each keeps its comments."""
    defaults = study.site_defaults or {}
    order: list[int | dict[str, Any]] = []
    for site, index in zip(study.all_sites, _matches(old_sites, study), strict=True):
        if index is None:
            order.append(new_site_keys(study, site, rename))
            continue
        table = document["sites"][index]
        stated = {key: value for key, value in keys_of(old_sites[index]).items() if key in table}
        needed = own_keys(site, defaults)
        keys = {key: value for key, value in keys_of(site).items() if key in needed or key in table}
        keys = rename_in(Site, keys, _shortening(study, as_written=stated.values()))
        apply_changes(table, stated, rename_in(Site, keys, rename))
        order.append(index)
    if order != list(range(len(old_sites))):
        rearrange(document, "sites", order)


def list_sites(
    document: Any, old_sites: list[Site], study: StudyContents, rename: Renamer, notes: TableNotes
) -> None:
    """List the study's sites in a document that named site tables, with the tables' notes."""
    tables = []
    for site, index in zip(study.all_sites, _matches(old_sites, study), strict=True):
        comments = [] if index is None else notes.by_site.get(old_sites[index].name, [])
        tables.append((new_site_keys(study, site, rename), comments))
    document.pop("columns", None)
    list_with_comments(document, "sites", tables, notes.other_rows)


def new_site_keys(study: StudyContents, site: Site, rename: Renamer) -> dict[str, Any]:
    """The keys to write for a site that the file does not list yet."""
    keys = rename_in(Site, own_keys(site, study.site_defaults or {}), _shortening(study))
    return rename_in(Site, keys, rename)


def _matches(old_sites: list[Site], study: StudyContents) -> list[int | None]:
    """Each site's index among the old: by the name that it had there, or else by its position."""
    sites = study.all_sites
    former_names = origin_of(study).former_names
    unmatched = {old.name: index for index, old in enumerate(old_sites)}
    matches: dict[str, int] = {}
    # The renamed go first, since a new site may have taken the name that one of them gave up.
    for site in sorted(sites, key=lambda site: site.name not in former_names):
        if (name := former_names.get(site.name, site.name)) in unmatched:
            matches[site.name] = unmatched.pop(name)
    by_position = {(old_sites[i].lat, old_sites[i].lon): i for i in unmatched.values()}
    return [
        matches[site.name] if site.name in matches else by_position.pop((site.lat, site.lon), None)
        for site in sites
    ]


def _shortening(study: StudyContents, as_written: Collection[object] = ()) -> Renamer:
    """Gives the direct way from the study's folder to a file that a site table named.

    Such a file is held by an absolute name that leads through the table's folder, which would tie
    the study to its place and to that folder. Names that are `as_written` in the study stay.
    """
    folder = study.folder
    defaults: Mapping[str, Any] = study.site_defaults or {}

    def shortened(name: str, built_in: Collection[str]) -> str:
        if name in as_written or not user_path(name).is_absolute() or name.startswith("~"):
            return name
        direct = os.path.normpath(name)
        if os.path.realpath(direct) != os.path.realpath(name):  # ".." after a symbolic link
            direct = os.path.realpath(name)
        if not Path(name).is_relative_to(folder) and not Path(direct).is_relative_to(folder):
            return direct
        relative = Path(os.path.relpath(direct, folder))
        short = relative.as_posix()
        # A site that names the default antenna takes the default gain with it.
        is_mistakable = not relative.suffix or short[0] == "~" or short == defaults.get("antenna")
        return f"./{short}" if is_mistakable else short

    return shortened
