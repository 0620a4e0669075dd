"""The files that a study names, which no output may replace."""

from pathlib import Path

from geocov.study.file_names import files_named_in
from geocov.study.schema import Study, origin_of


def study_files(study: Study) -> list[Path]:
    """A study's own file, its site tables, and each file under any of its tables or sites.

    That includes those which a run does not read, such as candidates or a disabled site's antenna.
    Side files, and the files within a folder of rasters, are not among them.
    """
    named = files_named_in([study.model_copy(update={"sites": []}), *study.all_sites], study.folder)
    return [*origin_of(study).files, *named]
