"""How many tests are needed, and what their outcome shows."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from geocov.errors import check_choice, check_number

TESTS = ("greater-than", "window")
FEWEST_TILES = 100
LEAST_SHARE_OF_TESTS = 0.9
"""Of those needed, if the rest are inaccessible. The sampling error then grows by 5 %."""
ROUNDING = 1e-12


@dataclass(frozen=True)
class AcceptanceCriterion:
    """What an acceptance test has to show, and so its size.

    Attributes:
        reliability: The share of the service area that must pass.
        error: The sampling error that is allowed.
        confidence: That the result is within that error.
        test: "greater-than" or "window".
    """

    reliability: float
    error: float
    confidence: float
    test: str

    def __post_init__(self) -> None:
        check_number("the reliability, as a fraction,", self.reliability, 0.01, 0.9999)
        check_number("the error, as a fraction,", self.error, 0.0005, 0.25)
        check_number("the confidence, as a fraction,", self.confidence, 0.51, 0.99999)
        check_choice("test", self.test, TESTS)

    @property
    def z(self) -> float:
        """The normal deviate: two-tailed for a window, and otherwise one-tailed."""
        if self.test == "window":
            return two_tailed_z(self.confidence)
        return NormalDist().inv_cdf(self.confidence)

    @property
    def tiles(self) -> int:
        """Z² p (1 − p) / e², rounded up, and 100 at least."""
        variance = self.reliability * (1.0 - self.reliability)
        return max(math.ceil(self.z**2 * variance / self.error**2), FEWEST_TILES)

    @property
    def design_reliability(self) -> float:
        """What the network needs over the area, to pass at this confidence."""
        if self.test == "window":
            return self.reliability
        return min(self.reliability + self.error, 1.0)


def size_acceptance_test(
    reliability: float, error: float = 0.02, *, confidence: float = 0.99, test: str = "greater-than"
) -> AcceptanceCriterion:
    """The number of tiles that a test needs: Z² p (1 − p) / e².

    Args:
        reliability: p, the share of the service area that must pass.
        error: e, the sampling error that is allowed.
        confidence: It sets Z.
        test: "greater-than" accepts p or more, and "window" anything within e of p.

    Returns:
        The criterion, with its `tiles`, `z` and `design_reliability`.

    References:
        TIA TR8 WG8.8 report, 6.1 to 6.5.
    """
    return AcceptanceCriterion(reliability, error, confidence, test)


def accepted_range(criterion: AcceptanceCriterion) -> tuple[float, float]:
    """The least and the greatest measured reliability that is accepted."""
    if criterion.test == "window":
        reach = criterion.error + ROUNDING
        return criterion.reliability - reach, criterion.reliability + reach
    return criterion.reliability - ROUNDING, 1.0


def wilson_interval(passed: int, tests: int, confidence: float) -> tuple[float, float]:
    """Two-sided. It stays sound when nearly every test passes."""
    from scipy.stats import binomtest

    low, high = binomtest(passed, tests).proportion_ci(confidence, "wilson")
    return float(low), float(high)


def two_tailed_z(confidence: float) -> float:
    return NormalDist().inv_cdf((1.0 + confidence) / 2.0)


def level_interval_db(subsamples: float, confidence: float) -> float:
    """Of one test's local mean: 20 log(1 + Z √((4 − π) / π) / √n) (WG8.8 report, section 6)."""
    relative_error = math.sqrt((4.0 - math.pi) / math.pi / subsamples)
    return 20.0 * math.log10(1.0 + two_tailed_z(confidence) * relative_error)
