"""Every link of a study, and the network that the working ones make."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from geocov.analysis.links.figures import LinkFigures, Progress, link_figures, model_warnings
from geocov.analysis.links.graph import LinkNetwork, network_of
from geocov.analysis.links.stations import Stations, point_stations, site_stations
from geocov.analysis.links.targets import Targets, check_count, pairs_within, read_targets
from geocov.analysis.subscribers import choose
from geocov.arrays import Floats, Mask
from geocov.engine.opening.landscape import Landscape
from geocov.engine.opening.places import prepare_for, reaching
from geocov.engine.opening.prepared import PreparedStudy
from geocov.errors import InputError, check_choice, check_number, warn
from geocov.files.memory.inputs import TableLike
from geocov.files.text import listed
from geocov.notebook import ShownAsTables
from geocov.propagation.measured_error import why_unmeasured
from geocov.study.contents import measures_of
from geocov.study.schema import Study, as_study
from geocov.study.sites.files import Place
from geocov.units import SHORTEST_PATH_M

if TYPE_CHECKING:
    import pandas


class RadioLink(NamedTuple):
    """One direction of one path. JSON and tables call the first two "from" and "to"."""

    sender: str
    receiver: str
    distance_km: float
    azimuth_deg: float
    """At the sender, toward the receiver."""
    elevation_deg: float
    """Above the horizontal: toward the receiver or, if that is hidden, the horizon."""
    back_azimuth_deg: float
    back_elevation_deg: float
    loss_db: float
    """Basic transmission loss, with any clutter and calibration, but no antenna."""
    level_dbm: float | None
    """None from a site that only receives."""
    margin_db: float | None
    """The level over the receiver's threshold: its noise plus the required ratio."""
    works: bool
    """Whether it has the margin and any chance that were asked for: between sites, both ways."""
    line_of_sight: bool
    fresnel_clearance: float | None
    """The least, in radii of the first zone; negative if blocked. None if no ground is between."""
    from_height_los_m: float
    """The lowest sender, above its ground, that has line of sight to the receiver as it is."""
    to_height_los_m: float
    from_height_fresnel_m: float
    """The lowest that clears 0.6 of the first zone."""
    to_height_fresnel_m: float
    chance: float | None = None
    """That the level reaches the threshold in this direction, given the model's measured error.
    None if the model has none, and from a site that only receives."""
    flat_ridge: bool = False
    """Whether Anderson 2D gives less loss than one sharp ridge would, which is its own fault."""


COLUMNS = ("from", "to", *RadioLink._fields[2:])


class Needs(NamedTuple):
    """What a link must have, to count as working."""

    margin_db: float
    chance: float | None = None


class LinkEnd(NamedTuple):
    name: str
    lat: float
    lon: float
    height_m: float
    role: str
    """A site's, or "point"."""


