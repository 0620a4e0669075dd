"""Every layer that geocov makes: what it holds, how it is stored, and how it is shown.

Files, styles, captions and summaries all take a layer's particulars from `LAYERS`.
"""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

Layers = dict[str, NDArray[Any]]
"""Arrays by the names in `LAYERS`."""
Direction = Literal["talk-out", "talk-back", "two-way"]
Colouring = Literal[
    "verdict", "level", "loss", "ratio", "span", "difference", "count", "height", "site", "class"
]
"""How a layer's bands are coloured. A verdict is green where it meets its pass mark."""
SUBSCRIBER_PREFIX = "subscriber_"
"""In a Dataset, that of a variable that has a layer for each subscriber."""
RELIABILITY_BANDS = (0.0, 0.5, 0.8, 0.9, 0.95, 0.97, 0.99)
"""The lower edges of the bands of reliability, in summaries and on maps."""


class LayerKind(NamedTuple):
    """The particulars of one layer.

    Attributes:
        breaks: The edges between its bands of colour.
        pass_mark: In a verdict that is no reliability, the least value that means service.
        direction: Whose service it shows, if it is a network's.
        is_expected: Whether it counts the model's measured error.
        labels: The names of its classes, from 1.
    """

    title: str
    description: str
    unit: str
    colouring: Colouring
    breaks: Sequence[float] = ()
    pass_mark: float | None = None
    direction: Direction | None = "talk-out"
    is_expected: bool = False
    labels: Sequence[str] = ()
    dtype: str = "float32"
    no_data: float = math.nan

    @property
    def is_reliability(self) -> bool:
        return self.unit == "probability" and self.colouring == "verdict"

    def pass_mark_at(self, target: float) -> float | None:
        """The least value that means service, in a layer that tells, given the study's target."""
        return target if self.is_reliability else self.pass_mark

    def blank(self, shape: tuple[int, ...]) -> Any:
        """An array with no data."""
        return np.full(shape, self.no_data, self.dtype)

    def unserved(self, size: int) -> Any:
        """The values of cells that are inside the area, but that no site reaches."""
        is_zero = self.is_reliability or self.unit == "count"
        return np.full(size, 0 if is_zero else self.no_data, self.dtype)


def _reliability(
    title: str, description: str, direction: Direction, is_expected: bool = False
) -> LayerKind:
    if is_expected:
        description += ", with the model's measured error"
    bands = RELIABILITY_BANDS[1:]
    return LayerKind(
        title, description, "probability", "verdict", bands, None, direction, is_expected
    )


_DELAYS_US = (1, 2, 5, 10, 20, 35, 50)
_COUNTS: dict[str, Any] = {"breaks": (1, 2, 3, 4), "dtype": "uint16", "no_data": 65_535}
_CLASSES: dict[str, Any] = {"direction": None, "dtype": "uint8", "no_data": 0}

