"""A map of an acceptance test's tiles."""

import collections

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from geocov.analysis.acceptance.evaluate import AcceptanceOutcome
from geocov.analysis.acceptance.plan_file import measures_for, tile_grid
from geocov.plots.figures import new_figure, render
from geocov.plots.towns import name_towns_on_grid

_COLOURS = {"pass": "#56b4e9", "fail": "#d55e00", "inaccessible": "#555555", "untested": "#f0e442"}
_VERDICTS = {True: "accepted", False: "not accepted", None: "unfinished, so no verdict"}


def draw_outcome(outcome: AcceptanceOutcome) -> bytes:
    plan = outcome.plan
    grid = tile_grid(plan)
    results = outcome.tiles["result"]
    codes = np.full(grid.box.shape, np.nan)
    codes[plan.places["row"], plan.places["col"]] = results.map(list(_COLOURS).index)
    counts = collections.Counter(results)
    low, high = outcome.interval
    with new_figure(8.5, 7.5) as figure:
        axes = figure.subplots()
        measures = measures_for(plan)
        side = measures.distance(plan.tile_m / 1000)
        axes.pcolormesh(
            np.arange(grid.width + 1) * side,
            np.arange(grid.height + 1) * side,
            codes[::-1],
            cmap=ListedColormap(list(_COLOURS.values())),
            vmin=-0.5,
            vmax=len(_COLOURS) - 0.5,
            ec="white",
            lw=0.2,
        )
        unit = measures.distance_unit
        axes.set(xlabel=f"{unit} east", ylabel=f"{unit} north", aspect=1)
        name_towns_on_grid(axes, grid, side)
        title = ", ".join(filter(None, [plan.name, plan.requirement or plan.subscriber]))
        axes.set_title(
            f"{title}: {_VERDICTS[outcome.accepted]}\n"
            f"{100 * outcome.reliability:.1f} % ({100 * low:.1f} to {100 * high:.1f}), "
            f"against {100 * plan.criterion.reliability:g} %"
        )
        handles = [
            Patch(fc=colour, label=f"{kind} ({counts[kind]})") for kind, colour in _COLOURS.items()
        ]
        figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
        return render(figure, "png")
