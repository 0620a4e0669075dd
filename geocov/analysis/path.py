"""What a path with no study needs beyond the terrain: its radios, and its clutter as in a map."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocov.analysis.budget import BudgetLine, running_levels
from geocov.clutter.classes import NAMES
from geocov.engine.opening.landscape import open_clutter
from geocov.errors import InputError, check_number
from geocov.files.downloads.footprint import Footprint
from geocov.geodesy import Position, Projection, offsets_m, positions, utm_crs
from geocov.grid.grid import Grid
from geocov.grid.path_land_cover import classes_at
from geocov.propagation.covering import with_cover
from geocov.propagation.link import Link
from geocov.propagation.model import PathLoss
from geocov.propagation.standing import under_clutter_warning
from geocov.study.settings import ClutterSettings
from geocov.terrain.profile import Profile
from geocov.units import watts_to_dbw


class Reception(NamedTuple):
    budget: tuple[BudgetLine, ...]
    level_dbm: float
    margin_db: float | None
    """Over the sensitivity, if that is known."""


class Radios(NamedTuple):
    power_dbm: float
    tx_gain_dbi: float
    rx_gain_dbi: float
    sensitivity_dbm: float | None

    def over(self, loss: PathLoss) -> Reception:
        changes_db = [
            ("Transmitter's antenna", self.tx_gain_dbi),
            ("Path", -loss.total_db),
            ("Receiver's antenna", self.rx_gain_dbi),
        ]
        budget = running_levels("Transmitter's power", self.power_dbm, changes_db)
        level_dbm = budget[-1].level_dbm
        margin_db = None if self.sensitivity_dbm is None else level_dbm - self.sensitivity_dbm
        return Reception(budget, level_dbm, margin_db)


def radios_of(
    power_w: float | None,
    power_dbm: float | None,
    tx_gain_dbi: float | None,
    rx_gain_dbi: float | None,
    sensitivity_dbm: float | None,
) -> Radios | None:
    """From the flags of those names; None if there are none."""
    if power_w is not None:
        if power_dbm is not None:
            raise InputError("give --power-w or --power-dbm, and not both")
        power_dbm = watts_to_dbw(check_number("--power-w", power_w, 1e-10, 1e8)) + 30.0
    if power_dbm is None:
        if (tx_gain_dbi, rx_gain_dbi, sensitivity_dbm) != (None, None, None):
            raise InputError("gains and a sensitivity need --power-w or --power-dbm")
        return None
    if sensitivity_dbm is not None:
        check_number("--sensitivity-dbm", sensitivity_dbm, -200.0, 0.0)
    return Radios(
        check_number("--power-dbm", power_dbm, -70.0, 112.0),
        check_number("--tx-gain-dbi", tx_gain_dbi or 0.0, -60.0, 70.0),
        check_number("--rx-gain-dbi", rx_gain_dbi or 0.0, -60.0, 70.0),
        sensitivity_dbm,
    )


def clutter_at(
    settings: ClutterSettings,
    tx: Position,
    rx: Position,
    cell_m: float,
    link: Link,
) -> tuple[str, float]:
    """The class and loss of a cell centred on the receiver."""
    grid = Grid.one_cell(rx, Projection(utm_crs(tx), tx), cell_m)
    need = Footprint([(np.array([rx.lat]), np.array([rx.lon]))], filled=False, margin_m=cell_m)
    clutter = open_clutter(settings, Path(), grid, need)
    place = int(clutter.classes(grid.box)[0, 0])
    losses_db = clutter.table.at_frequency(link.frequency_mhz).at(link.rx_height_m)
    return NAMES[place], float(losses_db[place])


def covered_profile(
    settings: ClutterSettings,
    tx: Position,
    rx: Position,
    cell_m: float,
    profile: Profile,
    is_surface: bool = False,
) -> Profile:
    """The profile with clutter heights and zones from the cells that it crosses."""
    east_m, north_m = offsets_m(tx, *rx)
    shares = profile.distance_m / profile.length_m
    lat, lon = positions(tx, east_m * shares, north_m * shares)
    grid = Grid.covering(lat[:1], lon[:1], Projection(utm_crs(tx), tx), cell_m)
    clutter = open_clutter(settings, Path(), grid, Footprint([(lat, lon)], False, cell_m))
    return with_cover(profile, classes_at(clutter, grid, lat, lon), is_surface=is_surface)


def mast_warnings(profile: Profile, link: Link) -> list[str]:
    """For a transmitter that stands below the clutter of its class."""
    if profile.cover is None:
        return []
    warning = under_clutter_warning(link.tx_height_m, int(profile.cover[0]), math.nan)
    return [f"the transmitter: {warning}"] if warning else []
