"""The figures of every link from a study's sites to some stations, as columns."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geocov.analysis.links.chances import LinkErrors, chances, errors_of, flat_ridges
from geocov.analysis.links.stations import Stations
from geocov.arrays import Floats, Ints, Mask
from geocov.clutter.losses import ClassLosses
from geocov.engine.opening.prepared import PreparedStudy
from geocov.geodesy import GEOD
from geocov.grid.paths import MastPaths
from geocov.grid.points import Points
from geocov.grid.tiled import standard_rays
from geocov.network.receiver import received_dbm
from geocov.network.site_losses import corrected_loss_db, site_loss
from geocov.propagation.clearance import Clearances, clearances_along
from geocov.units import SHORTEST_PATH_M

Progress = Callable[[int, int], None]


class LinkFigures(NamedTuple):
    """A column for each figure of a link, with the links in order of site and then of station."""

    site: Ints
    station: Ints
    distance_m: Floats
    azimuth_deg: Floats
    back_azimuth_deg: Floats
    loss_db: Floats
    level_dbm: Floats
    """−∞ from a site that only receives."""
    margin_db: Floats
    chance: Floats
    """Of working, in this direction; NaN if the model has no measured error."""
    has_flat_ridge: Mask
    """Whether its loss is too low, by Anderson 2D's fault."""
    clearances: Clearances


class _Row(NamedTuple):
    """The links of one site."""

    station: Ints
    distance_m: Floats
    azimuth_deg: Floats
    back_azimuth_deg: Floats
    loss_db: Floats
    total_loss_db: Floats
    """With the sender's pattern."""
    errors: LinkErrors
    clearances: Clearances


def link_figures(
    prepared: PreparedStudy, stations: Stations, progress: Progress | None = None
) -> LinkFigures:
    """Every link but those beyond the study's range, and those between sites in one place."""
    sharing = prepared.network.sites_by_mast()
    by_site: dict[int, _Row] = {}
    for done, (mast, numbers) in enumerate(sharing.items(), 1):
        by_site |= _from_mast(prepared, prepared.paths[mast], numbers, stations)
        if progress:
            progress(done, len(sharing))
    rows = [by_site[number] for number in sorted(by_site)]
    site = np.repeat(np.arange(len(rows)), [row.station.size for row in rows])
    station = np.concatenate([row.station for row in rows])
    back_azimuth_deg = np.concatenate([row.back_azimuth_deg for row in rows])
    clearances = Clearances(*np.hstack([row.clearances for row in rows]))

    total_loss_db = np.concatenate([row.total_loss_db for row in rows])
    for number, pattern in stations.patterns.items():
        arriving = np.flatnonzero(station == number)
        bearing = np.radians(back_azimuth_deg[arriving])
        slope = clearances.rx_slope[arriving]
        total_loss_db[arriving] += pattern.loss_db(np.sin(bearing), np.cos(bearing), slope)
    eirp_dbm = np.array([sender.eirp_dbm for sender in prepared.network.sites])
    level_dbm = received_dbm(eirp_dbm[site], total_loss_db, stations.gain_db[station])
    margin_db = level_dbm - stations.threshold_dbm[site, station]
    errors = LinkErrors(*np.hstack([row.errors for row in rows]))
    wall_db = 0.0 if stations.are_sites else prepared.network.receiver.building_sigma_db
    return LinkFigures(
        site=site,
        station=station,
        distance_m=np.concatenate([row.distance_m for row in rows]),
        azimuth_deg=np.concatenate([row.azimuth_deg for row in rows]),
        back_azimuth_deg=back_azimuth_deg,
        loss_db=np.concatenate([row.loss_db for row in rows]),
        level_dbm=level_dbm,
        margin_db=margin_db,
        chance=chances(prepared.network, margin_db, errors, stations.classes[station], wall_db),
        has_flat_ridge=errors.has_flat_ridge > 0.0,
        clearances=clearances,
    )


def model_warnings(prepared: PreparedStudy, stations: Stations) -> list[str]:
    """The model's warnings for the lowest and the highest station, which stand for the rest."""
    extremes_m = {float(stations.height_m.min()), float(stations.height_m.max())}
    return [
        text
        for paths in prepared.paths.values()
        for height_m in sorted(extremes_m)
        for text in paths.model_for(height_m).warnings()
    ]


def _from_mast(
    prepared: PreparedStudy, paths: MastPaths, numbers: list[int], stations: Stations
) -> dict[int, _Row]:
    """`numbers` are the sites on the mast."""
    origin = paths.mast.position
    count = stations.lat.size
    azimuth_deg, back_azimuth_deg, distance_m = GEOD.inv(
        np.full(count, origin.lon), np.full(count, origin.lat), stations.lon, stations.lat
    )
    nearest_m = SHORTEST_PATH_M if stations.are_sites else 0.0
    chosen = np.flatnonzero((distance_m >= nearest_m) & (distance_m <= paths.tracing.range_m))
    if chosen.size == 0:
        none = np.empty(0)
        no_clearances = Clearances(*[none] * len(Clearances._fields))
        no_errors = LinkErrors(*[none] * len(LinkErrors._fields))
        no_links = _Row(chosen, none, none, none, none, none, no_errors, no_clearances)
        return dict.fromkeys(numbers, no_links)

    points = Points(
        prepared.area.grid, stations.lat[chosen], stations.lon[chosen], stations.classes[chosen]
    )
    east_m, north_m = points.offsets_m(origin)
    heights_m = stations.height_m[chosen]
    losses = paths.losses_to_antennas(points, heights_m)
    tracer = paths.sight_fan.tracer(standard_rays(east_m, north_m))
    clearances = clearances_along(tracer, paths.link, heights_m)
    ridges = flat_ridges(paths, points, heights_m, losses, clearances)
    rows = {}
    for number in numbers:
        site = prepared.network.sites[number]
        if stations.are_sites:  # clutter tables and drive tests are of receivers near the ground
            site = replace(site, correction=None, class_losses=ClassLosses.none())
        loss = site_loss(points, site, losses)
        rows[number] = _Row(
            station=chosen,
            distance_m=distance_m[chosen],
            azimuth_deg=azimuth_deg[chosen] % 360.0,
            back_azimuth_deg=back_azimuth_deg[chosen] % 360.0,
            loss_db=corrected_loss_db(points, site, losses).astype(float),
            total_loss_db=loss.total_db.astype(float),
            errors=errors_of(site, loss, ridges),
            clearances=clearances,
        )
    return rows
