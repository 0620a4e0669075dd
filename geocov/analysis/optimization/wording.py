"""Figures as the optimiser's sentences give them."""


def percent_beside(figure: float, required: float | None) -> str:
    """A share as a percentage, with enough decimals that a near miss does not read as a pass."""
    decimals = 1
    while required and figure < required and round(100 * figure, decimals) >= 100 * required - 1e-9:
        if decimals == 4:
            break
        decimals += 1
    return f"{100 * figure:.{decimals}f} %"
