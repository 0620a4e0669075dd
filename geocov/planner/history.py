"""The steps that Undo and Redo move between."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from geocov.planner.edits import Cause, SetAside
from geocov.study.schema import Study

MOST_STEPS = 200


@dataclass(eq=False)
class Step:
    study: Study
    label: str
    base: str
    """The digest of the file that it was made from. It may replace that version, and no other."""
    is_work: bool = False
    """Whether the user made it, and has saved neither it nor any step after it."""
    is_edit: bool = False
    """Whether it was built on the step before, and not loaded or restored."""
    is_proved: bool = True
    """Whether it has been mapped, or came from a file. Only other steps are ever taken back."""
    cause: Cause = field(default_factory=Cause)
    set_aside: SetAside = field(default_factory=dict)
    displaced: list["Step"] = field(default_factory=list)
    """Until it is proved, the steps that Redo led to before it was made."""


class History:
    def __init__(self, steps: Sequence[Step], position: int = 0) -> None:
        self._steps = list(steps)
        self._position = position

    def __iter__(self) -> Iterator[Step]:
        return iter(self._steps)

    @property
    def step(self) -> Step:
        """The present one."""
        return self._steps[self._position]

    @property
    def earlier(self) -> list[Step]:
        return self._steps[: self._position]

    @property
    def later(self) -> list[Step]:
        return self._steps[self._position + 1 :]

    def add(self, step: Step) -> None:
        """Make a step the present one, in place of any later steps."""
        if not step.is_proved:
            step.displaced = self.later
        del self._steps[self._position + 1 :]
        self.insert(step)

    def insert(self, step: Step) -> None:
        """Make a step the present one. Redo still leads to any later steps."""
        self._position += 1
        self._steps.insert(self._position, step)
        if len(self._steps) > MOST_STEPS:
            del self._steps[0]
            self._position -= 1

    def undo(self) -> None:
        self._position = max(self._position - 1, 0)

    def redo(self) -> None:
        self._position = min(self._position + 1, len(self._steps) - 1)

    def prove(self) -> None:
        """Note that the present step can be mapped, or is in a file."""
        self.step.is_proved = True
        self.step.displaced = []

    def take_back(self) -> None:
        """Forget the present step, which cannot be mapped, and any that were built on it."""
        if self._position and not self.step.is_proved:
            sound = itertools.dropwhile(lambda step: not step.is_proved, self.later)
            self._steps[self._position :] = [*self.step.displaced, *sound]
            self._position -= 1


def last_of_each_run(steps: Sequence[Step]) -> list[Step]:
    """Of some steps in order, those with work that the next does not build on."""
    return [
        step
        for step, following in itertools.zip_longest(steps, steps[1:])
        if step.is_work and not (following and following.is_edit)
    ]
