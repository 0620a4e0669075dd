"""A model's prediction beside the measured mean, for each site and cell of a drive test."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from geocov.analysis.calibration.drive_test import Means
from geocov.arrays import Bytes, Floats, Ints, Mask
from geocov.engine.opening.prepared import PreparedStudy
from geocov.network.correction import free_space_db
from geocov.network.receiver import received_dbm
from geocov.network.site_losses import site_loss


@dataclass(frozen=True, kw_only=True)
class Samples:
    site: Ints
    places_m: Floats
    """A row for each, of its cell's centre east and north of its site."""
    distance_m: Floats
    classes: Bytes
    excess_db: Floats
    """The model's loss over free space, without clutter."""
    error_db: Floats
    """Predicted less measured level, which is the loss that the model lacks."""
    censored: Mask
    """Where that is only a lower bound."""

    def part(self, chosen: Mask) -> "Samples":
        names = [field.name for field in dataclasses.fields(self)]
        return Samples(**{name: getattr(self, name)[chosen] for name in names})


def predict(prepared: PreparedStudy, means: Means, receiver_gain_db: float) -> Samples:
    """By the steps that a map takes, on the grid that the means were taken on."""
    count = means.site.size
    places_m = np.empty((count, 2))
    classes = np.empty(count, np.uint8)
    basic_loss_db = np.empty(count)
    predicted_dbm = np.empty(count)
    frequency_mhz = np.empty(count)
    for block in prepared.blocks():
        cells = prepared.landscape.cells(block)
        place_in_cells = np.cumsum(cells.pieces[0].inside).reshape(block.shape) - 1
        in_block = np.flatnonzero(block.holds(means.col, means.row))
        for index in np.unique(means.site[in_block]):
            site = prepared.network.sites[index]
            own = in_block[means.site[in_block] == index]
            at = place_in_cells[means.row[own] - block.top, means.col[own] - block.left]
            wanted = np.zeros(cells.size, bool)
            wanted[at] = True
            losses = prepared.paths[site.mast].losses(cells, wanted)
            places_m[own] = np.column_stack(cells.offsets_m(site.mast.position))[at]
            classes[own] = cells.classes[at]
            basic_loss_db[own] = losses.loss_db[at]
            total_db = site_loss(cells, site, losses).total_db[at]
            predicted_dbm[own] = received_dbm(site.eirp_dbm, total_db, receiver_gain_db)
            frequency_mhz[own] = site.mast.frequency_mhz
    distance_m = np.maximum(np.hypot(*places_m.T), 1.0)
    return Samples(
        site=means.site,
        places_m=places_m,
        distance_m=distance_m,
        classes=classes,
        excess_db=basic_loss_db - free_space_db(frequency_mhz, distance_m),
        error_db=predicted_dbm - means.level_dbm,
        censored=means.censored,
    )
