"""The signal-to-noise ratio that gives a bit error rate."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geocov.errors import check_choice
from geocov.stats.cases import checked, shaped

_MODULATIONS = {
    "dpsk": (1.0, False),
    "fsk": (0.5, False),
    "psk": (1.0, True),
    "coherent-fsk": (0.5, True),
}
"""The factor a, and whether detection is coherent."""


def ber_threshold_db(ber: ArrayLike, modulation: str = "dpsk", *, averaged: bool = False) -> Any:
    """The ratio γ, per bit, at which a binary modulation has a bit error rate, for `required_db`.

    BER = ½ exp(−aγ) for "dpsk" (a = 1) and "fsk" (a = ½), and ½ erfc √(aγ) for "psk" (a = 1) and
    "coherent-fsk" (a = ½). With `averaged`, it is the mean γ at which the rate averaged over
    Rayleigh fading is `ber`; that already allows for fading, so use it with lognormal statistics.
    """
    from scipy.special import erfcinv

    factor, coherent = _MODULATIONS[check_choice("modulation", modulation, _MODULATIONS)]
    twice = 2.0 * checked("ber", ber, (1e-15, 0.499))
    if averaged:
        ratio = (1.0 - twice) ** 2 / (twice * (2.0 - twice)) if coherent else 1.0 / twice - 1.0
    else:
        ratio = erfcinv(twice) ** 2 if coherent else -np.log(twice)
    return shaped(np.ravel(10.0 * np.log10(ratio / factor)), twice.shape)
