"""Waiting for a server in such a way that the user can give up at once."""

import contextlib
import queue
import threading
import time
from collections.abc import Generator
from typing import TypeVar

from geocov.interruption import checkpoint

GLANCE_EVERY_S = 0.1
MOST_HELD = 32
Item = TypeVar("Item")


def pause(seconds: float) -> None:
    until = time.monotonic() + seconds
    while (left_s := until - time.monotonic()) > 0.0:
        checkpoint()
        time.sleep(min(left_s, GLANCE_EVERY_S))


def awaited(items: Generator[Item, None, None]) -> Generator[Item, None, None]:
    """The items of a generator that may block, as on a silent socket, or the error that it raises.

    The generator runs on a thread of its own. If the wait is abandoned, it is closed as soon as it
    next yields.
    """
    arrived: queue.Queue[tuple[Item] | Exception | None] = queue.Queue(MOST_HELD)
    unwanted = threading.Event()

    def pass_on(entry: tuple[Item] | Exception | None) -> bool:
        while not unwanted.is_set():
            with contextlib.suppress(queue.Full):
                arrived.put(entry, timeout=GLANCE_EVERY_S)
                return True
        return False

    def run() -> None:
        try:
            with contextlib.closing(items):
                for item in items:
                    if not pass_on((item,)):
                        return
            pass_on(None)
        except Exception as error:
            pass_on(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        while True:
            checkpoint()
            try:
                entry = arrived.get(timeout=GLANCE_EVERY_S)
            except queue.Empty:
                continue
            if entry is None:
                return
            if isinstance(entry, Exception):
                raise entry
            yield entry[0]
    finally:
        unwanted.set()
