"""The ground that a test covers, and where on it a crew can stand."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geocov.analysis.acceptance.ground import Water
from geocov.analysis.acceptance.roads import Roads
from geocov.arrays import Floats, Mask
from geocov.results.reader import Results


@dataclass(frozen=True, kw_only=True)
class ServiceArea:
    """A result's area, or a part of it.

    Attributes:
        outlines: Shapely polygons in WGS 84. The area is what lies within them all.
        water: None if it is not known, or is to be tested like land.
        roads: If given, every place lies on one.
        is_route: Whether the roads are themselves what is tested, and not the ground around them.
    """

    results: Results
    layer: str
    outlines: tuple[Any, ...] = ()
    water: Water | None = None
    roads: Roads | None = None
    is_route: bool = False

    def holds(self, lat: Floats, lon: Floats) -> Mask:
        inside = np.isfinite(self.values(self.layer, lat, lon))
        for outline in self.outlines:
            inside &= shapely.contains_xy(outline, lon, lat)
        return inside

    def holds_on_land(self, lat: Floats, lon: Floats) -> Mask:
        on_land = self.holds(lat, lon)
        if self.water:
            on_land[on_land] = ~self.water.holds(lat[on_land], lon[on_land])
        return on_land

    def values(self, layer: str, lat: Floats, lon: Floats) -> Floats:
        return self.results.sample([layer], lat, lon)[layer].astype(np.float64)
