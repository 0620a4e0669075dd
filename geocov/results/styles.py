"""How each layer is coloured, in the report, in pictures, in Google Earth and in QGIS.

More ink means more service. Ground that meets the target is dark green, ground that nearly does
is pale yellow, and the rest is left bare. They differ in lightness, so that no reader needs to
tell hues apart.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocov.arrays import Singles
from geocov.engine.summary.summary import Summary
from geocov.engine.summary.tally import BANDS

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")
"""Okabe and Ito's, for things that have no order."""
_SERVER_COLOURS = ("#d55e00", "#009e73", "#cc79a7", "#e69f00", "#532687", "#f0e442", "#0072b2")
"""The same, with purple for the sky blue that would pass for water."""
CHANGES = ("Served by neither", "Lost", "Gained", "Served by both")
AGREEMENTS = ("No model", "Some models", "Every model")


class Ramp(NamedTuple):
    """Even steps along part of a matplotlib colour map, which a run has no time to import."""

    colour_map: str
    start: float
    end: float
    steps: tuple[str, ...]

    def colours(self, count: int) -> tuple[str, ...]:
        steps = np.transpose([channels(colour) for colour in self.steps])
        places = np.linspace(0, len(self.steps) - 1, count)
        mixed = [np.interp(places, range(len(self.steps)), channel) for channel in steps]
        return tuple(
            "#" + bytes(colour).hex() for colour in np.rint(mixed).astype(np.uint8).T.tolist()
        )


SERVED = Ramp("BrBG", 0.8, 0.92, ("#35978f", "#147870", "#015d54"))
NEARLY = Ramp("YlOrBr", 0.15, 0.35, ("#fff3b4", "#fee390", "#feca5d"))
LEVELS = Ramp("magma", 1.0, 0.2, ("#fcfdbf", "#fe9f6d", "#de4968", "#8c2981", "#3b0f70"))
RATIOS = Ramp("viridis", 1.0, 0.1, ("#fde725", "#6ccd5a", "#1e9c89", "#31668e", "#482475"))
DIFFERENCES = Ramp("PuOr", 0.1, 0.9, ("#b25706", "#fcb761", "#f6f6f7", "#b1aad1", "#532687"))

_DELAYS_US = (1, 2, 5, 10, 20, 35, 50)
_RELIABILITIES = {
    "reliability": "Reliability",
    "expected_reliability": "Expected reliability",
    "talkback_reliability": "Talk-back reliability",
    "two_way_reliability": "Two-way reliability",
    "expected_talkback_reliability": "Expected talk-back reliability",
    "expected_two_way_reliability": "Expected two-way reliability",
}
_QUANTITIES: dict[str, tuple[str, Sequence[float], Ramp]] = {
    "signal_dbm": ("Signal", range(-120, -40, 10), LEVELS),
    "field_strength_dbuv_m": ("Field strength", range(10, 90, 10), LEVELS),
    "cinr_db": ("C/(I+N)", (0, 10, 15, 20, 30, 40, 50), RATIOS),
    "path_loss_db": ("Path loss", range(100, 190, 10), LEVELS._replace(steps=LEVELS.steps[::-1])),
    "delay_spread_us": ("Simulcast delay spread", _DELAYS_US, LEVELS),
    "echo_delay_spread_us": ("Echo delay spread", _DELAYS_US, LEVELS),
    "capture_ratio_db": ("Capture ratio", (0, 3, 6, 10, 15, 20), RATIOS),
    "reliability_change": (
        "Change in reliability",
        (-0.2, -0.05, -0.01, 0.01, 0.05, 0.2),
        DIFFERENCES,
    ),
    "signal_change_db": ("Change in signal", (-10, -3, -1, 1, 3, 10), DIFFERENCES),
}
_UNITS = {"probability": "%", "count": "", "dBuV/m": "dBµV/m", "us": "µs"}


@dataclass(frozen=True, kw_only=True)
class Style:
    """Bands of values. A band runs from its break up to, but not including, the next."""

    title: str
    unit: str = ""
    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    opacities: tuple[float, ...]
    labels: tuple[str, ...]
    factor: float = 1.0
    """From a stored value to one in `unit`."""
    named: bool = False
    """Whether values are the numbers, from 1, of the labels."""
    first_served: int | None = None
    """The lowest band that meets the target, in a layer that tells."""
    fades: bool = False
    """Whether its colours say nothing of service, so that a map fades them where there is none."""

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def note(self) -> str:
        return "" if self.first_served is None else "Green: served"

    def bands(self, values: Singles) -> NDArray[np.uint16]:
        """The band of each value, counted from 1; 0 for NaN."""
        if self.named:
            return np.nan_to_num(values).astype(np.uint16)
        bands = (~np.isnan(values)).view(np.uint8)
        for edge in np.array(self.breaks, np.float32):
            bands += values >= edge
        return bands.astype(np.uint16)

    def paint(self, values: Singles) -> NDArray[np.uint8]:
        """Red, green, blue and alpha, from values that have NaN for no data."""
        table = [
            [*channels(colour), round(255 * opacity)]
            for colour, opacity in zip(self.colours, self.opacities, strict=True)
        ]
        return np.array([[0, 0, 0, 0], *table], np.uint8)[self.bands(values)]


