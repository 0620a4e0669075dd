"""Fast fading: the power about its local mean, which is 1."""

import math
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats

FADINGS = ("lognormal", "rayleigh", "suzuki", "nakagami", "rice", "weibull")
SHAPES = {
    "nakagami": ("m", 0.5, 100.0),
    "rice": ("K, the ratio of steady to scattered power", 0.0, 1000.0),
    "weibull": ("the amplitude's shape, 2 for Rayleigh", 0.8, 50.0),
}
"""What each one's shape parameter is, and its range."""


class Fade(NamedTuple):
    kind: str
    """One of `SHAPES`, or else "none"."""
    shape: float = 1.0

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Floats:
        if self.kind == "nakagami":
            return rng.standard_gamma(self.shape, size) / self.shape
        if self.kind == "rice":
            return rng.noncentral_chisquare(2.0, 2.0 * self.shape, size) / (2.0 + 2.0 * self.shape)
        if self.kind == "weibull":
            return rng.weibull(self.shape / 2.0, size) / math.gamma(1.0 + 2.0 / self.shape)
        return np.ones(size)

    def log_quantiles(self, z: Floats) -> Floats:
        """ln of the power that is not exceeded with probability Φ(z)."""
        from scipy import special

        if self.kind == "nakagami":
            power = special.gammaincinv(self.shape, special.ndtr(z)) / self.shape
        elif self.kind == "rice":
            power = special.chndtrix(special.ndtr(z), 2.0, 2.0 * self.shape) / (
                2.0 + 2.0 * self.shape
            )
        elif self.kind == "weibull":
            power = (-special.log_ndtr(-z)) ** (2.0 / self.shape) / math.gamma(
                1.0 + 2.0 / self.shape
            )
        else:
            power = np.ones(z.size)
        return np.asarray(np.log(power))


STEADY = Fade("none")
RAYLEIGH = Fade("nakagami", 1.0)


def fade_of(fading: str, shape: float | None) -> Fade:
    if fading == "lognormal":
        return STEADY
    if shape is None or (fading, shape) in (("rice", 0.0), ("weibull", 2.0)):
        return RAYLEIGH
    return Fade(fading, shape)
