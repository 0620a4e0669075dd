"""The files of the study behind a result."""

from pathlib import Path

from geocov.engine.summary.summary import Summary
from geocov.errors import GeocovError, InputError
from geocov.files.rasters.finding import could_be_raster, expand
from geocov.files.rasters.side_files import files_behind
from geocov.files.text import is_file, user_path
from geocov.study.inputs import study_files
from geocov.study.schema import Study

_KEYS_OF_DATA = (
    ("terrain", "source"),
    *(("clutter", key) for key in ("source", "heights", "surface")),
)


def study_folder(summary: Summary, results_folder: Path | None) -> Path:
    """The folder that the study's paths are relative to, as far as it can be told."""
    return _study_folders(summary, results_folder)[-1]


def study_inputs(summary: Summary, results_folder: Path | None) -> list[Path]:
    """The files of the study behind a result: those that it named at the run, and names now.

    If the study has been moved or copied along with its results, its files in both places count.
    """
    folders = _study_folders(summary, results_folder)
    recorded = [Path(each.path) for each in summary.inputs] + list(map(Path, summary.unread_inputs))
    beside_study = [
        path.relative_to(folders[0]) for path in recorded if path.is_relative_to(folders[0])
    ]
    paths = list(recorded)
    for folder in folders:
        paths += [folder / path for path in beside_study]
        paths += _named_now(summary, folder)
        for table, key in _KEYS_OF_DATA:
            for entry in _sources(summary, table, key):
                paths += _files_of(entry, folder)
    return files_behind(dict.fromkeys(paths))


def _named_now(summary: Summary, folder: Path) -> list[Path]:
    """The files that the study's own file names today, if it is in a folder and can be read."""
    file = _study_file(summary)
    if file is None or not is_file(folder / file.name):
        return []
    try:
        return study_files(Study.load(folder / file.name))
    except GeocovError:
        return []


def _study_file(summary: Summary) -> Path | None:
    first = next((Path(each.path) for each in summary.inputs if each.role == "study"), None)
    return first if first and first.suffix.lower() == ".toml" else None


def _study_folders(summary: Summary, results_folder: Path | None) -> list[Path]:
    """Where the study was at the run, and then where a file of its name lies near the results."""
    study = _study_file(summary)
    if study is None:
        tables = [Path(each.path) for each in summary.inputs if each.role == "study"]
        return [_folder_by_terrain(summary) or (tables[0].parent if tables else Path.cwd())]
    folders = [study.parent.resolve()]
    if results_folder:
        near = [results_folder.resolve(), *results_folder.resolve().parents]
        folders += [folder for folder in near if is_file(folder / study.name)][:1]
    return list(dict.fromkeys(folders))


def _folder_by_terrain(summary: Summary) -> Path | None:
    """For a study that has no file: the folder from which its source leads to its terrain."""
    read = [Path(each.path) for each in summary.inputs if each.role == "terrain"]
    relative = [each for each in _sources(summary, "terrain") if not user_path(each).is_absolute()]
    for entry in relative if read else ():
        for folder in read[0].parents:
            if read[0] in _files_of(entry, folder):
                return folder
    return None


def _sources(summary: Summary, table: str, key: str = "source") -> list[str]:
    source = summary.settings.get(table, {}).get(key, [])
    return [source] if isinstance(source, str) else list(source)


def _files_of(entry: str, folder: Path) -> list[Path]:
    """All in a folder or glob that might be data; none for a data set, or for what is gone."""
    try:
        files = expand(entry, folder, "data")
    except InputError:
        return []
    if files is None:
        return [user_path(entry, folder)]
    return [file for file in files if could_be_raster(file)]
