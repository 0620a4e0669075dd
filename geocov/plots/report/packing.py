"""Layers packed small enough to travel inside the page."""

import base64
import math
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocov.grid.blocks import in_order, thread_count
from geocov.plots.shading import ServedCells, shade_of
from geocov.plots.webmap.scene import Json, legend_of
from geocov.results.hillshade import WATER
from geocov.results.reader import Results

MOST_VALUES = 9_000_000
"""Over all layers, of all receivers."""
MOST_BYTES = 7_500_000
MOST_PIXELS = 4096
FINE_CELLS = 400_000
"""Up to this many cells, values keep two decimals."""
SHADE_STEP = 4


class Coding(NamedTuple):
    """A value is (code − 1 + lowest) / 10^decimals, and a code of 0 is no data."""

    name: str
    style: Json
    decimals: int
    lowest: float


class PackedReceiver(NamedTuple):
    layers: list[tuple[Coding, int]]
    """Each with the place of its codes in `Packed.rasters`."""
    service: int
    """The place of a raster that is 0 outside the area, 1 where unserved, and 2 where served."""


class Packed(NamedTuple):
    stride: int
    """Between the cells that are shown."""
    receivers: list[PackedReceiver]
    rasters: list[str]
    """Each only once, since subscribers share many."""
    shade: str

    @property
    def size_bytes(self) -> int:
        return sum(map(len, self.rasters)) + len(self.shade)


def pack_layers(receivers: Sequence[Results]) -> Packed:
    """The layers of results on one grid, with the least stride that keeps the page's size down."""
    first = receivers[0]
    cells = first.grid.width * first.grid.height
    layers = sum(len(results.layers) for results in receivers)
    stride = max(math.ceil(math.sqrt(cells * layers / MOST_VALUES)), first.stride_for(MOST_PIXELS))
    decimals = 2 if cells <= FINE_CELLS else 1
    while (packed := _pack_all(receivers, stride, decimals)).size_bytes > MOST_BYTES:
        stride += 1
    return packed


def _pack_all(receivers: Sequence[Results], stride: int, decimals: int) -> Packed:
    places: dict[str, int] = {}

    def place_of(raster: str) -> int:
        return places.setdefault(raster, len(places))

    def pack_receiver(results: Results) -> PackedReceiver:
        names = sorted(results.layers, key=lambda name: name not in ("reliability", "cause"))
        coded = in_order(
            lambda name: _pack(results, name, stride, decimals), names, thread_count(None)
        )
        layers = [(coding, place_of(raster)) for coding, raster in coded]
        in_area, served = ServedCells.of(results, stride)
        return PackedReceiver(layers, place_of(_squeeze(in_area * 1 + served)))

    packed = [pack_receiver(results) for results in receivers]
    shade = shade_of(receivers[0], stride)
    levels = np.where(shade == WATER, WATER, np.maximum(shade // SHADE_STEP, 1))
    return Packed(stride, packed, list(places), _squeeze(levels))


def _pack(results: Results, layer: str, stride: int, decimals: int) -> tuple[Coding, str]:
    style = results.style(layer)
    legend = legend_of(style)
    values = results.reduced(layer, stride)
    if not style.unit:
        decimals = 0
    elif style.unit == "ft":
        decimals = 1  # hundredths would run out of codes at 655 ft
    elif any(round(edge, decimals) != edge for edge in legend["breaks"]):
        decimals = 2  # for a target such as 99.95 %
    scale = style.factor * 10**decimals
    steps = np.rint(values.astype(np.float64) * scale)
    if style.first_past_mark is not None:
        # Rounding must not lift a cell that falls short to the target, or to a limit.
        pass_mark = style.breaks[style.first_past_mark - 1]
        steps -= (values < np.float32(pass_mark)) & (steps >= round(pass_mark * scale, 6))
    known = np.isfinite(steps)
    lowest = max(steps.min(where=known, initial=0.0), -32_000.0)
    codes = np.where(known, np.clip(steps - lowest + 1, 1, 65_535), 0)
    return Coding(layer, legend, decimals, lowest), _squeeze(codes)


def _squeeze(codes: NDArray[Any]) -> str:
    """Steps from each value to the next, folded to be positive, low bytes first, deflated."""
    steps = np.diff(codes.astype(np.uint16).ravel(), prepend=np.uint16(0)).view(np.int16)
    folded = ((steps << 1) ^ (steps >> 15)).view(np.uint16)
    planes = (folded & 255).astype(np.uint8).tobytes() + (folded >> 8).astype(np.uint8).tobytes()
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return base64.b64encode(packer.compress(planes) + packer.flush()).decode()
