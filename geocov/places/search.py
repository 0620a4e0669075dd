"""Finding a place from what a person types."""

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocov.files.tables.coordinates import parse_position
from geocov.geodesy import GEOD, check_position
from geocov.places.gazetteer import Place, Places, places_in, regions, squares
from geocov.places.spelling import folded, name_pattern

LONGEST_QUERY = 200
NEARBY_M = 150_000.0

WHOLE_NAME, OTHER_NAME, START_OF_NAME, LATER_WORD = 1.0, 0.2, 0.02, 0.004
"""How well a name fits. Each multiplies the population, so a city's other name beats a hamlet."""


class _Index(NamedTuple):
    places: Places
    text: str
    """Every folded name, each between line ends."""
    line_starts: NDArray[np.intp]
    owners: NDArray[np.intp]
    """The place that each line names. Its first line is its own name."""


def find_places(text: str, near: tuple[float, float] | None = None, most: int = 8) -> list[Place]:
    """The places that a name or a pair of coordinates may mean, the likeliest first.

    Args:
        text: A town's name or its start, in any case, with or without accents. A region or a
            country may follow: "Paris, TX". Or a position, written as in a site table: degrees,
            degrees with minutes and seconds, UTM, MGRS or a Maidenhead locator.
        near: A latitude and longitude. Towns within 150 km of it come first.
        most: How many to give.

    Returns:
        Towns from GeoNames, whose credit must be shown with them; or the one position.

    Raises:
        InputError: If the text is a position that is not on the globe.
    """
    text = " ".join(text.split())[:LONGEST_QUERY]
    if position := _typed_position(text):
        return [position]
    fits: dict[int, float] = {}
    for name, allowed_regions in _readings(text):
        region = _index().places.region
        fits = {at: fit for at, fit in _named(name).items() if allowed_regions[region[at]]}
        if fits:
            break
    if not fits:
        return []
    places = _index().places
    found = np.array(list(fits))
    fit = np.array(list(fits.values()))
    weight = fit * np.maximum(places.population[found], 500)
    is_nearby = np.zeros(len(found), bool)
    if near is not None:
        lat, lon = (np.full(len(found), angle) for angle in check_position("near", near))
        is_nearby = GEOD.inv(lon, lat, places.lon[found], places.lat[found])[2] <= NEARBY_M
    order = np.lexsort((-weight, ~(is_nearby & (fit == WHOLE_NAME)), ~is_nearby))
    return [places.place(at) for at in found[order[: max(most, 0)]]]


def _typed_position(text: str) -> Place | None:
    try:
        angles = parse_position(text.replace(",-", ", -"))
    except ValueError:
        return None
    position = check_position("the position's", angles)
    return Place(str(position), *position)


def _readings(text: str) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    """Each way to part the text into a name and the regions that it may be in, the longest first.

    The list names no regions in most countries, so a part after a comma that is not known is
    passed over.
    """
    everywhere = np.ones(len(regions()), bool)
    head, *parts = (folded(part).strip() for part in text.split(","))
    if not head:
        return
    allowed = everywhere
    for part in filter(None, parts):
        named = _regions_named(part)
        allowed = allowed & named if named.any() else allowed
    whole = [(folded(text).strip(), everywhere)] if parts else []
    # A known region comes first, or "San Mateo, CA" would be the start of San Mateo Capulhuac.
    yield from [*whole, (head, allowed)] if allowed.all() else [(head, allowed), *whole]
    words = head.split()
    for count in range(len(words) - 1, 0, -1):
        named = allowed & _regions_named(" ".join(words[count:]))
        if named.any():
            yield " ".join(words[:count]), named


def _regions_named(text: str) -> NDArray[np.bool_]:
    """The regions with that name or in that country; or, if none, those whose names start so."""
    is_whole = np.array([text in names for names in _region_names()])
    if is_whole.any():
        return is_whole
    return np.array([any(name.startswith(text) for name in names) for names in _region_names()])


@functools.cache
def _region_names() -> list[set[str]]:
    """Each region's folded names, alone and in pairs, as in "texas usa"."""
    every = []
    for region in regions():
        names = {
            folded(name).strip() for name in (region.name, region.country, *region.other_names)
        }
        every.append(names | {f"{one} {other}" for one in names for other in names if one})
    return every


def _named(name: str) -> dict[int, float]:
    """How well each place fits a folded name."""
    index = _index()
    fits: dict[int, float] = {}
    pattern = name_pattern(name)
    starts_word = "\n" if len(name) < 3 else "[\n ]"
    matches = list(re.finditer(starts_word + pattern, index.text))
    lines = np.searchsorted(index.line_starts, [match.start() for match in matches], "right") - 1
    for match, line in zip(matches, lines, strict=True):
        place = int(index.owners[line])
        is_own_name = line == 0 or index.owners[line - 1] != place
        is_at_start = match[0][0] == "\n"
        if is_at_start and index.text[match.end() : match.end() + 2].lstrip(" ")[:1] == "\n":
            fit = WHOLE_NAME if is_own_name else OTHER_NAME
        elif is_own_name:
            fit = START_OF_NAME if is_at_start else LATER_WORD
        else:
            continue
        fits[place] = max(fit, fits.get(place, 0.0))
    return fits


@functools.cache
def _index() -> _Index:
    places = places_in(squares())
    counts = [names.count("\t") + 1 for names in places.names]
    text = folded("\n" + "\n".join(places.names).replace("\t", "\n") + "\n").replace("\n ", "\n")
    line_starts = np.flatnonzero(np.frombuffer(text.encode("utf-32-le"), np.uint32) == ord("\n"))
    return _Index(places, text, line_starts, np.repeat(np.arange(len(counts)), counts))