LAYERS = {
    "signal_dbm": LayerKind(
        "Signal", "Median received level of the best server", "dBm", "level", range(-120, -40, 10)
    ),
    "field_strength_dbuv_m": LayerKind(
        "Field strength",
        "Median field strength of the best server",
        "dBuV/m",
        "level",
        range(10, 90, 10),
    ),
    "best_server": LayerKind(
        "Best server",
        "Number of the strongest server, from 1",
        "site number",
        "site",
        dtype="uint16",
        no_data=0,
    ),
    "cinr_db": LayerKind(
        "C/(I+N)",
        "Median wanted level over median interference and noise",
        "dB",
        "ratio",
        (0, 10, 15, 20, 30, 40, 50),
    ),
    "reliability": _reliability(
        "Reliability", "Probability that C/(I+N) meets the required ratio", "talk-out"
    ),
    "expected_reliability": _reliability(
        "Expected reliability", "Probability of service", "talk-out", is_expected=True
    ),
    "margin_db": LayerKind(
        "Margin",
        "Wanted level in hand at the target reliability",
        "dB",
        "verdict",
        (-20, -10, -5, 0, 5, 10, 20),
        pass_mark=0,
    ),
    "talkback_reliability": _reliability(
        "Talk-back reliability", "Probability that the mobile is heard", "talk-back"
    ),
    "two_way_reliability": _reliability(
        "Two-way reliability", "Probability of both talk-out and talk-back", "two-way"
    ),
    "expected_talkback_reliability": _reliability(
        "Expected talk-back reliability",
        "Probability that the mobile is heard",
        "talk-back",
        is_expected=True,
    ),
    "expected_two_way_reliability": _reliability(
        "Expected two-way reliability",
        "Probability of both directions",
        "two-way",
        is_expected=True,
    ),
    "server_count": LayerKind(
        "Servers that meet the target",
        "Servers whose talk-out meets the target",
        "count",
        "verdict",
        pass_mark=1,
        **_COUNTS,
    ),
    "delay_spread_us": LayerKind(
        "Simulcast delay spread",
        "RMS delay spread within the simulcast group",
        "us",
        "level",
        _DELAYS_US,
    ),
    "capture_ratio_db": LayerKind(
        "Capture ratio",
        "Strongest site over the rest of its simulcast group",
        "dB",
        "ratio",
        (0, 3, 6, 10, 15, 20),
    ),
    "echo_delay_spread_us": LayerKind(
        "Echo delay spread",
        "RMS delay spread of the best server's echoes",
        "us",
        "level",
        _DELAYS_US,
    ),
    "sites_in_sight": LayerKind(
        "Sites in sight",
        "Sites that the receiver can see",
        "count",
        "count",
        direction=None,
        **_COUNTS,
    ),
    "height_for_sight_m": LayerKind(
        "Height to see a site",
        "Least receiver height that sees a site",
        "m",
        "height",
        (2, 5, 10, 20, 50, 100),
        direction=None,
    ),
    "cause": LayerKind(
        "Why not served",
        "1 served, 2 too weak, 3 interference, 4 delay spread, 5 talk-back",
        "class",
        "class",
        labels=("Served", "Too weak", "Interference", "Delay spread", "Talk-back"),
        **_CLASSES,
    ),
    "path_loss_db": LayerKind(
        "Path loss",
        "Basic transmission loss, with clutter",
        "dB",
        "loss",
        range(100, 190, 10),
        direction=None,
    ),
    # Of a network's failures
    "critical_site": LayerKind(
        "Ground that hangs on one site",
        "Number of the site whose failure ends talk-out, from 1",
        "site number",
        "site",
        direction=None,
        dtype="uint16",
        no_data=0,
    ),
    "two_way_critical_site": LayerKind(
        "Two-way ground that hangs on one site",
        "Number of the site whose failure ends two-way service, from 1",
        "site number",
        "site",
        direction=None,
        dtype="uint16",
        no_data=0,
    ),
    # Of two results
    "change": LayerKind(
        "Gained and lost",
        "1 served by neither, 2 lost, 3 gained, 4 served by both",
        "class",
        "class",
        labels=("Served by neither", "Lost", "Gained", "Served by both"),
        **_CLASSES,
    ),
    "reliability_change": LayerKind(
        "Change in reliability",
        "Reliability after, less before",
        "probability",
        "difference",
        (-0.2, -0.05, -0.01, 0.01, 0.05, 0.2),
        direction=None,
    ),
    "signal_change_db": LayerKind(
        "Change in signal",
        "Signal after, less before",
        "dB",
        "difference",
        (-10, -3, -1, 1, 3, 10),
        direction=None,
    ),
    # Of several models
    "agreement": LayerKind(
        "Served by",
        "1 served by no model, 2 by some of them, 3 by all",
        "class",
        "class",
        labels=("No model", "Some models", "Every model"),
        **_CLASSES,
    ),
    "signal_range_db": LayerKind(
        "Span of the signals",
        "Greatest less least of the models' signals",
        "dB",
        "span",
        (5, 10, 20, 30, 40),
        direction=None,
    ),
}


def layer_key(layer: str, subscriber: str) -> str:
    """The key of a subscriber's layer, among those of a whole run."""
    return f"{layer}:{subscriber}"


def kind_of(layer: str) -> LayerKind:
    """A layer's particulars, from its name or a key such as path_loss_db:SITE."""
    return LAYERS[layer.partition(":")[0]]


def reliability_layer(direction: Direction, is_expected: bool) -> str:
    """The name of the layer of reliability for one direction."""
    return next(
        name
        for name, kind in LAYERS.items()
        if kind.is_reliability and (kind.direction, kind.is_expected) == (direction, is_expected)
    )


class Directions(NamedTuple):
    """The names of the layers of one kind of reliability."""

    talk_out: str
    talk_back: str
    two_way: str

    @classmethod
    def of(cls, is_expected: bool) -> "Directions":
        return cls(*(reliability_layer(each, is_expected) for each in get_args(Direction)))


STANDARD = Directions.of(is_expected=False)
EXPECTED = Directions.of(is_expected=True)
TALK_BACK = (STANDARD.talk_back, EXPECTED.talk_back)
EXPECTED_OF = dict(zip(STANDARD, EXPECTED, strict=True))
"""For each layer of the standard's reliability, the one that counts the model's error too."""
