"""What `geocov.jit.elementary` gains over the C library's functions, in the engines' CPU time."""

import functools
import importlib
import multiprocessing
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import harness
import numpy as np
from numpy.typing import NDArray

from geocov.cli.console import print_table

OURS = "geocov.jit.elementary"
MODELS = ("anderson2d", "itm", "p1812", "hybrid")
METHODS = ("radial", "tiled")

Job = tuple[Path, str, str]
"""The folder of data, the model and the method."""
Workers = list[ProcessPoolExecutor]


def take_functions_from(module: str) -> None:
    """Before any model is imported, so that its kernels are compiled with them."""
    assert OURS not in sys.modules
    sys.modules[OURS] = importlib.import_module(module)


def worker_with(module: str) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), take_functions_from, (module,)
    )


@functools.cache
def blocks_of(data: Path, model: str, method: str) -> list[Callable[[], Any]]:
    """For each block of the 50 km map, a call that traces its paths."""
    from geocov.engine.opening.prepared import prepare
    from geocov.study.schema import Study

    study = harness.bay_study(data, model={"name": model, "method": method})
    prepared = prepare(Study.from_dict(study))
    (paths,) = prepared.paths.values()
    blocks = [prepared.landscape.cells(block) for block in prepared.blocks()]
    return [functools.partial(paths.losses, cells) for cells in blocks]


def losses_db(job: Job) -> list[NDArray[np.float32]]:
    return [trace().loss_db for trace in blocks_of(*job)]


def block_seconds(job: Job, block: int) -> float:
    return harness.cpu_seconds_once(blocks_of(*job)[block])


def least_seconds(workers: Workers, job: Job, block: int, repeats: int) -> NDArray[np.float64]:
    """Each worker's, by turns, so that a shared machine's drift is felt by all."""
    rounds = [
        [worker.submit(block_seconds, job, block).result() for worker in workers]
        for _ in range(repeats)
    ]
    return np.min(rounds, axis=0)


def compare(workers: Workers, job: Job, repeats: int) -> list[str]:
    ours_db, library_db = (worker.submit(losses_db, job).result() for worker in workers)
    worst_db = abs(np.concatenate(ours_db) - np.concatenate(library_db)).max()
    by_block = [least_seconds(workers, job, block, repeats) for block in range(len(ours_db))]
    ours_s, library_s = np.sum(by_block, axis=0)
    return [f"{ours_s:.2f}", f"{library_s / ours_s:.2f}", f"{worst_db:.1g}"]


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    with worker_with(OURS) as ours, worker_with("library_math") as library:
        rows = [
            [
                model,
                method,
                *compare([ours, library], (options.data, model, method), options.repeats),
            ]
            for model in MODELS
            for method in METHODS
        ]
    print_table(["Model", "Engine", "CPU s", "C library: × CPU", "Worst difference, dB"], rows)
    harness.print_machine()


if __name__ == "__main__":
    main()
