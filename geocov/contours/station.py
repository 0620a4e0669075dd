"""A station, with all that its contours and their tests depend on."""

from dataclasses import dataclass

from geocov.contours.radials import CARDINAL, Radials
from geocov.contours.terms import Terms
from geocov.geodesy import Position


@dataclass(frozen=True, eq=False, kw_only=True)
class Station:
    name: str
    position: Position
    frequency_mhz: float
    terms: Terms
    radials: Radials
    erp_dbw: float
    """At the pattern's peak."""
    ground_m: float | None
    """None if its HAAT was stated, so that no terrain was read."""
    antenna_amsl_m: float | None
    is_incumbent: bool = False
    fm_class: str | None = None
    groups: frozenset[str] = frozenset()
    """Its contour group and its simulcast group. Stations that share one are not tested."""
    assumption: str | None = None
    """What its rule takes it to have, in place of its own facilities."""

    @property
    def haat_m(self) -> float:
        """The mean of the eight cardinal radials."""
        return float(self.radials.haat_m[CARDINAL].mean())
