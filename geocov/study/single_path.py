"""What a single path needs beyond the model: the clutter at its receiver."""

from pathlib import Path

import numpy as np

from geocov.clutter.classes import NAMES
from geocov.downloads.fetch import Transfer
from geocov.downloads.need import Need
from geocov.geodesy import Position, Projection, utm_crs
from geocov.grid.grid import Grid
from geocov.study.prepare import open_clutter
from geocov.study.settings import ClutterSettings


def clutter_at(
    settings: ClutterSettings,
    tx: Position,
    rx: Position,
    cell_m: float,
    frequency_mhz: float,
    download: Transfer | None = None,
) -> tuple[str, float]:
    """The class and loss of a cell centred on the receiver, as a map around `tx` would have."""
    grid = Grid.one_cell(rx, Projection(utm_crs(tx), tx), cell_m)
    need = Need([(np.array([rx.lat]), np.array([rx.lon]))], filled=False, margin_m=cell_m)
    clutter = open_clutter(settings, Path(), grid, need, download)
    place = int(clutter.classes(grid.box)[0, 0])
    return NAMES[place], float(clutter.table.losses_db(frequency_mhz)[place])
