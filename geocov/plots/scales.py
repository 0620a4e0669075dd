"""Axes that are drawn in metres or kilometres, and marked in a study's units."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.ticker import AutoLocator, FuncFormatter


class _RoundInUnits(AutoLocator):
    def __init__(self, factor: float) -> None:
        super().__init__()
        self._factor = factor

    def tick_values(self, vmin: float, vmax: float) -> Any:
        ticks = super().tick_values(vmin * self._factor, vmax * self._factor)
        return np.asarray(ticks) / self._factor


def mark_in(axis: Any, convert: Callable[[float], float]) -> None:
    """Put an axis's ticks at round numbers of another unit, such as that of `Measures.distance`."""
    if convert(1.0) == 1.0:
        return

    def label(value: float, _: object) -> str:
        return f"{round(convert(value), 9) + 0.0:,g}".replace("-", "−")

    axis.set_major_locator(_RoundInUnits(convert(1.0)))
    axis.set_major_formatter(FuncFormatter(label))
