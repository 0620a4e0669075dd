"""Shares as percentages, which rounding never makes look better than they are."""

from decimal import ROUND_FLOOR, Decimal

MOST_DECIMALS = 4
STATED_DECIMALS = 8
"""Of a share."""


def percent_against(share: float, required: float | None = None) -> str:
    """A share as a percentage that is never rounded across `required`, or up to 100 %.

    It has one decimal, or as many as the requirement has.
    """
    mark = _percent(1.0 if required is None else required)
    percent = _percent(share)
    decimals = min(max(len(f"{mark:f}".partition(".")[2]), 1), MOST_DECIMALS)
    step = Decimal(10) ** -decimals
    shown = percent.quantize(step)
    if percent < mark <= shown or percent < 100 <= shown:
        shown = percent.quantize(step, ROUND_FLOOR)
    if shown < mark <= percent:
        shown += step
    return f"{shown} %"


def stated_percent(share: float) -> str:
    """A share that somebody chose, as a percentage with no more decimals than it has.

    What floating point adds, as in 0.95 − 0.02, is left out.
    """
    return f"{_percent(round(share, STATED_DECIMALS)):f} %"


def _percent(share: float) -> Decimal:
    return (100 * Decimal(str(share))).normalize()
