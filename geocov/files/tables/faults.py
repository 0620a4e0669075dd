"""When rows that cannot be read are skipped, and when they stop the reading."""

from collections.abc import Sequence
from typing import NamedTuple

from geocov.errors import InputError
from geocov.files.memory.inputs import Input
from geocov.files.text import listed

ROWS_FOR_EACH_FAULT = 10
"""In a shorter list every row counts, and more faults than this suggest a misread column."""
MOST_EXPLAINED = 5


class Fault(NamedTuple):
    """A row that cannot be read."""

    place: str
    """Such as "line 3"."""
    problem: str
    advice: str = ""

    def __str__(self) -> str:
        return f"{self.place}: {self.problem}{self.advice}"


class RowError(InputError):
    """One row of a table cannot be read."""

    def __init__(self, message: str, fault: Fault | None = None) -> None:
        super().__init__(message)
        self.fault = fault or Fault("", message)


def are_few(fault_count: int, row_count: int) -> bool:
    """Whether so many faulty rows may be skipped."""
    return fault_count * ROWS_FOR_EACH_FAULT <= row_count


def skip_or_refuse(path: Input, faults: Sequence[Fault], row_count: int) -> list[str]:
    """The warning that names a few faulty rows among many.

    Raises:
        InputError: If there are too many to go on without them.
    """
    if not faults:
        return []
    if are_few(len(faults), row_count):
        first = faults[:MOST_EXPLAINED]
        reasons = [f"{fault.place} ({' '.join(fault.problem.split())})" for fault in first]
        if rest := faults[MOST_EXPLAINED:]:
            reasons.append(f"and {places_of([fault.place for fault in rest], 100)}")
        count = f"{len(faults):,} of {row_count:,} rows"
        return [f"{path}: skipped {count} that cannot be read: {'; '.join(reasons)}"]
    message = f"{path}, {faults[0]}"
    if len(faults) == row_count:
        raise InputError(message)
    if len(faults) == 1:
        raise InputError(f"{message}. Mend or delete that row: the list is too short to skip it")
    raise InputError(
        f"{message}. {len(faults):,} of {row_count:,} rows cannot be read, which is too many to "
        f"skip; mend or delete {places_of([fault.place for fault in faults], 20)}"
    )


def places_of(places: Sequence[str], most: int = 8) -> str:
    """For a message: "line 3, 7, 9"."""
    kind = places[0].rpartition(" ")[0]
    return f"{kind} {listed([place.rpartition(' ')[2] for place in places], most)}"
