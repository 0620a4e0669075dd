"""Path loss from one mast to a set of cells: the slow half of a map, as a plain value."""

from dataclasses import dataclass
from typing import NamedTuple

from geocov.arrays import Floats, Halves, Singles
from geocov.geodesy import Position
from geocov.propagation.link import Link
from geocov.propagation.options import Options


class Mast(NamedTuple):
    """All that path loss takes from the sending end. Sectors on one channel share a mast."""

    position: Position
    height_m: float
    frequency_mhz: float
    polarization: str
    k_factor: float
    ground: str | tuple[float, float]
    options: Options

    def link(self, rx_height_m: float) -> Link:
        """What a model needs to know of a path from this mast to a receiver at some height."""
        return Link(
            frequency_mhz=self.frequency_mhz,
            tx_height_m=self.height_m,
            rx_height_m=rx_height_m,
            polarization=self.polarization,
            k_factor=self.k_factor,
            ground=self.ground,
            options=self.options,
            tx_latitude_deg=self.position.lat,
        )


@dataclass(frozen=True, eq=False)
class PathLosses:
    """A mast's path loss to each of some `Cells`. It holds for any power, antenna and service."""

    mast: Mast
    rx_height_m: Floats | float
    """Of the receivers: one height for all, or one for each."""
    loss_db: Singles
    """Basic transmission loss, before any loss by clutter class. NaN where it was not computed."""
    slope: Halves
    """The tangent of the elevation angle at which the path leaves the mast."""
    enhancement_db: Singles | None = None
    """How much less the loss is at the interferers' percentage of time, if they have their own."""
    paths_computed: int = 0
    """The number of paths that were traced, and not read from the store."""