@dataclass(frozen=True, kw_only=True)
class Links(ShownAsTables):
    """A study's links, in the order of its sites."""

    _shown_first: ClassVar = ("name", "min_margin_db", "min_chance", "links", "network")
    _not_shown: ClassVar = ("landscape",)

    name: str
    min_margin_db: float
    min_chance: float | None = None
    sites: tuple[LinkEnd, ...] = field(repr=False)
    points: tuple[LinkEnd, ...] = field(repr=False)
    """Empty for links between sites."""
    links: tuple[RadioLink, ...] = field(repr=False)
    network: LinkNetwork | None
    """None for links to points."""
    warnings: tuple[str, ...]
    credits: tuple[str, ...]
    input_files: tuple[Path, ...] = field(repr=False)
    landscape: Landscape = field(repr=False, compare=False)
    """For `write_links` to draw on; it is no part of the public interface."""
    subscriber: str | None = None
    """Whom the figures are for; None for the study's own [receiver]."""
    units: str = "metric"
    """The study's, in which `write_links` words its picture and its KMZ."""

    def between(self, sender: str, receiver: str) -> RadioLink:
        """The link from a site to another site, or to a point, by their names."""
        check_choice("site", sender, [end.name for end in self.sites])
        check_choice("receiver", receiver, [end.name for end in self.points or self.sites])
        for link in self.links:
            if link.sender == sender and link.receiver == receiver:
                return link
        raise InputError(f'"{sender}" and "{receiver}" are in one place, or beyond max_range_km')

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each link, with the columns of links.csv."""
        import pandas

        return pandas.DataFrame(list(self.links), columns=list(COLUMNS))


def links(
    study: Study | str | os.PathLike[str],
    *,
    to: "TableLike | Mapping[str, Sequence[float]] | None" = None,
    min_margin_db: float = 0.0,
    min_chance: float | None = None,
    hops_from: str | None = None,
    columns: Mapping[str, str] | None = None,
    subscriber: str | None = None,
    progress: Progress | None = None,
) -> Links:
    """Every ordered pair of a study's sites, or each site to each of some points.

    A link is on its sender's frequency, with the antennas at both ends. Its margin is over the
    receiver's threshold, and allows nothing for fading or interference. Its chance is that of
    reaching that threshold, given the model's measured error and the study's fading.

    Args:
        study: A study, or its file.
        to: A file, DataFrame or GeoDataFrame of points, or names with (latitude, longitude) or
            (latitude, longitude, height_m). They have the study's receiver.
        min_margin_db: The margin at which a link counts as working.
        min_chance: The chance, from 0 to 1, that it must also have.
        hops_from: The site from which hops are counted; by default, the first server.
        columns: The table's own headings, as in {"lat": "Y coord"}.
        subscriber: One of the study's subscribers, in place of its [receiver].
        progress: Takes the masts done and the masts in all.

    Returns:
        The links and, between sites, the network of those that work both ways.
    """
    chosen = choose(as_study(study), subscriber)
    study = chosen.study
    if columns and (to is None or isinstance(to, Mapping)):
        raise InputError("columns are named for a table of points, and none was given")
    targets = None if to is None else read_targets(to, columns)
    places = targets.places if targets else None
    needs = _checked(study, places, Needs(min_margin_db, min_chance), hops_from)
    prepared = prepare_for(study, *_positions(places or study.sites))
    result = _links(prepared, targets, needs, hops_from, progress)
    warn(result.warnings)
    inputs = (*result.input_files, *chosen.named_files)
    return replace(result, subscriber=chosen.name, input_files=tuple(dict.fromkeys(inputs)))


def links_of(
    prepared: PreparedStudy, min_margin_db: float = 0.0, hops_from: str | None = None
) -> Links:
    """As `links`, between the sites of an open study. Within its grid, no terrain is read."""
    needs = _checked(prepared.study, None, Needs(min_margin_db), hops_from)
    prepared = reaching(prepared, *_positions(prepared.study.sites))
    return _links(prepared, None, needs, hops_from, None)


def two_way_margins_db(prepared: PreparedStudy, min_chance: float | None = None) -> Floats:
    """The lesser of the two directions' margins, for each pair of the sites of an open study.

    It is ∞ between sites in one place, and −∞ beyond max_range_km or if one only receives. It is
    −∞ too if either direction lacks `min_chance` or, without one, if it works only by Anderson 2D's
    fault behind a flat ridge.
    """
    check_count(prepared.study, None)
    prepared = reaching(prepared, *_positions(prepared.study.sites))
    stations = site_stations(prepared)
    figures = link_figures(prepared, stations)
    margin_db = _credible_margins_db(prepared, figures, min_chance)
    if min_chance is None:
        margin_db = np.where(_rests_on_fault(figures), -np.inf, margin_db)
    margins_db = _two_way_db(figures, margin_db, stations)
    margins_db[_together(stations)] = np.inf
    return margins_db


def _checked(
    study: Study, places: Sequence[Place] | None, needs: Needs, hops_from: str | None
) -> Needs:
    margin_db = check_number("min_margin_db", needs.margin_db, -200.0, 200.0)
    chance = None if needs.chance is None else check_number("min_chance", needs.chance, 0.0, 1.0)
    if hops_from is not None:
        if places:
            raise InputError("hops are counted between sites, and not on links to points")
        check_choice(
            "server", hops_from, [site.name for site in study.sites if site.role == "server"]
        )
    check_count(study, places)
    return Needs(margin_db, chance)


def _credible_margins_db(
    prepared: PreparedStudy, figures: LinkFigures, min_chance: float | None
) -> Floats:
    """Each link's margin, or −∞ if it lacks the chance."""
    if min_chance is None:
        return figures.margin_db
    unknown = figures.site[np.isnan(figures.chance)]
    if unknown.size:
        link = prepared.paths[prepared.network.sites[unknown[0]].mast].link
        reason = why_unmeasured(prepared.study.model.name, link)
        raise InputError(f"links cannot be judged by their chance, since {reason}")
    return np.where(figures.chance >= min_chance, figures.margin_db, -np.inf)


