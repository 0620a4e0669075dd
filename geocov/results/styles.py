"""How each layer is coloured, in the report, in pictures, in Google Earth and in QGIS.

More ink means more service. Ground that meets the target is dark green, ground that nearly does
is pale yellow, and the rest is left bare. They differ in lightness, so that no reader needs to
tell hues apart.
"""

import bisect
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocov.arrays import Singles
from geocov.engine.summary.summary import Summary, measures_in
from geocov.network.layers import STANDARD, LayerKind, kind_of
from geocov.results.server_colours import server_colours
from geocov.study.network_settings import SimulcastSettings
from geocov.units import FOOT_M

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")
"""Okabe and Ito's, for things that have no order."""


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
WITHIN_LIMIT = Ramp("YlOrBr", 0.0, 0.45, ("#ffffe5", "#fee79a", "#feaa38"))
OVER_LIMIT = Ramp("Reds", 0.75, 1.0, ("#ca181d", "#67000d"))

_FADING_RAMPS = {"level": LEVELS, "ratio": RATIOS}
_CLASS_COLOURS = {
    "change": (
        ("#ffffff", "#ee7f0f", DIFFERENCES.steps[-1], SERVED.steps[0]),
        (0.0, 1.0, 1.0, 0.3),
    ),
    "cause": (
        (SERVED.steps[0], "#6b6f73", "#d55e00", "#532687", "#f0c419"),
        (0.25, 1.0, 1.0, 1.0, 1.0),
    ),
    "agreement": (("#ffffff", "#ee7f0f", SERVED.steps[1]), (0.0, 1.0, 1.0)),
}
"""By layer, each class's colour and its opacity."""
_HEIGHTS_FT = (5, 15, 30, 60, 150, 300)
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
    of_sites: bool = False
    """Whether those labels are the names of the sites."""
    first_served: int | None = None
    """The lowest band that meets the target, in a layer that tells."""
    first_over_limit: int | None = None
    """The lowest band that is too high to be served, in a layer that has a limit."""
    fades: bool = False
    """Whether it is of talk-out and has no verdict, so that a map fades it where that fails."""
    faded_means: str = "not served"

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def first_past_mark(self) -> int | None:
        """The band that starts at its pass mark or its limit, if it has either."""
        return self.first_over_limit if self.first_served is None else self.first_served

    @property
    def note(self) -> str:
        """What its key must add, to be understood."""
        if self.first_over_limit is not None:
            limit = self.breaks[self.first_over_limit - 1] * self.factor
            return f"Red: over the limit of {limit:g} {self.unit}"
        if self.fades:
            return f"Pale: {self.faded_means}"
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


def style_of(layer: str, summary: Summary, breaks: Sequence[float] | None = None) -> Style:
    """How to colour one of a result's layers. `breaks`, as stored values, replace its own."""
    style = _style_of(layer, summary, breaks)
    if STANDARD.talk_back in summary.layers:
        return replace(style, faded_means="no talk-out")
    return style


def _style_of(layer: str, summary: Summary, breaks: Sequence[float] | None) -> Style:
    kind = kind_of(layer)
    if kind.unit == "m" and measures_in(summary).is_us:
        kind = kind._replace(unit="ft", breaks=[feet * FOOT_M for feet in _HEIGHTS_FT])
    if breaks is not None:
        kind = kind._replace(breaks=breaks)
    if layer == "delay_spread_us" and (simulcast := summary.settings.get("simulcast")):
        limit_us = SimulcastSettings.model_validate(simulcast).limit_us
        edges = sorted({*kind.breaks, limit_us}) if breaks is None else breaks
        return _limited(kind._replace(breaks=edges), limit_us)
    bands = len(kind.breaks) + 1
    match kind.colouring:
        case "site":
            names = [site.name for site in summary.sites]
            colours = server_colours(summary.sites)
            opacities = [float(site.role == "server") for site in summary.sites]
            return replace(_named(kind.title, names, colours, opacities, fades=True), of_sites=True)
        case "class":
            return _named(kind.title, kind.labels, *_CLASS_COLOURS[layer], fades=False)
        case "verdict":
            pass_mark = kind.pass_mark_at(summary.target_reliability)
            assert pass_mark is not None
            edges = sorted({*kind.breaks, pass_mark}) if breaks is None else breaks
            return _verdicts(kind._replace(breaks=edges), pass_mark)
        case "count":
            colours = ["#ffffff", *SERVED.colours(bands - 1)]
            return _banded(kind, colours, [0.0] + [1.0] * (bands - 1))
        case "height":
            colours = [*LEVELS.colours(bands - 1)[::-1], "#ffffff"]
            return _banded(kind, colours, [1.0] * (bands - 1) + [0.0])
        case "difference":
            opacities = [float(band != bisect.bisect(kind.breaks, 0)) for band in range(bands)]
            return _banded(kind, DIFFERENCES.colours(bands), opacities)
        case "span":
            return _banded(kind, LEVELS.colours(bands), [1.0] * bands)
        case "loss":
            ramp = LEVELS._replace(steps=LEVELS.steps[::-1])
            return _banded(kind, ramp.colours(bands), [1.0] * bands)
        case _:
            ramp = _FADING_RAMPS[kind.colouring]
            return _banded(kind, ramp.colours(bands), [1.0] * bands, fades=True)


def channels(colour: str) -> list[int]:
    """Red, green and blue, from #rrggbb."""
    return list(bytes.fromhex(colour[1:]))


def _verdicts(kind: LayerKind, pass_mark: float) -> Style:
    """The style of a layer in which a pass mark divides served from unserved."""
    breaks = kind.breaks
    first_served = bisect.bisect_left(breaks, pass_mark) + 1
    nearly = NEARLY.colours(first_served - 1)
    served = SERVED.colours(len(breaks) + 1 - first_served)
    opacities = [0.0, *[0.8] * len(nearly), *[1.0] * len(served)]
    colours = "#ffffff", *nearly, *served
    return _banded(kind, colours, opacities, first_served if pass_mark in breaks else None)


def _limited(kind: LayerKind, limit: float) -> Style:
    """The style of a layer whose high values end service. It never fades, or it would hide them."""
    bands = len(kind.breaks) + 1
    if limit not in kind.breaks:
        return _banded(kind, LEVELS.colours(bands), [1.0] * bands)
    first_over = list(kind.breaks).index(limit) + 1
    colours = *WITHIN_LIMIT.colours(first_over), *OVER_LIMIT.colours(bands - first_over)
    return replace(_banded(kind, colours, [1.0] * bands), first_over_limit=first_over)


def _banded(
    kind: LayerKind,
    colours: Sequence[str],
    opacities: Sequence[float],
    first_served: int | None = None,
    fades: bool = False,
) -> Style:
    unit, breaks = kind.unit, kind.breaks
    factor = {"probability": 100.0, "ft": 1.0 / FOOT_M}.get(unit, 1.0)
    edges = [f"{each * factor:g}".replace("-", "−") for each in breaks]
    if unit == "count" and list(breaks) == list(range(1, len(breaks) + 1)):
        labels = [str(count) for count in range(len(breaks))]
    else:
        labels = [f"< {edges[0]}", *(f"{low} to {high}" for low, high in itertools.pairwise(edges))]
    return Style(
        title=kind.title,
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
