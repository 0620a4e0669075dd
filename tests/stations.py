"""Made-up studies for contours. Their HAAT is stated, so that they need no terrain."""

import numpy as np
import pyproj
import shapely

import geocov
from tests import world


def at(name, east_km=0.0, north_km=0.0, origin=(45.0, 10.0), **keys):
    """A site at some offsets from a place. By default, 100 W at 450 MHz."""
    azimuth_deg = np.degrees(np.arctan2(east_km, north_km))
    lon, lat, _ = world.GEOD.fwd(*origin[::-1], azimuth_deg, 1000 * np.hypot(east_km, north_km))
    return world.site(name, lat, lon, **keys)


def study(*sites, **contours):
    """At a HAAT of 60 m, unless `contours` gives another."""
    keys = {"terrain": {"source": "unread.tif"}, "contours": {"haat_m": 60} | contours}
    return geocov.Study.from_dict(keys | {"sites": list(sites)})


def found(*sites, **contours):
    return geocov.site_contours(study(*sites, **contours))


def names(pairs):
    return {(pair.interferer, pair.victim) for pair in pairs}


def in_km(contours, contour, around):
    """A contour's polygon on PROJ's equidistant plane about a site, from its distances alone."""
    sites = {site.site: site for site in contours.sites}
    own, centre = sites[contour.site], sites[around]
    lon, lat, _ = world.GEOD.fwd(
        np.full(360, own.lon), np.full(360, own.lat), np.arange(360.0), 1000 * contour.distances_km
    )
    plane = pyproj.Proj(proj="aeqd", lat_0=centre.lat, lon_0=centre.lon, ellps="WGS84", units="km")
    return shapely.Polygon(np.column_stack(plane(lon, lat)))
