"""The points that links go to, and how many links there may be."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
from scipy.spatial import KDTree

from geocov.arrays import Floats, Ints
from geocov.errors import InputError, check_number
from geocov.files.memory.inputs import TableLike, as_input, is_data
from geocov.files.text import check_name
from geocov.geodesy import check_position
from geocov.study.schema import Study
from geocov.study.sites.files import Place, read_places
from geocov.units import HEIGHT_RANGE_M

MOST_LINKS = 500_000
"""All those of 707 sites."""


class Targets(NamedTuple):
    places: Sequence[Place]
    files: Sequence[Path] = ()
    warnings: Sequence[str] = ()


def read_targets(
    to: "TableLike | Mapping[str, Sequence[float]]",
    columns: Mapping[str, str] | None = None,
) -> Targets:
    """The points to link to: from a table, or from names with a position and perhaps a height."""
    if isinstance(to, Mapping):
        names = [check_name(str(name), "the name of a point") for name in to]
        targets = Targets(list(map(_place, names, to.values())))
    elif isinstance(to, str | os.PathLike) or is_data(to):
        targets = Targets(*read_places(as_input(to, "points"), columns))
    else:
        raise InputError(
            f"to must be a file, or names with positions, or a DataFrame, not a {type(to).__name__}"
        )
    if not targets.places:
        raise InputError("there are no points to link to")
    return _named_apart(targets._replace(places=list(map(_checked, targets.places))))


def check_count(study: Study, places: Sequence[Place] | None) -> None:
    ends: Sequence[Any] = places or study.sites
    count = len(study.sites) * len(ends)
    if count > MOST_LINKS and study.model.max_range_km:
        senders = _tree([site.lat for site in study.sites], [site.lon for site in study.sites])
        receivers = _tree([end.lat for end in ends], [end.lon for end in ends])
        count = int(senders.count_neighbors(receivers, 1000.0 * study.model.max_range_km))
    if not places:
        count -= len(study.sites)
    if count > MOST_LINKS:
        raise InputError(
            f"there would be {count:,} links, over the limit of {MOST_LINKS:,}; use fewer "
            f"{'sites or points' if places else 'sites'}, or a shorter max_range_km under [model]"
        )


def pairs_within(lat: Floats, lon: Floats, distance_m: float) -> Ints:
    """The numbers of the positions that are within a short distance, a pair to a row."""
    return np.asarray(_tree(lat, lon).query_pairs(distance_m, output_type="ndarray"), np.int64)


def _tree(lat: Any, lon: Any) -> KDTree:
    """Of positions in metres from the earth's centre."""
    to_space = pyproj.Transformer.from_pipeline("+proj=cart +ellps=WGS84")
    return KDTree(np.column_stack(to_space.transform(lon, lat, np.zeros(len(lat)))))


def _place(name: str, values: Any) -> Place:
    label = f'point "{name}"'
    if not isinstance(values, tuple | list | np.ndarray) or len(values) not in (2, 3):
        raise InputError(f"{label} must be (latitude, longitude), and perhaps a height in metres")
    lat, lon = check_position(label, values[:2])
    return Place(name, lat, lon, values[2] if len(values) == 3 else None, gain_dbi=None)


def _checked(place: Place) -> Place:
    label = f'point "{place.name}"'
    if place.gain_dbi is not None:
        check_number(f"the gain of {label}", place.gain_dbi, -60.0, 70.0)
    if place.height_m is None:
        return place
    height_m = check_number(f"the height of {label}", place.height_m, *HEIGHT_RANGE_M)
    return place._replace(height_m=height_m)


def _named_apart(targets: Targets) -> Targets:
    """Links know their ends by name, so points that share one are numbered."""
    counts = Counter(place.name for place in targets.places)
    if len(counts) == len(targets.places):
        return targets
    places = [
        place._replace(name=f"{place.name} ({number})") if counts[place.name] > 1 else place
        for number, place in enumerate(targets.places, 1)
    ]
    warning = "points that share a name have their number in the table added to it"
    return targets._replace(places=places, warnings=[*targets.warnings, warning])
