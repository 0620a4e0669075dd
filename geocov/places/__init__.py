"""The world's towns, from GeoNames, with no network: found by name, or listed for a map."""

from geocov.places.gazetteer import PLACES_CREDIT, Place
from geocov.places.search import find_places
from geocov.places.towns import towns_within

__all__ = ["PLACES_CREDIT", "Place", "find_places", "towns_within"]
