"""Where a study's ground takes its model beyond what is known, or makes it turn on one input."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from geocov.arrays import Bytes, Floats
from geocov.clutter.classes import BUILT_CLASSES, NAMES, NO_COVER, usual_heights_m
from geocov.engine.opening.landscape import Landscape
from geocov.files.text import listed
from geocov.geodesy import Position, offsets_m, positions
from geocov.grid.area import Area
from geocov.network.network import Network
from geocov.propagation.over_sea import (
    ITM_OVER_SEA,
    LEAST_CROSSING_M,
    P1812_WITHOUT_SEA,
    is_at_sea_level,
)
from geocov.propagation.standing import under_clutter_warning
from geocov.study.schema import Study
from geocov.study.site import ROOF_HEIGHTS, given

SAMPLE_CELLS = 400
PATH_POINTS = 20
LOWEST_ROOF_M = 2.0
LEAST_SHARE = 0.01
"""Of the area. Less is not worth a warning."""
LEAST_NEAR_SHARE = 0.25
"""Every map has some cells close to a site, and they are seldom in doubt."""
FEWEST_BUILT_CELLS = 20
MOST_NAMED = 3


def ground_warnings(study: Study, network: Network, landscape: Landscape) -> list[str]:
    return [
        *_of_roofs(study, network, landscape),
        *_of_masts(network, landscape),
        *_of_ducts(network, landscape),
    ]


def area_warnings(network: Network, landscape: Landscape) -> list[str]:
    """Those that are about a whole map, found on a sample of its cells."""
    heights = landscape.tracing.heights
    unused = heights.unused() if heights else []
    warnings = [f"{name} was not used: it has no heights under the paths" for name in unused]
    if not landscape.tracing.model.takes_clutter_loss:
        lat, lon = _sample(landscape.area)
        warnings += _of_flattened_town(landscape, lat, lon)
        if landscape.tracing.model.name == "hybrid":
            warnings += _of_fading(network, landscape, lat, lon)
    return warnings


def _of_roofs(study: Study, network: Network, landscape: Landscape) -> Iterator[str]:
    for site, placed in zip(study.sites, network.sites, strict=True):
        roof_m = landscape.roof_m[placed.mast.position]
        if given(site, ROOF_HEIGHTS) and roof_m < LOWEST_ROOF_M:
            yield (
                f'site "{site.name}" has a height above its roof, but what stands there is only '
                f"{roof_m:.1f} m high; check its position"
            )


def _of_masts(network: Network, landscape: Landscape) -> Iterator[str]:
    """The first few masts that stand below their own clutter are each named with their figures."""
    lat, lon = np.transpose([site.mast.position for site in network.sites])
    under = {}
    for site, cover in zip(network.sites, _classes(landscape, lat, lon).tolist(), strict=True):
        roof_m = landscape.roof_m[site.mast.position]
        if warning := under_clutter_warning(site.mast.height_m, cover, roof_m):
            under[f'"{site.name}"'] = warning
    names = list(under)
    for name in names[:MOST_NAMED]:
        yield f"site {name}: {under[name]}"
    if rest := names[MOST_NAMED:]:
        yield f"these sites also stand below the buildings or trees around them: {listed(rest)}"


def _of_ducts(network: Network, landscape: Landscape) -> Iterator[str]:
    """Where signals for a small percentage of time cross a sea that the model does not know."""
    tracing = landscape.tracing
    is_itm = tracing.model.name == "itm"
    options = network.sites[0].mast.options
    if not options.has_rare_time or (tracing.overlay and not is_itm):
        return
    is_rare = np.full(len(network.sites), (options.time_percent or 50.0) < 50.0)
    is_rare |= network.channels.interferes.any(axis=0)
    lat, lon = _sample(landscape.area)
    for site in itertools.compress(network.sites, is_rare):
        east_m, north_m = offsets_m(site.mast.position, lat, lon)
        distance_m = np.hypot(east_m, north_m)
        ground_m = tracing.surface.heights_m(*_along(site.mast.position, east_m, north_m))
        shares = is_at_sea_level(ground_m).reshape(-1, PATH_POINTS).mean(axis=1)
        crosses = (shares * distance_m >= LEAST_CROSSING_M) & (distance_m <= tracing.range_m)
        if crosses.mean() >= LEAST_SHARE:
            doubt = ITM_OVER_SEA if is_itm else P1812_WITHOUT_SEA
            yield f'paths from site "{site.name}" seem to cross the sea; {doubt}'
            return


def _of_flattened_town(landscape: Landscape, lat: Floats, lon: Floats) -> Iterator[str]:
    """A raster of canopy has data in a town too, and takes the place of its buildings."""
    heights = landscape.tracing.heights
    if not heights:
        return
    classes = _classes(landscape, lat, lon)
    measured_m = heights.at(lat, lon)
    is_built = np.isin(classes, [NAMES.index(name) for name in BUILT_CLASSES])
    compared = is_built & ~np.isnan(measured_m)
    if compared.sum() < FEWEST_BUILT_CELLS:
        return
    shares = measured_m[compared] / usual_heights_m()[classes[compared]]
    if np.percentile(shares, 90) < 0.3:
        yield (
            "the heights are near 0 where the land cover has a town, and they replace its "
            "buildings; if they are of trees alone, list the buildings with them"
        )


def _of_fading(network: Network, landscape: Landscape, lat: Floats, lon: Floats) -> Iterator[str]:
    """By the path to each place from its nearest server."""
    from geocov.propagation.hybrid.correction import FADE_OUT_M
    from geocov.propagation.hybrid.model import MOSTLY_SEA
    from geocov.propagation.hybrid.surroundings import SHORTEST_CLUTTERED_M

    servers = list(dict.fromkeys(site.mast.position for site in network.sites if site.serves))
    offsets = np.array([offsets_m(server, lat, lon) for server in servers])
    distance_m = np.hypot(offsets[:, 0], offsets[:, 1])
    nearest, least_m = distance_m.argmin(axis=0), distance_m.min(axis=0)
    in_range = least_m <= landscape.tracing.range_m
    is_over_sea = np.zeros(lat.size, bool)
    for number in np.unique(nearest[in_range]) if landscape.tracing.overlay else ():
        own = in_range & (nearest == number)
        is_over_sea[own] = (
            _sea_shares(landscape, servers[number], *offsets[number][:, own]) > MOSTLY_SEA
        )
    reasons = {
        "is mostly over sea": is_over_sea,
        f"is over {FADE_OUT_M[0] / 1000:g} km long": in_range & (least_m > FADE_OUT_M[0]),
    }
    for reason, applies in reasons.items():
        if applies.mean() >= LEAST_SHARE:
            yield (
                f"in about {100 * applies.mean():.0f} % of the area, the path from the nearest "
                f"server {reason}; there hybrid's correction fades, toward P.1812 alone"
            )
    if (share := (least_m < SHORTEST_CLUTTERED_M).mean()) >= LEAST_NEAR_SHARE:
        yield (
            f"in about {100 * share:.0f} % of the area, the nearest server is within "
            f"{SHORTEST_CLUTTERED_M:g} m, which is nearer than hybrid was made for; it may be "
            "hopeful there"
        )


def _sea_shares(landscape: Landscape, origin: Position, east_m: Floats, north_m: Floats) -> Floats:
    from geocov.propagation.p1812.zones import sea_points

    lat, lon = _along(origin, east_m, north_m)
    ground_m = np.nan_to_num(landscape.tracing.surface.heights_m(lat, lon))
    is_sea = sea_points(_classes(landscape, lat, lon), ground_m)
    return np.asarray(is_sea.reshape(-1, PATH_POINTS).mean(axis=1))


def _along(origin: Position, east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of `PATH_POINTS` on each of some paths, path by path."""
    shares = (np.arange(PATH_POINTS) + 0.5) / PATH_POINTS
    return positions(origin, np.outer(east_m, shares).ravel(), np.outer(north_m, shares).ravel())


def _classes(landscape: Landscape, lat: Floats, lon: Floats) -> Bytes:
    """As the model reads them along its paths. One that does not has none."""
    overlay = landscape.tracing.overlay
    if overlay is None:
        return np.full(lat.size, NO_COVER, np.uint8)
    cols, rows = overlay.place(lat, lon)
    height, width = overlay.values.shape
    places = rows.clip(0, height - 1).astype(int), cols.clip(0, width - 1).astype(int)
    return np.asarray(overlay.values[places])


def _sample(area: Area) -> tuple[Floats, Floats]:
    """The centres of a few hundred cells, spread evenly."""
    stride = max(math.isqrt(int(np.count_nonzero(area.inside)) // SAMPLE_CELLS), 1)
    start = stride // 2
    rows, cols = np.nonzero(area.inside[start::stride, start::stride])
    if rows.size == 0:  # a narrow area fell between the samples
        rows, cols = np.nonzero(area.inside)
        start, stride = 0, 1
    return area.grid.positions(start + cols * stride + 0.5, start + rows * stride + 0.5)
