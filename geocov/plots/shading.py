"""A layer laid over the ground, so that water and relief show through it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocov.arrays import Mask, Singles
from geocov.network.target import meets_target
from geocov.results.hillshade import LEVEL, WATER
from geocov.results.reader import Results
from geocov.results.styles import Style, channels


class Look(NamedTuple):
    """What every map has in common. webmap/static/painting.js follows the same rules."""

    land: str = "#efede8"
    water: str = "#bcd9ee"
    shore: str = "#3f6684"
    level_shade: int = LEVEL
    relief: float = 0.6
    """How far a slope's light darkens or brightens every colour."""
    opacity: float = 0.9
    over_water: float = 0.45
    """The share of a layer's opacity that is left over water."""
    unserved: float = 0.25
    """The share that is left on unserved ground, in layers whose colours do not tell it.

    None is left on unserved water, where a faint tint would only hide the blue.
    """
    outside: float = 0.5
    """The opacity of the white that veils ground outside the area."""


LOOK = Look()


class ServedCells(NamedTuple):
    in_area: Mask
    served: Mask
    """By talk-out. A layer that has a verdict of its own does not read it."""

    @classmethod
    def of(cls, results: Results, stride: int) -> "ServedCells":
        """At the cells of `Results.reduced`. A comparison has no reliability, and fades nothing."""
        if "reliability" not in results.layers:
            in_area = ~np.isnan(results.reduced(results.layers[0], stride))
            return cls(in_area, in_area)
        reliability = results.reduced("reliability", stride)
        served = meets_target(reliability, results.summary.target_reliability)
        return cls(~np.isnan(reliability), served)


def shade_of(results: Results, stride: int) -> NDArray[np.uint8]:
    """At the cells of `Results.reduced`; level land, for a result with no hillshade."""
    shade: NDArray[np.uint8] | None = results.hillshade(stride)
    if shade is None:
        return np.full([-(-size // stride) for size in results.grid.box.shape], LEVEL, np.uint8)
    return shade


def lay_over_ground(
    values: Singles, shade: NDArray[np.uint8], service: ServedCells, style: Style
) -> NDArray[np.uint8]:
    """Red, green and blue, from a layer's values."""
    colours = style.paint(values)
    is_water = shade == WATER
    alpha: Singles = colours[..., 3] * np.float32(LOOK.opacity / 255)
    alpha[is_water] *= LOOK.over_water
    if style.fades:
        alpha[~service.served] *= LOOK.unserved
        alpha[~service.served & is_water] = 0
    elif style.first_past_mark is not None:
        is_under_mark = style.bands(values) <= style.first_past_mark
        alpha[is_under_mark & is_water] *= LOOK.over_water  # or yellow would make it grey
    light = 1 + np.float32(LOOK.relief) * (shade / np.float32(LEVEL) - 1)
    light[is_water] = 1
    picture = np.empty((*shade.shape, 3), np.uint8)
    for band, (land, water) in enumerate(
        zip(channels(LOOK.land), channels(LOOK.water), strict=True)
    ):
        ground = np.where(is_water, np.float32(water), np.float32(land))
        mixed = np.minimum((ground + alpha * (colours[..., band] - ground)) * light, 255)
        picture[..., band] = mixed + ~service.in_area * np.float32(LOOK.outside) * (255 - mixed)
    return picture
