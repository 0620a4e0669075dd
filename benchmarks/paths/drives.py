"""The drive tests of the real data, as profiles with the land cover that a map would give them.

data/README.md says where each comes from, and how its folder is laid out.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import geocov
from geocov.clutter.classes import NAMES
from geocov.engine.opening.places import prepare_for
from geocov.geodesy import Position, offsets_m
from geocov.grid.profiles import profile_to
from geocov.propagation.covering import with_cover
from geocov.propagation.link import Link
from geocov.terrain.profile import Profile

BY_THE_MAP = "the 1 km map"
BRITISH_FLOOR_DBM = -118.0


@dataclass(frozen=True, kw_only=True)
class Drive:
    folder: str
    cover: str
    """The class that is assumed everywhere, or `BY_THE_MAP`."""
    terrain: str
    nearest_m: float = 250.0
    farthest_m: float = np.inf
    square_m: float | None = None
    """Single readings are averaged over squares of this side."""
    average: str = "mean"
    floor_dbm: float = -np.inf


DRIVES = {
    "Nottingham": Drive(
        folder="nottingham",
        cover=BY_THE_MAP,
        terrain="uk/terrain_nottingham.tif",
        floor_dbm=BRITISH_FLOOR_DBM,
    ),
    "Scar Hill": Drive(
        folder="scar_hill",
        cover="agricultural",
        terrain="uk/terrain_scar_hill.tif",
        floor_dbm=BRITISH_FLOOR_DBM,
    ),
    "Recife": Drive(
        folder="recife", cover="residential", terrain="drives/recife/terrain.tif", square_m=30.0
    ),
    # Further out, most packets were lost, and only the best are in the log.
    "Lyon": Drive(
        folder="lyon",
        cover="commercial",
        terrain="drives/lyon/terrain.tif",
        farthest_m=3000.0,
        square_m=50.0,
        average="median",
    ),
    "Cartagena": Drive(
        folder="cartagena",
        cover="commercial",
        terrain="drives/cartagena/terrain.tif",
        nearest_m=100.0,
        square_m=10.0,
    ),
}


class Reading(NamedTuple):
    drive: str
    link: Link
    profile: Profile
    loss_db: float
    level_dbm: float
    """NaN where the log has losses alone."""
    is_at_floor: bool
    """Then the loss is at least `loss_db`."""


def read_drives(data: Path) -> list[Reading]:
    readings = [each for name, drive in DRIVES.items() for each in _mapped(data, name, drive)]
    return readings + _jutland(data / "drives" / "jutland")


def _mapped(data: Path, name: str, drive: Drive) -> list[Reading]:
    folder = data / "drives" / drive.folder
    site = pd.read_csv(folder / "sites.csv").iloc[0]
    log = _averaged(pd.read_csv(folder / "drive.csv"), Position(site.lat, site.lon), drive)
    keys = {
        key: float(site[key]) for key in ("lat", "lon", "height_m", "frequency_mhz", "eirp_dbm")
    }
    settings = {
        "sites": [{"name": name, **keys}],
        "terrain": {"source": drive.terrain},
        "model": {"name": "hybrid"},
    }
    if drive.cover == BY_THE_MAP:
        settings["clutter"] = {
            "source": "uk/land_cover_1km.tif",
            "scheme": "uk/land_cover_codes.csv",
        }
    study = geocov.Study.from_dict(settings, data)
    (paths,) = prepare_for(study, log.lat.to_numpy(), log.lon.to_numpy()).paths.values()
    readings = []
    for row in log.itertuples():
        profile = profile_to(paths, row.east_m, row.north_m)
        if drive.cover != BY_THE_MAP:
            profile = _amid(profile, drive.cover)
        is_at_floor = row.level_dbm <= drive.floor_dbm
        loss_db = site.eirp_dbm - drive.floor_dbm if is_at_floor else row.loss_db
        readings.append(Reading(name, paths.link, profile, loss_db, row.level_dbm, is_at_floor))
    return readings


def _averaged(log: pd.DataFrame, site: Position, drive: Drive) -> pd.DataFrame:
    log = log.reindex(columns=["lat", "lon", "loss_db", "level_dbm"])
    log["east_m"], log["north_m"] = offsets_m(site, log.lat, log.lon)
    log = log[np.hypot(log.east_m, log.north_m).between(drive.nearest_m, drive.farthest_m)]
    if drive.square_m is None:
        return log
    squares = log.groupby([log.east_m // drive.square_m, log.north_m // drive.square_m])
    return squares.agg(drive.average).reset_index(drop=True)


def _jutland(folder: Path) -> list[Reading]:
    """Medians over 100 m from 300 m on, under 1 GHz, along surveyed profiles of farmland."""
    log = pd.read_csv(folder / "drive.csv").query("distance_m >= 300")
    readings = []
    for site in pd.read_csv(folder / "sites.csv").query("frequency_mhz < 1000").itertuples():
        ground = pd.read_csv(folder / "profiles" / f"{site.profile}.csv")
        own = log[log.site == site.name].drop(columns="site")
        for row in own.groupby(own.distance_m // 100).median().itertuples():
            distance_m = np.linspace(0.0, row.distance_m, 501)
            elevation_m = np.interp(distance_m, ground.distance_m, ground.elevation_m)
            profile = _amid(Profile(distance_m, elevation_m), "agricultural")
            link = Link(site.frequency_mhz, site.height_m, row.rx_height_m)
            readings.append(Reading("Jutland", link, profile, row.loss_db, np.nan, False))
    return readings


def _amid(profile: Profile, cover: str) -> Profile:
    return with_cover(profile, np.full(profile.distance_m.size, NAMES.index(cover), np.uint8))
