"""The ground that can echo each server, read out to its reach."""

import numpy as np

from geocov.engine.layers.echoes import Echoes, Rules
from geocov.engine.opening.landscape import Landscape
from geocov.engine.opening.provenance import Provenance
from geocov.files.downloads.footprint import Footprint
from geocov.geodesy import offsets_m, positions
from geocov.network.network import Network
from geocov.study.schema import Study
from geocov.terrain.fan import Fan
from geocov.terrain.surface import Surface


def open_echoes(
    study: Study, network: Network, landscape: Landscape, provenance: Provenance
) -> dict[int, Echoes]:
    """Each server's patches, out to a multiple of the area's radius, or of its farthest part."""
    settings = study.echoes
    if not settings:
        return {}
    rules = Rules(*(getattr(settings, name) for name in Rules._fields))
    outline = landscape.area.outline(720)
    range_m = landscape.tracing.range_m
    azimuth = np.linspace(0.0, 2.0 * np.pi, 64, endpoint=False)
    echoes = {}
    for index, site in enumerate(network.sites):
        if not site.serves:
            continue
        origin = site.mast.position
        farthest_m = float(np.hypot(*offsets_m(origin, *outline)).max())
        radius_m = 1000.0 * study.area.radius_km if study.area.radius_km else farthest_m
        reach_m = settings.range_factor * min(radius_m, range_m)
        rim_m = max(reach_m + 2.0 * rules.patch_m, min(farthest_m, range_m))
        east_m = rim_m * np.sin(azimuth)
        north_m = rim_m * np.cos(azimuth)
        lat, lon = positions(origin, east_m, north_m)
        surface = Surface(landscape.terrain.mosaic(Footprint([(lat, lon)])), lat, lon, slack=0.01)
        provenance.inputs["terrain"] += surface.files
        fan = Fan(surface, origin, east_m, north_m, False)
        echoes[index] = Echoes(site, network.receiver.height_m, fan, reach_m, rules)
        if share := echoes[index].unknown_share:
            provenance.warnings.append(
                f'{100 * share:.1f} % of the ground that could echo site "{site.name}" has no '
                "terrain, and gives no echo"
            )
    return echoes
