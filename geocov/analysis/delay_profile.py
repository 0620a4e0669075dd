"""The direct signal and its echoes from the terrain, at one place."""

import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas

from geocov.analysis.blockwise import site_index
from geocov.analysis.subscribers import choose
from geocov.analysis.tables import note_inputs, records
from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.errors import InputError, warn
from geocov.geodesy import Position, check_position, offsets_m, positions
from geocov.grid.cells import Cells
from geocov.network.outdoors import EVERY_CELL
from geocov.network.receiver import received_dbm
from geocov.network.signals import Signals
from geocov.network.simulcast import power_shares, rms_spread
from geocov.network.site_losses import site_losses
from geocov.notebook import ShownAsTables
from geocov.study.schema import Study, as_study


@dataclass(frozen=True, eq=False, kw_only=True)
class DelayProfile(ShownAsTables):
    """A power delay profile, at the centre of one cell."""

    site: str
    lat: float
    lon: float
    delay_spread_us: float
    """The RMS spread of all the taps."""
    taps: pandas.DataFrame
    """The direct signal, then each echo: delay_us, level_dbm, and the lat and lon it comes from."""
    warnings: tuple[str, ...]
    subscriber: str | None = None
    """Whom the figures are for; None for the study's own [receiver]."""

    def to_dict(self) -> dict[str, Any]:
        """As `geocov echoes --json` prints it."""
        return vars(self) | {"taps": records(self.taps), "warnings": list(self.warnings)}


def delay_profile(
    study: Study | str | os.PathLike[str],
    at: tuple[float, float],
    site: str | None = None,
    *,
    subscriber: str | None = None,
) -> DelayProfile:
    """Give the echoes that reach the cell which holds a place.

    Args:
        study: A study, or its file. Without `[echoes]`, that table's defaults are used.
        at: The receiver's latitude and longitude.
        site: A server's name. By default, the strongest there.
        subscriber: One of the study's subscribers, in place of its [receiver].

    Returns:
        The taps in order of delay, and their spread.

    References:
        TIA TR8 WG8.8 report, section 5.5: Anderson 3D.
    """
    chosen = choose(as_study(study), subscriber)
    study = chosen.study
    place = check_position("at", at)
    prepared = prepare(study if study.echoes else study.replace(echoes={}))
    network = prepared.network
    cell = _cell_at(prepared, place)
    signals = Signals(cell, network, site_losses(cell, network, prepared.losses(cell)))
    servers = list(prepared.echoes)
    levels_dbm = signals.levels_dbm(np.array(servers), EVERY_CELL)[:, 0]
    direct_dbm = dict(zip(servers, levels_dbm.tolist(), strict=True))
    index = site_index(study, site) if site else servers[levels_dbm.argmax()]
    source = network.sites[index]
    if not math.isfinite(direct_dbm.get(index, -math.inf)):
        raise InputError(f'site "{source.name}" does not serve {place}')

    origin = source.mast.position
    centre = Position(*(float(degrees[0]) for degrees in cell.positions()))
    clutter_db = network.class_loss_db(index)[cell.classes[0]]
    gain_db = np.ravel(signals.gain_db)[0]
    rows = [(0.0, direct_dbm[index], origin.lat, origin.lon)]
    for echo in prepared.echoes[index].at(*map(float, offsets_m(origin, *centre))):
        lat, lon = positions(origin, echo.east_m, echo.north_m)
        level_dbm = received_dbm(source.eirp_dbm, echo.loss_db + clutter_db, gain_db)
        rows.append((echo.delay_us, float(level_dbm), float(lat), float(lon)))
    taps = pandas.DataFrame(rows, columns=["delay_us", "level_dbm", "lat", "lon"])
    note_inputs(taps, [*prepared.input_files, *chosen.named_files])
    shares = power_shares(taps["level_dbm"].to_numpy())
    warn(prepared.provenance.warnings)
    return DelayProfile(
        site=source.name,
        lat=centre.lat,
        lon=centre.lon,
        delay_spread_us=float(rms_spread(shares, taps["delay_us"].to_numpy())),
        taps=taps,
        warnings=tuple(prepared.provenance.warnings),
        subscriber=chosen.name,
    )


def _cell_at(prepared: PreparedStudy, place: Position) -> Cells:
    col, row = map(int, prepared.area.grid.cells_at(*place))
    block = next((each for each in prepared.blocks() if each.holds(col, row)), None)
    if block is None or not prepared.area.inside[row, col]:
        raise InputError(f"{place} is outside the study's area")
    cells = prepared.landscape.cells(block)
    cols, rows = cells.indices()
    return cells.part((cols == col) & (rows == row))
