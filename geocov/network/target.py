"""The comparison by which a reliability counts as service."""

import numpy as np

from geocov.arrays import Mask, Reals


def meets_target(reliability: Reals, target: float) -> Mask:
    """Where a reliability is at the target or better. NaN never is.

    Both are taken in single precision, as the files hold them, so that every count of served
    ground agrees with the files.
    """
    return np.asarray(reliability.astype(np.float32, copy=False) >= np.float32(target))
