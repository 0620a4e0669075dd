"""One picture of a result's main layers, over the shaded terrain."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import BoundaryNorm, LightSource, ListedColormap

from geocov.export.figures import COLOURS, mark_sites, new_figure, render
from geocov.study.job import Job, Results

MOST_PIXELS = 900
RELIABILITY_STEPS = (0.0, 0.5, 0.8, 0.9, 0.95, 0.97, 0.99, 1.0)


def draw_overview(job: Job, results: Results, note: str) -> bytes:
    grid, summary = results.grid, results.summary
    stride = -(-max(grid.width, grid.height) // MOST_PIXELS)
    shown = {name: values[::stride, ::stride] for name, values in results.layers.items()}
    cols, rows = np.meshgrid(np.arange(0, grid.width, stride), np.arange(0, grid.height, stride))
    heights_m = np.nan_to_num(job.surface.heights_m(*grid.positions(cols + 0.5, rows + 0.5)))
    pixel_m, km = stride * grid.resolution_m, grid.resolution_m / 1000
    shade = np.ones(heights_m.shape)
    if min(heights_m.shape) > 1:
        shade = LightSource(315, 45).hillshade(heights_m, dx=pixel_m, dy=pixel_m)
    shade = np.ma.masked_where(shown["best_server"] == 0, shade)
    extent = (0.0, grid.width * km, 0.0, grid.height * km)

    count, steps = len(job.sites), np.array(RELIABILITY_STEPS) * 100
    viridis = matplotlib.colormaps["viridis"]
    panels: list[tuple[str, Any, dict[str, Any]]] = [
        ("Signal (dBm)", shown["signal_dbm"], {"cmap": "magma", "vmin": -130, "vmax": -50}),
        (
            "Best server",
            np.ma.masked_equal(shown["best_server"], 0),
            {
                "cmap": ListedColormap([COLOURS[i % len(COLOURS)] for i in range(count)]),
                "vmin": 0.5,
                "vmax": count + 0.5,
            },
        ),
        ("C/(I+N) (dB)", shown["cinr_db"], {"cmap": "cividis", "vmin": 0, "vmax": 60}),
        (
            "Reliability (%)",
            100 * shown["reliability"],
            {"cmap": viridis, "norm": BoundaryNorm(steps, viridis.N)},
        ),
    ]
    with new_figure(11, 9.6) as figure:
        for axes, (title, values, style) in zip(figure.subplots(2, 2).flat, panels, strict=True):
            axes.imshow(shade, cmap="gray", extent=extent)
            image = axes.imshow(values, extent=extent, alpha=0.85, interpolation="nearest", **style)
            open_ended = "both" if "dB" in title else "neither"
            bar = figure.colorbar(image, ax=axes, shrink=0.8, extend=open_ended)
            if title == "Best server":
                bar.set_ticks(range(1, count + 1), labels=[site.name for site in job.sites])
            mark_sites(axes, job.sites, grid)
            axes.set(title=title, xlabel="km", xlim=extent[:2], ylim=extent[2:])
        figure.suptitle(
            f"{summary['name']}: area reliability {100 * summary['area_reliability']:.1f} %; "
            f"{summary['served_km2']:,.0f} of {summary['area_km2']:,.0f} km² at "
            f"{100 * summary['target_reliability']:g} % or better",
            fontsize=12,
        )
        figure.supxlabel(note, fontsize=8)
        return render(figure, "png")
