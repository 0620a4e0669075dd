"""A power delay profile."""

from geocov.analysis.delay_profile import DelayProfile
from geocov.analysis.subscribers import for_whom
from geocov.plots.figures import new_figure, render
from geocov.results.styles import COLOURS


def draw_delay_profile(profile: DelayProfile, ending: str) -> bytes:
    delay_us = profile.taps["delay_us"].to_numpy()
    level_dbm = profile.taps["level_dbm"].to_numpy()
    floor_dbm = min(level_dbm) - 15.0
    path = f"{profile.site} at {profile.lat:.4f}, {profile.lon:.4f}"
    with new_figure(8, 4.2) as figure:
        axes = figure.subplots()
        for part, label, colour in (
            (slice(1), "Direct", COLOURS[0]),
            (slice(1, None), "Echoes", COLOURS[1]),
        ):
            axes.vlines(delay_us[part], floor_dbm, level_dbm[part], colour)
            axes.plot(delay_us[part], level_dbm[part], "o", color=colour, label=label)
        axes.set(
            xlabel="Delay after the direct signal (µs)",
            ylabel="Level (dBm)",
            ylim=(floor_dbm, None),
            title=f"{for_whom(path, profile.subscriber)}: "
            f"RMS delay spread {profile.delay_spread_us:.2f} µs",
        )
        axes.grid(alpha=0.3)
        axes.legend()
        return render(figure, ending)
