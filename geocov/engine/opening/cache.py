"""What opening one study leaves for the next, so that an edit opens only what it changes."""

from collections.abc import Callable
from typing import Any, TypeVar

Value = TypeVar("Value")


class OpenedCache:
    """The last value of each kind, with a key of all that it was made from."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[object, Any]] = {}

    def get(self, kind: str, key: object, make: Callable[[], Value]) -> Value:
        """The last one if its key was equal, and otherwise a new one."""

        def last_or_new(last: Value | None) -> Value:
            return make() if last is None else last

        return self.renew(kind, key, last_or_new)

    def renew(self, kind: str, key: object, make: Callable[[Value | None], Value]) -> Value:
        """`make` is given the last one, if its key was equal, and may return it."""
        last_key, last = self._kept.get(kind, (None, None))
        value = make(last if last is not None and last_key == key else None)
        self._kept[kind] = key, value
        return value
