"""What each site's failure costs."""

import dataclasses
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from geocov.engine.summary.summary import RequirementSummary
from geocov.notebook import ShownAsTables
from geocov.results.reader import Results


@dataclass(frozen=True)
class SiteFailure:
    """The network with one site off. Its figures are for talk-out, but for those named two-way."""

    site: str
    area_reliability: float
    lost_km2: float
    """Has the target reliability with every site on, and not with this one off."""
    requirements_broken: tuple[str, ...]
    """The names of those that are met with every site on, and not with this one off."""
    served_km2: float = 0.0
    gained_km2: float = 0.0
    """Is served only with this site off, which ends its interference or its delay spread."""
    two_way_area_reliability: float | None = None
    """None if there is no talk-back."""
    two_way_lost_km2: float | None = None
    requirements: tuple[RequirementSummary, ...] = field(default=(), repr=False)
    """Every requirement, as it stands with this site off."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Failures(ShownAsTables):
    """Each of a network's own sites off in turn. The other figures are with every site on."""

    _shown_first: ClassVar = ("name", "subscriber", "area_reliability", "failures")
    _not_shown: ClassVar = ("maps",)

    name: str
    subscriber: str | None
    """Whose ground is counted; None for [receiver]. The requirements are those of them all."""
    target_reliability: float
    area_km2: float
    served_km2: float
    area_reliability: float
    dependent_km2: float
    """The served ground that hangs on one site: some single failure loses it."""
    two_way_area_reliability: float | None
    """None if there is no talk-back."""
    two_way_dependent_km2: float | None
    requirements: tuple[RequirementSummary, ...]
    failures: tuple[SiteFailure, ...]
    """Worst first: by the area reliability that is left, and then by that of two-way service."""
    warnings: tuple[str, ...]
    input_files: tuple[Path, ...] = field(repr=False)
    maps: Results = field(repr=False)
    """For `write_failures` to draw; it is no part of the public interface."""

    def to_dict(self) -> dict[str, Any]:
        """As `geocov failures --json` prints it."""
        return _plain(self, left_out=("input_files", "maps"))  # type: ignore[no-any-return]


def _plain(value: Any, left_out: tuple[str, ...] = ()) -> Any:
    if isinstance(value, RequirementSummary):
        return value.model_dump(exclude={"expected"})
    if isinstance(value, tuple):
        return list(map(_plain, value))
    if dataclasses.is_dataclass(value):
        return {name: _plain(each) for name, each in vars(value).items() if name not in left_out}
    return value
