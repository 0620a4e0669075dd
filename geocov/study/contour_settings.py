"""[contours]: the rule and the levels of a study's licence contours."""

from typing import Annotated

from geocov.contours.curves import BANDS, CURVES
from geocov.contours.rules import RULE_NAMES
from geocov.study.section import Section, one_of, ranging

RuleName = Annotated[str, one_of(RULE_NAMES)] | None
Band = Annotated[str, one_of(BANDS)] | None
Curve = Annotated[str, one_of(CURVES)] | None
Dbu = Annotated[float, ranging((-30, 150))] | None
CurveCorrection = Annotated[float, ranging((0, 60))] | None
StatedHaat = Annotated[float, ranging((-3000, 20_000))] | None
Khz = Annotated[float, ranging((1, 20_000))] | None


class ContourSettings(Section):
    """Contours by the FCC's curves. A key that is absent is that of each site's rule. A site may
    give any of them for itself, with `contour_` in front."""

    rule: RuleName = None
    """The preset. If absent, that of each site's band."""
    band: Band = None
    """Which of the FCC's sets of curves."""
    service_dbu: Dbu = None
    """The level of the service contour, in dB over 1 µV/m."""
    service_curve: Curve = None
    """The curve of the service contour."""
    interference_dbu: Dbu = None
    """The level of the interference contour, toward stations on the same channel."""
    interference_curve: Curve = None
    """The curve of the interference contour."""
    correction_db: CurveCorrection = None
    """Taken off the curves' field: 9 for land mobile, and 0 for broadcasting."""
    adjacent_khz: Khz = None
    """Stations up to this far off the channel are tested too."""
    adjacent_dbu: Dbu = None
    """The level of the interference contour toward those. If absent, that of the same channel."""
    channel_khz: Khz = None
    """A channel's width, by which 90.187 decides who is near enough to test. If absent, 12.5."""
    haat_m: StatedHaat = None
    """One HAAT for every radial, as a licence states it. No terrain is then read."""
    both_ways: bool | None = None
    """Whether an incumbent's interference contour is barred from a new site's service contour
    too, as in the Industrial/Business pool."""
