"""The loss among buildings and trees, joined to the loss in the open, for a table of paths."""

import math
from typing import NamedTuple

from geocov.arrays import Floats
from geocov.jit.elementary import cbrt, log10
from geocov.jit.kernel import inline_kernel, kernel
from geocov.jit.tables import RecordTable, read_record, write_record
from geocov.propagation.hybrid.correction import Losses
from geocov.propagation.hybrid.roofs import Roofs
from geocov.propagation.hybrid.shape import Records
from geocov.propagation.hybrid.surroundings import GRAZING_EDGE_DB, SHORTEST_CLUTTERED_M
from geocov.propagation.p1812.diffraction import edge_nu, knife_edge_db
from geocov.propagation.p1812.summary import Summary
from geocov.propagation.p1812.terms import Terms
from geocov.units import wavelength_m

ROW_SPACING_M = 50.0
"""From one row of buildings to the next. benchmarks/paths/fit_mobile.py finds it."""
ABSORBED_SHARE = 0.5
"""Of the loss down from a canopy. Eight measured sites behind trees lost about that much more than
open ones beside them: 9 dB at 230 and 410 MHz, and 13 dB at 910 MHz."""
NEGLIGIBLE_DB = 1e-6
HIGHEST_SKIMMING_MHZ = 900.0
"""Above this, roofs are uneven by more than δ, and a shorter wave clears them no better."""


class Rows(NamedTuple):
    """The rows of buildings, as one link's wave meets them."""

    frequency_ghz: float
    wavelength_m: float
    """Held at that of `HIGHEST_SKIMMING_MHZ`."""
    spacing_m: float

    @property
    def depth_m(self) -> float:
        """δ = √(λ b / 4π), where b is the spacing."""
        return math.sqrt(self.wavelength_m * self.spacing_m / (4.0 * math.pi))


class TownLosses(NamedTuple):
    total_db: float
    street_db: float
    rows_db: float
    obstacle_db: float


def rows_of(frequency_mhz: float, spacing_m: float) -> Rows:
    held_mhz = min(frequency_mhz, HIGHEST_SKIMMING_MHZ)
    return Rows(frequency_mhz / 1000.0, float(wavelength_m(held_mhz)), float(spacing_m))


def table_town_losses(
    records: Records,
    terms: RecordTable[Terms],
    in_the_open: RecordTable[Losses],
    roofs: RecordTable[Roofs],
    rows: Rows,
) -> RecordTable[TownLosses]:
    count = roofs.padded_count()
    losses = RecordTable(TownLosses, roofs.count)
    tables = records.summaries.values, terms.values, in_the_open.values, roofs.values
    fill_town_losses(*tables, count, rows, losses.values)
    return losses


@kernel
def fill_town_losses(
    summaries: Floats,
    terms: Floats,
    in_the_open: Floats,
    roofs: Floats,
    count: int,
    rows: Rows,
    out: Floats,
) -> None:
    """The `TownLosses` of tables of summaries, their terms, their losses and their roofs."""
    for i in range(count):
        length_m = 1000.0 * read_record(summaries, i, Summary).distance_km
        physics = read_record(terms, i, Terms)
        own = read_record(in_the_open, i, Losses)
        write_record(out, i, _losses(length_m, physics, own, read_record(roofs, i, Roofs), rows))


@inline_kernel
def _losses(
    length_m: float, physics: Terms, in_the_open: Losses, roofs: Roofs, rows: Rows
) -> TownLosses:
    """L = L_fs + (G⁶ + T⁶)^(1/6), with G = open − L_fs + obstacle + trees, and T = street + rows.

    G and T are two accounts of one wave that runs low, over the ground or over the roofs, so they
    do not add: the greater prevails, and where they are equal the loss is an eighth more.

    The obstacle is what buildings and trees add to the loss of the path's equivalent knife edge.
    The 6 dB of grazing that edge are left out as far as the rows have them already.

    Trees absorb, so part of their loss does add to any other. It stands in for the fitted loss of
    woods nearby where it is greater.

    On a short path the street's loss shrinks, since the antennas may share a street. It keeps at
    least the loss of a measured building that is known to stand between them.
    """
    grown = min(length_m * (1.0 / SHORTEST_CLUTTERED_M), 1.0)
    screen_db = knife_edge_db(edge_nu(roofs.screen_detour_m, rows.frequency_ghz))
    street_db = max(grown * roofs.street_db, min(screen_db, roofs.street_db))
    rows_db = rows_loss_db(roofs.skimming_per_m, roofs.built_m, rows)
    edge_db = knife_edge_db(edge_nu(roofs.detour_m, rows.frequency_ghz))
    obstacle_db = max(edge_db - knife_edge_db(physics.nu) - min(rows_db, GRAZING_EDGE_DB), 0.0)
    trees_db = max(grown * ABSORBED_SHARE * roofs.tx_trees_db - in_the_open.tx_woods_db, 0.0)
    trees_db += max(grown * ABSORBED_SHARE * roofs.rx_trees_db - in_the_open.rx_woods_db, 0.0)

    total_db = in_the_open.total_db + obstacle_db + trees_db
    ground_db = total_db - physics.free_space_db
    town_db = street_db + rows_db
    if town_db > NEGLIGIBLE_DB:
        total_db += cbrt(math.sqrt(ground_db**6 + town_db**6)) - ground_db
    return TownLosses(total_db, street_db, rows_db, obstacle_db)


@inline_kernel
def rows_loss_db(skimming_per_m: float, built_m: float, rows: Rows) -> float:
    """The loss in passing over rows of buildings: 20 log(1 + N), with N = (λ / 4π) ∫ dx / (c + δ)².

    Many rows act as a plane earth that lies δ under their roofs. So over a level town, N is the
    plane-earth factor λ d / (4π h₁ h₂), with each height counted from that plane. For one antenna
    at the roofs it gives Walfisch and Bertoni's settled field, 3.5 α √(b / λ) at a grazing angle α.

    No more is lost than a plane wave loses in grazing M rows, 10 log(1 + π M). The two are joined
    as the reciprocal of the sum of their reciprocals.
    """
    n = rows.wavelength_m * (0.25 / math.pi) * skimming_per_m
    settled = n * (n + 2.0)
    grazing = math.pi * built_m / rows.spacing_m
    return 10.0 * log10(1.0 + settled * grazing / max(settled + grazing, 1e-30))
