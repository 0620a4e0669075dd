"""Keeping in files only the precision that means something.

The steps are binary fractions, which leave a float's low bits zero. That halves the files.
"""

from collections.abc import Sequence

import numpy as np

from geocov.arrays import Singles
from geocov.network.layers import LayerKind

DB_STEP = 2.0**-7
"""Just under 0.01 dB."""
RELIABILITY_STEP = 2.0**-14
"""Just under 0.0001."""


def step_of(kind: LayerKind) -> float | None:
    """None for a layer that is kept as it is."""
    if kind.unit == "probability":
        return RELIABILITY_STEP
    return DB_STEP if kind.unit.startswith("dB") else None


def thresholds_of(kind: LayerKind, target: float) -> tuple[float, ...]:
    """The values at which a layer's cells are counted, and which rounding must not cross."""
    if kind.is_reliability:
        return tuple({target, *kind.breaks})
    return () if kind.pass_mark is None else (kind.pass_mark,)


def rounded(values: Singles, step: float, thresholds: Sequence[float] = ()) -> Singles:
    """To the nearest step. A value that this would carry across a threshold stays as it is."""
    nearest: Singles = values * np.float32(1.0 / step)
    np.rint(nearest, out=nearest)
    nearest *= np.float32(step)
    for threshold in np.array(thresholds, np.float32):
        crosses = (values >= threshold) != (nearest >= threshold)
        if crosses.any():
            nearest[crosses] = values[crosses]
    return nearest
