"""A link's chance of working: that its margin holds, given the model's measured error."""

from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats
from geocov.engine.opening.service import curves_against_noise
from geocov.grid.losses import PathLosses
from geocov.grid.paths import MastPaths
from geocov.grid.points import Points
from geocov.grid.tiled import standard_rays
from geocov.network.correction import free_space_db
from geocov.network.network import Network, Transmitter
from geocov.network.reliability import expected_spread_db
from geocov.network.site_losses import SiteLoss
from geocov.propagation.anderson2d.flat_ridge import shortfall_db
from geocov.propagation.clearance import Clearances, clearances_along
from geocov.propagation.measured_error import Spread, measured_error


class LinkErrors(NamedTuple):
    """The measured error on some links. A spread of 0 stands for none that is known."""

    bias_db: Floats
    spread_db: Floats
    has_flat_ridge: Floats
    """1 where Anderson 2D's loss is too low by its own fault, and otherwise 0."""
    ridge_bias_db: Floats
    """There, what hybrid adds to that loss."""
    ridge_spread_db: Floats


def flat_ridges(
    paths: MastPaths, points: Points, heights_m: Floats, losses: PathLosses, clearances: Clearances
) -> LinkErrors:
    """The paths from one mast that have Anderson 2D's fault, and what hybrid makes of them."""
    errors = LinkErrors(*np.zeros((len(LinkErrors._fields), points.size)))
    if paths.model.name != "anderson2d":
        return errors
    link = paths.link
    east_m, north_m = points.offsets_m(paths.mast.position)
    if paths.sight_fan.has_heights:  # the fault is in how it sees the bare ground
        bare = paths.fan.tracer(standard_rays(east_m, north_m))
        clearances = clearances_along(bare, link, heights_m)
    excess_db = losses.loss_db - free_space_db(link.frequency_mhz, np.hypot(east_m, north_m))
    faulty = np.flatnonzero(shortfall_db(excess_db, clearances.fresnel_clearance))
    errors.has_flat_ridge[faulty] = 1.0
    if faulty.size and (error := measured_error("hybrid", link)):
        from geocov.propagation.hybrid.model import LOWEST_ANTENNA_M, Hybrid

        tx_m, rx_m = np.maximum([link.tx_height_m, link.rx_height_m], LOWEST_ANTENNA_M).tolist()
        by_hybrid = paths.under(Hybrid, paths.mast._replace(height_m=tx_m), rx_m)
        heights_m = np.maximum(heights_m[faulty], LOWEST_ANTENNA_M)
        loss_db = by_hybrid.losses_to_antennas(points.part(faulty), heights_m).loss_db
        errors.ridge_bias_db[faulty] = loss_db - losses.loss_db[faulty]
        errors.ridge_spread_db[faulty] = error.at(
            0.0, points.classes[faulty], 0.0, heights_m
        ).sigma_db
    return errors


def errors_of(site: Transmitter, loss: SiteLoss, ridges: LinkErrors) -> LinkErrors:
    """Of one site's links. A calibration has learnt what its model does, and needs no other."""
    zeros = np.zeros(loss.total_db.size)
    errors = ridges._replace(bias_db=zeros + loss.bias_db, spread_db=zeros + loss.spread_db)
    return errors._replace(ridge_spread_db=zeros) if site.correction else errors


def chances(
    network: Network, margin_db: Floats, errors: LinkErrors, classes: Bytes, wall_db: float
) -> Floats:
    """Against noise alone, with the study's fading; NaN where the error is not known.

    Behind a flat ridge Anderson 2D's usual error does not hold, so a link there has no more than
    the chance that hybrid gives it. `wall_db` is the σ of the receivers' building loss.
    """
    curves = curves_against_noise(network.channels, network.service)
    chance = np.full(margin_db.size, np.nan)
    opinions = (errors.bias_db, errors.spread_db), (errors.ridge_bias_db, errors.ridge_spread_db)
    for bias_db, spread_db in opinions:
        known = np.flatnonzero(spread_db)
        if known.size:
            error = Spread(bias_db[known], spread_db[known])
            sigma_db = expected_spread_db(network.service, error, classes[known])
            own = curves.reliability(margin_db[known] - error.bias_db, sigma_db, wall_db)
            chance[known] = np.fmin(chance[known], own)
    return chance
