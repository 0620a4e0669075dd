"""Running a study into a folder."""

import contextlib
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from geocov.arrays import Singles
from geocov.export import geotiff
from geocov.export.folder import Staging, is_inside, staged
from geocov.export.names import folder_names
from geocov.grid.blocks import in_order, thread_count
from geocov.grid.coverage import Progress
from geocov.grid.layers import LAYERS, PATH_LOSS
from geocov.rasters.mosaic import Box
from geocov.study.job import Job, Results

SUMMARY = "summary.json"

Extra = Callable[[Job, Results], bytes]
"""Makes one more file of the result."""


def run_into(
    folder: Path,
    job: Job,
    *,
    per_site: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
    extras: Mapping[str, Extra] | None = None,
) -> dict[str, Any]:
    """Compute and write a study's results in place of any earlier ones; returns the summary."""
    with staged(folder) as staging, staging.scratch_file() as scratch:
        spool = _LossSpool(scratch)
        results = job.run(threads, progress, spool.add if per_site else None)
        outputs = _stage_layers(staging, results, thread_count(threads))
        if per_site:
            outputs += _stage_losses(staging, results, spool)
        for name, make in (extras or {}).items():
            staging.add(name, make(job, results))
            outputs.append(name)
        summary = results.summary | {"outputs": outputs}
        text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
        staging.add(SUMMARY, text.encode(errors="backslashreplace"))
        staging.commit(outdated=_earlier_outputs(folder))
    return summary


class _LossSpool:
    """Every site's loss, kept on disk until it is written one site at a time."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._starts: dict[Box, int] = {}

    def add(self, block: Box, loss_db: Singles) -> None:
        self._starts[block] = self._file.tell()
        self._file.write(loss_db.data)

    def site(self, index: int, shape: tuple[int, int]) -> Singles:
        loss_db: Singles = PATH_LOSS.blank(shape)
        for block, start in self._starts.items():
            part = loss_db[block.slices]
            self._file.seek(start + index * part.nbytes)
            part[:] = np.frombuffer(self._file.read(part.nbytes), part.dtype).reshape(part.shape)
        return loss_db


def _stage_layers(staging: Staging, results: Results, threads: int) -> list[str]:
    def stage(name: str, _: object) -> str:
        tags = _credit_tags(results)
        if name == "best_server":
            tags |= {f"SITE_{site['id']}": site["name"] for site in results.summary["sites"]}
        data = geotiff.encode(name, LAYERS[name], results.layers[name], results.grid, tags)
        staging.add(f"{name}.tif", data)
        return f"{name}.tif"

    return list(in_order(stage, list(results.layers), threads))


def _stage_losses(staging: Staging, results: Results, spool: _LossSpool) -> list[str]:
    sites, grid = results.summary["sites"], results.grid
    for index, folder in enumerate(folder_names(site["name"] for site in sites)):
        site, loss_db = sites[index], spool.site(index, grid.box.shape)
        site["path_loss_file"] = f"sites/{folder}/path_loss_db.tif"
        data = geotiff.encode(
            "path_loss_db", PATH_LOSS, loss_db, grid, _credit_tags(results) | {"SITE": site["name"]}
        )
        staging.add(site["path_loss_file"], data)
    return [site["path_loss_file"] for site in sites]


def _credit_tags(results: Results) -> dict[str, str]:
    credits = results.summary["credits"]
    return {"TIFFTAG_COPYRIGHT": ". ".join(credits)} if credits else {}


def _earlier_outputs(folder: Path) -> list[str]:
    """The files of the result being replaced, which would not match the new one."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        earlier = json.loads((folder / SUMMARY).read_bytes())
        if "geocov" in earlier["versions"]:
            return [name for name in earlier["outputs"] if is_inside(name)]
    return []
