"""The probability that a signal is good enough, under fading and interference."""

from geocov.stats.functions import equivalent_interferer, reliability

__all__ = ["equivalent_interferer", "reliability"]