def _rests_on_fault(figures: LinkFigures) -> Mask:
    """Which links cross a flat ridge, and are more likely to fail than not."""
    return figures.has_flat_ridge & ~(figures.chance >= 0.5)


def _positions(ends: Sequence[Any]) -> tuple[Floats, Floats]:
    return np.array([end.lat for end in ends]), np.array([end.lon for end in ends])


def _links(
    prepared: PreparedStudy,
    targets: Targets | None,
    needs: Needs,
    hops_from: str | None,
    progress: Progress | None,
) -> Links:
    study = prepared.study
    stations = point_stations(prepared, targets.places) if targets else site_stations(prepared)
    figures = link_figures(prepared, stations, progress)
    sites = tuple(
        LinkEnd(site.name, *sender.mast.position, sender.mast.height_m, site.role)
        for site, sender in zip(study.sites, prepared.network.sites, strict=True)
    )
    points: tuple[LinkEnd, ...] = ()
    network = None
    margin_db = _credible_margins_db(prepared, figures, needs.chance)
    if targets:
        works = margin_db >= needs.margin_db
        points = tuple(
            LinkEnd(place.name, place.lat, place.lon, height_m, "point")
            for place, height_m in zip(targets.places, stations.height_m.tolist(), strict=True)
        )
    else:
        linked = _two_way_db(figures, margin_db, stations) >= needs.margin_db
        works = linked[figures.site, figures.station]
        network = _network(sites, linked, _together(stations), hops_from)
    warnings = [
        *(targets.warnings if targets else ()),
        *prepared.provenance.warnings,
        *stations.warnings,
        *model_warnings(prepared, stations),
        *_reservations(prepared, stations, figures, works),
    ]
    return Links(
        name=study.name,
        units=measures_of(study).system,
        min_margin_db=needs.margin_db,
        min_chance=needs.chance,
        sites=sites,
        points=points,
        links=_rows([site.name for site in sites], stations.names, figures, works),
        network=network,
        warnings=tuple(dict.fromkeys(warnings)),
        credits=tuple(prepared.provenance.credits),
        input_files=(*prepared.input_files, *(targets.files if targets else ())),
        landscape=prepared.landscape,
    )


def _two_way_db(figures: LinkFigures, margin_db: Floats, stations: Stations) -> Floats:
    margins_db = np.full((stations.lat.size, stations.lat.size), -np.inf)
    margins_db[figures.site, figures.station] = margin_db
    return np.asarray(np.minimum(margins_db, margins_db.T))


def _together(stations: Stations) -> Mask:
    """Which pairs of sites stand in one place."""
    together = np.eye(stations.lat.size, dtype=bool)
    first, second = pairs_within(stations.lat, stations.lon, SHORTEST_PATH_M).T
    together[first, second] = True
    return together | together.T


def _network(
    sites: Sequence[LinkEnd], linked: Mask, together: Mask, hops_from: str | None
) -> LinkNetwork:
    servers = [number for number, site in enumerate(sites) if site.role == "server"]
    names = [sites[number].name for number in servers]
    among = np.ix_(servers, servers)
    origin = 0 if hops_from is None else names.index(hops_from)
    return network_of(names, linked[among], together[among], origin)


