"""Many records of one kind, stored field by field so that a loop over them vectorises.

A record is a named tuple of floats, bools and other such named tuples. A kernel reads and writes
whole records, so its formulas are written for one path and run on eight at a time.
"""

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar, cast

import numpy as np
from numba import types
from numba.extending import intrinsic

from geocov.arrays import Floats, aligned
from geocov.jit.kernel import IS_COMPILING, inline_kernel

Record = TypeVar("Record", bound=tuple[Any, ...])

CAPACITY = 4096
"""Records in a table: enough to repay a call from Python, and few enough to stay in the cache."""
_LANES = 32
_STRIDE = CAPACITY + 8
"""From one field to the next. With a power of two, all would contend for the same cache lines."""


class RecordTable(Generic[Record]):
    """Room for `CAPACITY` records, of which the first `count` are in use."""

    def __init__(self, kind: type[Record], count: int = 0) -> None:
        self.kind = kind
        self.count = count
        self.values: Floats = aligned((_width(kind), _STRIDE), np.float64)

    def padded_count(self) -> int:
        """Repeat the first record to fill the last vector, and count those too.

        A loop over this many leaves none to its scalar remainder, which might round otherwise.
        """
        count = self.count + -self.count % _LANES
        self.values[:, self.count : count] = self.values[:, :1]
        return count

    def columns(self) -> Any:
        """A record whose fields are arrays."""
        return _assemble(self.kind, iter(self.values[:, : self.count]), lambda row: row != 0.0)

    def record(self, index: int) -> Record:
        return cast(Record, _plain_read(self.values, index, self.kind))


@inline_kernel
def padded(count: int) -> int:
    """In a kernel: a count of records, with those that fill the last vector, whatever they hold."""
    return count + -count % _LANES if IS_COMPILING else count


def _kinds(kind: Any) -> Any:
    return kind.__annotations__.values()


@functools.cache
def _width(kind: Any) -> int:
    return 1 if kind in (float, bool) else sum(_width(each) for each in _kinds(kind))


def _assemble(kind: Any, values: Iterator[Any], as_bool: Callable[[Any], Any]) -> Any:
    if kind is float:
        return next(values)
    if kind is bool:
        return as_bool(next(values))
    return kind(*[_assemble(each, values, as_bool) for each in _kinds(kind)])


def _flatten(record: Any) -> list[float]:
    if not isinstance(record, tuple):
        return [record]
    return [value for field in record for value in _flatten(field)]


def _plain_read(values: Floats, index: int, kind: Any) -> Any:
    return _assemble(kind, iter(values[:, index].tolist()), bool)


def _plain_write(values: Floats, index: int, record: Any) -> None:
    values[:, index] = _flatten(record)


def _numba_type(kind: Any) -> Any:
    if kind in (float, bool):
        return types.float64 if kind is float else types.boolean
    return types.BaseTuple.from_types([_numba_type(each) for each in _kinds(kind)], kind)


def _places(context: Any, builder: Any, signature: Any, arguments: Any) -> Iterator[Any]:
    """The address of each field of a record. The constant stride shows that none overlap."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    first = builder.gep(array.data, [arguments[1]], inbounds=True)
    for offset in itertools.count(0, _STRIDE):
        yield builder.gep(first, [context.get_constant(types.intp, offset)], inbounds=True)


def _typed_read(typing_context: Any, values: Any, index: Any, kind: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places = _places(context, builder, signature, arguments)

        def read(field: Any) -> Any:
            if isinstance(field, types.BaseTuple):
                return context.make_tuple(builder, field, [read(each) for each in field])
            return context.cast(builder, builder.load(next(places)), types.float64, field)

        return read(signature.return_type)

    return _numba_type(kind.instance_class)(values, types.intp, kind), build


def _typed_write(typing_context: Any, values: Any, index: Any, record: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places = _places(context, builder, signature, arguments)

        def write(field: Any, value: Any) -> None:
            if isinstance(field, types.BaseTuple):
                for number, each in enumerate(field):
                    write(each, builder.extract_value(value, number))
            else:
                builder.store(context.cast(builder, value, field, types.float64), next(places))

        write(record, arguments[2])
        return context.get_dummy_value()

    return types.none(values, types.intp, record), build


read_record = cast(
    Callable[[Floats, int, type[Record]], Record],
    intrinsic(_typed_read) if IS_COMPILING else _plain_read,
)
"""In a kernel: the record of some kind at an index of a table's `values`."""
write_record = cast(
    Callable[[Floats, int, tuple[Any, ...]], None],
    intrinsic(_typed_write) if IS_COMPILING else _plain_write,
)
"""In a kernel: put a record at an index of a table's `values`."""
