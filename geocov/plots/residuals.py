"""A calibration's errors on the map."""

import numpy as np

from geocov.analysis.calibration.result import Calibration
from geocov.analysis.subscribers import for_whom
from geocov.plots.figures import mark_sites, new_figure, render
from geocov.plots.scales import mark_in
from geocov.plots.towns import name_towns_on_grid
from geocov.study.contents import measures_of

GREATEST_ERROR_DB = 20.0


def draw_residuals(calibration: Calibration) -> bytes:
    """Where several sites were measured in a cell, it shows one of them, at random."""
    grid = calibration.grid
    cells = calibration.residuals.sample(frac=1, random_state=0).drop_duplicates(["lat", "lon"])
    cols, rows = grid.place(cells["lat"].to_numpy(), cells["lon"].to_numpy())
    east_km = cols * grid.resolution_m / 1000
    north_km = (grid.height - rows) * grid.resolution_m / 1000
    at_floor = cells["at_floor"].to_numpy()
    size = float(np.clip(20_000 / len(cells), 1, 20))
    errors = calibration.models.iloc[0]
    titles = {"before": "Before", "after": "After, on held-out ground"}
    measures = measures_of(calibration.study)
    with new_figure(11, 5.6) as figure:
        panels = figure.subplots(1, 2, sharex=True, sharey=True)
        for axes, (stage, title) in zip(panels, titles.items(), strict=True):
            axes.set_facecolor("0.85")
            axes.scatter(
                east_km[at_floor],
                north_km[at_floor],
                size,
                "0.4",
                marker="x",
                lw=0.5,
                label="At the floor",
            )
            dots = axes.scatter(
                east_km[~at_floor],
                north_km[~at_floor],
                size,
                cells[f"error_{stage}_db"][~at_floor],
                cmap="RdBu_r",
                vmin=-GREATEST_ERROR_DB,
                vmax=GREATEST_ERROR_DB,
                lw=0,
            )
            mark_sites(axes, calibration.study.sites, grid)
            mark_in(axes.xaxis, measures.distance)
            mark_in(axes.yaxis, measures.distance)
            axes.set(
                xlabel=f"{measures.distance_unit} east",
                aspect=1,
                title=f"{title}: mean {errors[f'{stage}_mean_db']:+.1f} dB, "
                f"RMS {errors[f'{stage}_rms_db']:.1f} dB",
            )
        for axes in panels:
            name_towns_on_grid(axes, grid)
        panels[0].set_ylabel(f"{measures.distance_unit} north")
        if at_floor.any():
            panels[0].legend(loc="lower left")
        label = "Predicted less measured level (dB)"
        if len(calibration.sites) > 1:
            label += ", of one site in each cell"
        figure.colorbar(dots, ax=panels, shrink=0.8, extend="both", label=label)
        name = for_whom(calibration.study.name, calibration.subscriber)
        figure.suptitle(f"{name}: {errors['model']}")
        return render(figure, "png")
