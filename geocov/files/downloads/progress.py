"""Telling whoever listens how a download is going."""

import contextlib
import contextvars
from collections.abc import Callable, Iterator
from typing import Generic, ParamSpec

Facts = ParamSpec("Facts")


class News(Generic[Facts]):
    """One kind of news, which reaches the listener of the thread that downloads."""

    def __init__(self, name: str) -> None:
        self._listener: contextvars.ContextVar[Callable[Facts, None] | None]
        self._listener = contextvars.ContextVar(name, default=None)

    @contextlib.contextmanager
    def heard_by(self, listener: Callable[Facts, None]) -> Iterator[None]:
        token = self._listener.set(listener)
        try:
            yield
        finally:
            self._listener.reset(token)

    def tell(self, *facts: Facts.args, **named: Facts.kwargs) -> None:
        if listener := self._listener.get():
            listener(*facts, **named)


TILES = News[[str, int, int]]("tiles")
"""Before each tile is sought: its data set's kind, the tiles that are done, and their count."""
BYTES = News[[str, int, int | None]]("bytes")
"""A file's name, its bytes so far, and its size if that is known."""
RETRIES = News[[str, int, int]]("retries")
"""Why a try failed, the number of the next try, and how many there will be at most."""

on_download = BYTES.heard_by