def _rows(
    senders: Sequence[str], receivers: Sequence[str], figures: LinkFigures, works: Mask
) -> tuple[RadioLink, ...]:
    clearances = figures.clearances
    columns = (
        [senders[number] for number in figures.site.tolist()],
        [receivers[number] for number in figures.station.tolist()],
        _rounded(figures.distance_m / 1000.0),
        _rounded(figures.azimuth_deg),
        _rounded(np.degrees(np.arctan(clearances.tx_slope))),
        _rounded(figures.back_azimuth_deg),
        _rounded(np.degrees(np.arctan(clearances.rx_slope))),
        _rounded(figures.loss_db),
        _rounded(figures.level_dbm),
        _rounded(figures.margin_db),
        works.tolist(),
        (clearances.fresnel_clearance >= 0.0).tolist(),
        _rounded(clearances.fresnel_clearance),
        _rounded(clearances.tx_height_los_m),
        _rounded(clearances.rx_height_los_m),
        _rounded(clearances.tx_height_fresnel_m),
        _rounded(clearances.rx_height_fresnel_m),
        _rounded(np.where(np.isfinite(figures.level_dbm), figures.chance, np.nan)),
        figures.has_flat_ridge.tolist(),
    )
    return tuple(map(RadioLink._make, zip(*columns, strict=True)))


def _rounded(values: Floats) -> list[float | None]:
    """To far more places than are true, and few enough to read."""
    rounded: list[float | None] = values.round(4).tolist()
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        rounded[row] = None
    return rounded


def _reservations(
    prepared: PreparedStudy, stations: Stations, figures: LinkFigures, works: Mask
) -> list[str]:
    study = prepared.study
    warnings = []
    pairs = len(study.sites) * (stations.lat.size - stations.are_sites)
    if stations.are_sites:
        pairs -= int(_together(stations).sum()) - stations.lat.size
        if len(study.sites) == 1:
            warnings.append("one site has no links of its own; give points to link it to")
    if study.model.max_range_km and pairs > figures.site.size:
        warnings.append(f"{pairs - figures.site.size:,} links beyond max_range_km were left out")
    if any(site.role == "interferer" for site in study.sites):
        warnings.append("the margins of links are over noise alone, and leave out the interferers")
    if study.service.minimum_dbm is not None and stations.are_sites:
        warnings.append(
            "minimum_dbm is for talk-out, and is not used between sites, which need their noise "
            "plus the required ratio; set rx_noise_dbm to change that"
        )
    if study.model.calibration and stations.are_sites:
        warnings.append("the calibration is of the study's receiver, and is not used between sites")
    elif study.model.calibration and (stations.height_m != study.receiver.height_m).any():
        warnings.append("the calibration was used at points of other heights than the receiver's")
    warnings += _flat_ridge_warnings(prepared, stations, figures, works)
    if stations.are_sites:
        is_vertical = np.array([site.polarization == "vertical" for site in study.sites])
        if (works & (is_vertical[figures.site] != is_vertical[figures.station])).any():
            warnings.append(
                "some working links join sites of different polarization, whose loss is not counted"
            )
    return warnings


def _flat_ridge_warnings(
    prepared: PreparedStudy, stations: Stations, figures: LinkFigures, works: Mask
) -> list[str]:
    """Of the links that are said to work, the least likely first."""
    doubtful = np.flatnonzero(works & figures.has_flat_ridge)
    pairs: dict[frozenset[str], str] = {}
    for link in doubtful[np.argsort(figures.chance[doubtful], kind="stable")].tolist():
        ends = prepared.study.sites[figures.site[link]].name, stations.names[figures.station[link]]
        pairs.setdefault(frozenset(ends), '"{}" to "{}"'.format(*ends))
    if not pairs:
        return []
    return [
        "anderson2d gives too little loss behind a flat or broad summit, which is the standard's "
        "own fault, so trust the chance and not the margin of these working links: "
        f"{listed(list(pairs.values()))}"
    ]
