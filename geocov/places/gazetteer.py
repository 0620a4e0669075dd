"""The packed list of places, which tools/pack_places.py writes.

It is a zip file with a member for each square of the globe, so that a map opens only its own.
A square holds its count of places, then four columns of 16-bit numbers, then a line of names for
each place: its own, and after tabs the others by which a city is known.
"""

import functools
import io
import json
import zipfile
from collections.abc import Sequence
from importlib import resources
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocov.arrays import Floats

PLACES_CREDIT = "Place names: GeoNames (geonames.org), CC BY 4.0"
ARCHIVE = "geonames.zip"
REGIONS = "regions.json"
SQUARE_DEG = 10
STEPS_PER_DEG = 1000
"""Positions are kept to about 100 m."""

Square = tuple[int, int]
"""The latitude and longitude of its south-west corner."""


class Place(NamedTuple):
    """A town, or a position that was typed. A position has no region, country or population."""

    name: str
    lat: float
    lon: float
    population: int = 0
    """To two figures; 0 if it is not known."""
    region: str = ""
    """The state or province, in the countries for which the list names them."""
    country: str = ""

    @property
    def label(self) -> str:
        """Such as "Paris, Texas, United States"."""
        return ", ".join(part for part in (self.name, self.region, self.country) if part)


class Region(NamedTuple):
    name: str
    country: str
    other_names: list[str]
    """Of the region and of its country, such as TX and USA."""


class Places(NamedTuple):
    """Many places, in columns."""

    lat: Floats
    lon: Floats
    population: NDArray[np.int64]
    region: NDArray[np.int64]
    """An index into `regions()`."""
    names: list[str]

    def place(self, index: int) -> Place:
        region = regions()[self.region[index]]
        return Place(
            name=self.names[index].partition("\t")[0],
            lat=float(self.lat[index]),
            lon=float(self.lon[index]),
            population=int(self.population[index]),
            region=region.name,
            country=region.country,
        )


def member_name(square: Square) -> str:
    return f"{square[0]}_{square[1]}"


@functools.cache
def regions() -> list[Region]:
    return [Region(*row) for row in json.loads(_archive().read(REGIONS))]


@functools.cache
def squares() -> list[Square]:
    """Those that hold a place."""
    corners = (name.split("_") for name in _archive().namelist() if name != REGIONS)
    return [(int(south), int(west)) for south, west in corners]


def places_in(chosen: Sequence[Square]) -> Places:
    """All the places of one square or more."""
    parts = [_square(square) for square in chosen]
    return Places(
        lat=np.concatenate([part.lat for part in parts]),
        lon=np.concatenate([part.lon for part in parts]),
        population=np.concatenate([part.population for part in parts]),
        region=np.concatenate([part.region for part in parts]),
        names=[name for part in parts for name in part.names],
    )


@functools.cache
def _square(square: Square) -> Places:
    packed = _archive().read(member_name(square))
    count = int.from_bytes(packed[:4], "little")
    high, low = np.frombuffer(packed, np.uint8, 8 * count, offset=4).reshape(2, 4, count)
    north_steps, east, population, region = 256 * high.astype(np.int64) + low
    power, figures = np.divmod(population, 100)
    return Places(
        lat=(square[0] * STEPS_PER_DEG + north_steps.cumsum()) / STEPS_PER_DEG,
        lon=(square[1] * STEPS_PER_DEG + east) / STEPS_PER_DEG,
        population=figures * 10**power,
        region=region,
        names=packed[4 + 8 * count :].decode().split("\n"),
    )


@functools.cache
def _archive() -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO((resources.files(__package__) / ARCHIVE).read_bytes()))
