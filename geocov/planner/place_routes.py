"""What a page asks about places. Each answer takes a request's query parameters."""

from collections.abc import Mapping

from geocov.errors import InputError
from geocov.places import PLACES_CREDIT, Place, find_places, towns_within
from geocov.plots.webmap.scene import Json

MOST_TOWNS = 400


def towns_in_view(query: Mapping[str, str]) -> Json:
    """For town_labels.js, within the query's `south`, `west`, `north` and `east`."""
    south, west, north, east = _degrees(query, "south", "west", "north", "east")
    return _listed(towns_within(south, west, north, east, MOST_TOWNS))


def places_found(query: Mapping[str, str]) -> Json:
    """For place_search.js: what `text` may mean, with those near any `lat` and `lon` first."""
    near = None
    if "lat" in query:
        lat, lon = _degrees(query, "lat", "lon")
        near = lat, (lon + 180.0) % 360.0 - 180.0
    return _listed(find_places(query.get("text", ""), near))


def _degrees(query: Mapping[str, str], *names: str) -> list[float]:
    try:
        return [float(query[name]) for name in names]
    except (KeyError, ValueError):
        raise InputError(f"the request needs numbers for {', '.join(names)}") from None


def _listed(places: list[Place]) -> Json:
    listed = [place._asdict() | {"label": place.label} for place in places]
    return {"places": listed, "credit": PLACES_CREDIT}
