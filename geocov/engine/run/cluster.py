"""The same blocks on Dask's distributed scheduler. Each worker opens the study for itself."""

import collections
import contextlib
import functools
import logging
import pickle
import secrets
import threading
import zlib
from collections.abc import Iterator
from typing import Any

from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.engine.run.blocks import ComputedBlock, compute_block
from geocov.errors import GeocovError, InputError
from geocov.files.rasters.mosaic import Box
from geocov.grid.blocks import thread_count
from geocov.grid.store import LossStore, digest_of, open_store

CONNECT_TIMEOUT_S = 15
WORKER_TIMEOUT_S = 120
_OPENING = threading.Lock()


def on_cluster(
    prepared: PreparedStudy, address: str, workers: int | None, per_site: bool, store: bool
) -> Iterator[ComputedBlock]:
    """The blocks in order. Dask gives those of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'geocov[dask]'") from None
    with contextlib.ExitStack() as stack:
        target: Any = address
        if address == "local":
            target = stack.enter_context(
                distributed.LocalCluster(
                    n_workers=thread_count(workers),
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address=None,
                    silence_logs=logging.ERROR,
                )
            )
        try:
            client = stack.enter_context(
                distributed.Client(target, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
            )
            client.wait_for_workers(1, timeout=WORKER_TIMEOUT_S)
        except (OSError, ValueError) as error:
            raise GeocovError(f"cannot use the Dask scheduler at {address}: {error}") from None
        # The token makes workers open the files afresh for each run.
        token = secrets.token_hex()
        order = pickle.dumps(
            (prepared.study, prepared.has_visibility, _fingerprint(prepared), store, token)
        )
        order_held = client.submit(bytes, order)  # sent once, as it may have the terrain in it
        under_way: collections.deque[Any] = collections.deque()
        waiting = collections.deque(prepared.blocks())
        room = 2 * sum(client.nthreads().values()) + 2
        try:
            while waiting or under_way:
                while waiting and len(under_way) < room:
                    under_way.append(
                        client.submit(_work, order_held, waiting.popleft(), per_site, pure=False)
                    )
                if isinstance(done := under_way.popleft().result(), GeocovError):
                    raise done
                yield done
            client.run(_release, on_error="ignore")
        except (distributed.KilledWorker, distributed.client.FutureCancelledError) as error:
            raise GeocovError(f"the cluster could not finish a block: {error}") from None


def _fingerprint(prepared: PreparedStudy) -> str:
    return digest_of(
        prepared.area.grid.bounds,
        zlib.crc32(prepared.landscape.tracing.surface.ground.posts.data),
        [site.eirp_dbm for site in prepared.network.sites],
    )


@functools.lru_cache(1)
def _opened(order: bytes) -> tuple[PreparedStudy, LossStore | None]:
    study, visibility, fingerprint, keeps, _ = pickle.loads(order)
    prepared = prepare(study, visibility=visibility)
    if _fingerprint(prepared) != fingerprint:
        raise InputError("its terrain, or its version of geocov, is not the same as here")
    return prepared, open_store(keeps)


def _work(order: bytes, block: Box, per_site: bool) -> ComputedBlock | GeocovError:
    try:
        with _OPENING:
            prepared, store = _opened(order)
        return compute_block(prepared, block, per_site, store)
    except GeocovError as error:
        return GeocovError(f"on a Dask worker: {error}")


def _release() -> None:
    _opened.cache_clear()
    if store := open_store():
        store.trim()
