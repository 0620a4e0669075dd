"""From a mast's path loss to a site's whole loss, with its clutter, calibration and antenna."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from geocov.arrays import Ints, Mask, Reals, Singles
from geocov.grid.cells import Cells
from geocov.grid.losses import PathLosses
from geocov.network.network import Network, Transmitter
from geocov.propagation.free_space import free_space_loss_db
from geocov.propagation.measured_error import Spread


@dataclass(frozen=True, eq=False)
class SiteLoss:
    """One site's whole loss in each of some cells. It holds for any power."""

    total_db: Singles
    """From the peak EIRP to an isotropic receiver; ∞ where the site is left out."""
    bias_db: Singles | float = 0.0
    """The loss that measurements add to `total_db`."""
    spread_db: Singles | float = 0.0
    """The σ of measurements about that bias, location variability included."""
    enhancement_db: Singles | float = 0.0
    """How much stronger the site is as an interferer, at `interferer_time_percent`."""

    @property
    def has_bias(self) -> bool:
        return isinstance(self.bias_db, np.ndarray) or self.bias_db != 0.0

    def part(self, chosen: Mask | Ints | slice) -> "SiteLoss":
        def of(values: Singles | float) -> Singles | float:
            return values[chosen] if isinstance(values, np.ndarray) else values

        return SiteLoss(
            self.total_db[chosen], of(self.bias_db), of(self.spread_db), of(self.enhancement_db)
        )


def corrected_loss_db(cells: Cells, site: Transmitter, losses: PathLosses) -> Singles:
    """Basic transmission loss with clutter and calibration; NaN where it was not computed."""
    return _corrected_db(cells, site, losses, _class_loss_db(cells, site, losses))


def site_loss(cells: Cells, site: Transmitter, losses: PathLosses) -> SiteLoss:
    """A site's whole loss, and the error that is to be expected of it."""
    class_loss_db = _class_loss_db(cells, site, losses)
    total_db = _corrected_db(cells, site, losses, class_loss_db)
    if site.pattern:
        east_m, north_m = cells.offsets_m(site.mast.position)
        total_db += site.pattern.loss_db(east_m, north_m, losses.slope.astype(np.float64))
    total_db[np.isnan(total_db)] = np.inf
    bias_db, spread_db = _error(cells, site, losses, class_loss_db)
    enhancement_db = 0.0 if losses.enhancement_db is None else losses.enhancement_db
    return SiteLoss(total_db, _compact(bias_db), _compact(spread_db), enhancement_db)


def _class_loss_db(cells: Cells, site: Transmitter, losses: PathLosses) -> Singles:
    if isinstance(losses.rx_height_m, np.ndarray):
        return site.class_losses.at(losses.rx_height_m, cells.classes).astype(np.float32)
    return site.class_losses.at(losses.rx_height_m).astype(np.float32)[cells.classes]


def _corrected_db(
    cells: Cells, site: Transmitter, losses: PathLosses, class_loss_db: Singles
) -> Singles:
    loss_db: Singles = losses.loss_db + class_loss_db
    if site.correction:
        loss_db += site.correction.added_db(cells, losses)
    return loss_db


def _error(cells: Cells, site: Transmitter, losses: PathLosses, class_loss_db: Singles) -> Spread:
    if site.correction:
        return Spread(0.0, site.correction.spread_db(cells, losses))
    if not site.error:
        return Spread(0.0, 0.0)
    if not site.error.follows_excess:  # a model that has no clutter table, either
        return site.error.at(0.0, cells.classes, 0.0, losses.rx_height_m)
    distance_m = np.maximum(cells.distance_m(site.mast.position), 1.0, dtype=np.float32)
    at_1_m_db = free_space_loss_db(site.mast.frequency_mhz, 1.0)
    excess_db = losses.loss_db - (at_1_m_db + 20.0 * np.log10(distance_m))
    excess_db[np.isnan(excess_db)] = 0.0
    return site.error.at(excess_db, cells.classes, class_loss_db, losses.rx_height_m)


def _compact(values: Reals | float) -> Singles | float:
    if isinstance(values, np.ndarray) and values.ndim:
        return values.astype(np.float32, copy=False)
    return float(values)


def site_losses(cells: Cells, network: Network, losses: Iterable[PathLosses]) -> Sequence[SiteLoss]:
    """Each site's whole loss, from the path loss of each mast, which may come one at a time."""
    sharing = network.sites_by_mast()
    by_site = {
        index: site_loss(cells, network.sites[index], of_mast)
        for of_mast in losses
        for index in sharing.get(of_mast.mast, ())
    }
    return [by_site[index] for index in range(len(network.sites))]
