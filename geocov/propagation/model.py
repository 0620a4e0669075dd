"""The interface that every propagation model has."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

from geocov.arrays import Floats, Ints
from geocov.notebook import ShownAsTables
from geocov.propagation.link import Link
from geocov.terrain.profile import Profile
from geocov.terrain.tracer import Ends, Tracer


@dataclass(frozen=True, kw_only=True)
class PathLoss(ShownAsTables):
    """Basic transmission loss over one path. Each model's result adds its own terms."""

    model: str
    total_db: float
    free_space_db: float
    clutter_db: float = 0.0
    warnings: tuple[str, ...] = ()
    enhancement_db: float | None = None
    """With `interferer_time_percent`: how much less the loss is for that share of the time."""


class Model(Protocol):
    """A model set up for one link. Its methods may be called from several threads at once."""

    name: ClassVar[str]
    settings: ClassVar[tuple[str, ...]]
    """Those of `Link.settings` that it uses."""
    takes_clutter_loss: bool
    """Whether a loss by class is added. If not, it reads the land cover along its profiles."""
    uses_heights: bool
    """Whether it reads the measured heights of buildings and trees along its profiles."""
    needs_even_steps: bool
    radials_per_cell: float
    """At the outer edge of each of the radial engine's rings."""
    has_enhancement: bool
    """Whether its link has an `interferer_time_percent`, so that `losses` fills three columns."""

    def __init__(self, link: Link) -> None: ...

    def warnings(self) -> list[str]:
        """Ways in which the link is outside the model's range."""

    def path(self, profile: Profile) -> PathLoss:
        """The loss over one profile, term by term, without clutter."""

    def losses(self, paths: Tracer, out: Floats) -> None:
        """Fill a row of `out` for each ray, with NaN if its profile is not whole.

        A row is the total of `path`, and the departure slope: the tangent of the elevation angle
        from the transmitter to the receiver or, on an obstructed path, to the first obstacle.
        With `has_enhancement`, the path's `enhancement_db` follows.
        """

    def sweep(self, radials: Tracer, starts: Ints, ends: Ends, out: Floats) -> None:
        """As `losses`, for receivers along radials.

        Receivers starts[r] to starts[r + 1], nearest first, belong to radial r. Each one's
        profile is the radial's as far as the first of its own `ends`, and then those. If there
        are several, they move up or down until the first lies on the radial: a step there would
        be a false obstacle.
        """


def columns_of(model: Model) -> int:
    """The number of figures that a model gives for each path of a map."""
    return 3 if model.has_enhancement else 2
