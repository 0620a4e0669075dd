"""Figures as the optimiser's sentences give them."""

MOST_DECIMALS = 4


def percent_beside(figure: float, required: float | None) -> str:
    """A share as a percentage, with enough decimals that a near miss does not read as a pass."""
    decimals = 1
    if required is not None and figure < required:
        while decimals < MOST_DECIMALS and round(figure, decimals + 2) >= required:
            decimals += 1
    return f"{100 * round(figure, decimals + 2):.{decimals}f} %"
