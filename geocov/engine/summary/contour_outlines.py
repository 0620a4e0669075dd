"""The contours that a run used, as its summary keeps them, so that no later edit moves them."""

import hashlib
from collections.abc import Sequence
from typing import Any

from geocov.engine.opening.contour_ground import Contours
from geocov.engine.summary.summary import ContourOutline, Summary
from geocov.study.contour_names import ContourName, Names, contours_named

DECIMALS_OF_DEGREES = 6


def contour_outlines(contours: Contours) -> tuple[ContourOutline, ...]:
    if not contours:
        return ()
    import shapely

    return tuple(
        ContourOutline(
            site=name.site, kind=name.kind, wkt=shapely.to_wkt(polygon, DECIMALS_OF_DEGREES)
        )
        for name, polygon in contours.items()
    )


def outlines_digest(summary: Summary) -> str:
    """A short text that changes whenever one of a result's contours does."""
    outlines = "".join(each.wkt for each in summary.contours)
    return hashlib.blake2b(outlines.encode(), digest_size=8).hexdigest()


def polygons_of(outlines: Sequence[ContourOutline]) -> Any:
    """An array of shapely polygons in WGS 84."""
    import shapely

    return shapely.from_wkt([outline.wkt for outline in outlines])


def polygons_named(summary: Summary, names: Names) -> Any:
    """Those of the contours that a key of a result's study names."""
    kept = {ContourName(each.site, each.kind): each for each in summary.contours}
    return polygons_of([kept[name] for name in contours_named(names, [site for site, _ in kept])])