def style_of(layer: str, summary: Summary) -> Style:
    if layer == "best_server":
        names = [site.name for site in summary.sites]
        colours = list(itertools.islice(itertools.cycle(_SERVER_COLOURS), len(names)))
        opacities = [float(site.role == "server") for site in summary.sites]
        return _named("Best server", names, colours, opacities, fades=True)
    if layer == "change":
        colours = ["#ffffff", "#ee7f0f", DIFFERENCES.steps[-1], SERVED.steps[0]]
        return _named("Gained and lost", CHANGES, colours, [0.0, 1.0, 1.0, 0.3], fades=False)
    if layer == "agreement":
        colours = ["#ffffff", "#ee7f0f", SERVED.steps[1]]
        return _named("Served by", AGREEMENTS, colours, [0.0, 1.0, 1.0], fades=False)
    if layer == "signal_range_db":
        spans_db = (5, 10, 20, 30, 40)
        return _banded("Span of the signals", "dB", spans_db, LEVELS.colours(6), [1.0] * 6)
    if layer in _RELIABILITIES:
        target = summary.target_reliability
        breaks = sorted({*BANDS[1:], target})
        return _verdicts(_RELIABILITIES[layer], "probability", breaks, target)
    if layer == "margin_db":
        return _verdicts("Margin", "dB", (-20, -10, -5, 0, 5, 10, 20), 0)
    if layer == "server_count":
        return _verdicts("Servers that meet the target", "count", (1, 2, 3, 4), 1)
    if layer == "sites_in_sight":
        colours = ["#ffffff", *SERVED.colours(4)]
        return _banded("Sites in sight", "count", (1, 2, 3, 4), colours, [0.0] + [1.0] * 4)
    if layer == "height_for_sight_m":
        heights_m = (2, 5, 10, 20, 50, 100)
        colours = [*LEVELS.colours(6)[::-1], "#ffffff"]
        return _banded("Height to see a site", "m", heights_m, colours, [1.0] * 6 + [0.0])
    title, edges, ramp = _QUANTITIES[layer]
    unit = summary.layers[layer].unit if layer in summary.layers else "dB"
    count = len(edges) + 1
    if ramp is DIFFERENCES:
        opacities = [float(band != count // 2) for band in range(count)]
        return _banded(title, unit, edges, ramp.colours(count), opacities)
    return _banded(title, unit, edges, ramp.colours(count), [1.0] * count, fades=True)


def channels(colour: str) -> list[int]:
    """Red, green and blue, from #rrggbb."""
    return list(bytes.fromhex(colour[1:]))


def _verdicts(title: str, unit: str, breaks: Sequence[float], pass_mark: float) -> Style:
    """For a layer in which `pass_mark`, one of the breaks, divides served from unserved."""
    first_served = list(breaks).index(pass_mark) + 1
    nearly = NEARLY.colours(first_served - 1)
    served = SERVED.colours(len(breaks) + 1 - first_served)
    opacities = [0.0, *[0.8] * len(nearly), *[1.0] * len(served)]
    return _banded(title, unit, breaks, ("#ffffff", *nearly, *served), opacities, first_served)


def _banded(
    title: str,
    unit: str,
    breaks: Sequence[float],
    colours: Sequence[str],
    opacities: Sequence[float],
    first_served: int | None = None,
    fades: bool = False,
) -> Style:
    factor = 100.0 if unit == "probability" else 1.0
    edges = [f"{each * factor:g}".replace("-", "−") for each in breaks]
    if unit == "count":
        labels = [str(count) for count in range(len(breaks))]
    else:
        labels = [f"< {edges[0]}", *(f"{low} to {high}" for low, high in itertools.pairwise(edges))]
    return Style(
        title=title,
        unit=_UNITS.get(unit, unit),
        breaks=tuple(map(float, breaks)),
        colours=tuple(colours),
        opacities=tuple(opacities),
        labels=(*labels, f"≥ {edges[-1]}"),
        factor=factor,
        first_served=first_served,
        fades=fades,
    )


def _named(
    title: str,
    names: Sequence[str],
    colours: Sequence[str],
    opacities: Sequence[float],
    fades: bool,
) -> Style:
    return Style(
        title=title,
        breaks=tuple(number + 0.5 for number in range(1, len(names))),
        colours=tuple(colours),
        opacities=tuple(opacities),
        labels=tuple(names),
        named=True,
        fades=fades,
    )
