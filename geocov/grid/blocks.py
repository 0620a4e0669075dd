"""Working through a grid in blocks, on threads."""

import collections
import os
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from geocov.errors import check_whole

Item = TypeVar("Item")
Result = TypeVar("Result")

LEVELS_IN_A_BLOCK = 8_400_000


def block_side(sites: int) -> int:
    """Smaller for more sites, so that a block's memory stays the same."""
    return next((side for side in (256, 128, 64) if sites * side**2 <= LEVELS_IN_A_BLOCK), 32)


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return check_whole("threads", threads, 1, 1024)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_order(
    work: Callable[[Item, threading.Event], Result], items: Sequence[Item], threads: int
) -> Generator[Result, None, None]:
    """The results in the items' order, with few enough under way that they do not pile up.

    The event is set when no more results are wanted, so that long work can give up.
    """
    abandoned = threading.Event()
    under_way: collections.deque[Future[Result]] = collections.deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for item in items:
            under_way.append(pool.submit(work, item, abandoned))
            if len(under_way) > 2 * threads:
                yield under_way.popleft().result()
        while under_way:
            yield under_way.popleft().result()
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
