"""What a single path needs beyond the model: the clutter at its receiver."""

from pathlib import Path

from geocov.clutter.classes import NAMES
from geocov.geodesy import Position, Projection, utm_crs
from geocov.grid.grid import Grid
from geocov.study.prepare import open_clutter
from geocov.study.settings import ClutterSettings


def clutter_at(
    settings: ClutterSettings, tx: Position, rx: Position, cell_m: float, frequency_mhz: float
) -> tuple[str, float]:
    """The class and loss of a cell centred on the receiver, as a map around `tx` would have."""
    clutter = open_clutter(settings, Path())
    grid = Grid.one_cell(rx, Projection(utm_crs(tx), tx), cell_m)
    place = int(clutter.classes(grid, grid.box)[0, 0])
    return NAMES[place], float(clutter.table.losses_db(frequency_mhz)[place])
