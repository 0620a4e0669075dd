"""How far each terrain model lies from measured losses, as it is used on a map.

For a fixed antenna in the open, the figures are in measured_error.json, which
benchmarks/paths/fit.py makes. For a mobile they are in mobile_error.json, which fit_mobile.py
makes from drive tests.
"""

import functools
import json
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints, Reals
from geocov.clutter.classes import NAMES, NO_COVER, usual_heights_m
from geocov.clutter.losses import CLEAR_ABOVE_M, MOBILE_HEIGHT_M
from geocov.propagation.link import Link

FIGURES_FILE = Path(__file__).with_suffix(".json")
MOBILE_FIGURES_FILE = Path(__file__).with_name("mobile_error.json")
MEASURED_MHZ = (75.0, 9200.0)
DRIVEN_MHZ = (140.0, 900.0, 1900.0)
USABLE_MHZ = (30.0, 10_000.0)
MEASURED_HEIGHTS_M = (3.0, 15.0)
"""Of the fixed antennas."""
DRIVEN_HEIGHT_M = 2.4
"""The highest mobile."""
DRIVEN_MASTS_M = (10.0, 40.0)
MOBILE_EXCESS_DB = (-6.0, 80.0)
"""A mobile's bias follows the model's loss over free space within these."""
DEVIATE_95 = 1.645
"""95 % of a normal spread lies below its mean plus this many σ."""
SETTINGS = {
    "residential": "suburb",
    "forest": "suburb",
    "mixed urban": "city",
    "commercial": "city",
}
"""Which drives stand for a class. The rest are "country". No drive was in woods."""


class Spread(NamedTuple):
    bias_db: Reals | float
    """The loss to add to the prediction."""
    sigma_db: Reals | float
    """The whole spread about that: the model's error and location variability together."""


@dataclass(frozen=True)
class FixedError:
    """A model's error at one frequency, for an antenna that is sited in the open.

    The bias is `clear_bias_db` + `bias_per_excess_db` × the excess loss, which is held between 0
    and `greatest_excess_db`.
    """

    clear_bias_db: float
    sigma_db: float
    bias_per_excess_db: float = 0.0
    greatest_excess_db: float = 0.0

    def bias_db(self, excess_db: Reals | float) -> Reals | float:
        return _sloped(
            self.clear_bias_db, self.bias_per_excess_db, (0.0, self.greatest_excess_db), excess_db
        )


@dataclass(frozen=True, eq=False)
class MobileError:
    """The same for a mobile, whose bias on a clear path goes by its class of land cover."""

    clear_bias_db: Floats
    sigma_db: float
    bias_per_excess_db: float

    def bias_db(self, excess_db: Reals | float, classes: Bytes | int) -> Reals | float:
        """It takes no loss off in woods. No drive was there, and on the fixed paths in wooded
        mountains Anderson 2D and P.1812 are too hopeful, however deep the shadow."""
        clear_db = _by_class(self.clear_bias_db, classes)
        bias_db = _sloped(clear_db, self.bias_per_excess_db, MOBILE_EXCESS_DB, excess_db)
        is_overdone = (classes == NAMES.index("forest")) & (bias_db < 0.0)
        return bias_db * ~np.asarray(is_overdone) if np.any(is_overdone) else bias_db


@dataclass(frozen=True)
class MeasuredError:
    """A model's error on one link."""

    fixed: FixedError
    mobile: MobileError
    rx_height_m: float

    @property
    def follows_excess(self) -> bool:
        return bool(self.fixed.bias_per_excess_db or self.mobile.bias_per_excess_db)

    def at(
        self,
        excess_db: Reals | float,
        classes: Bytes | int = NO_COVER,
        class_loss_db: Reals | float = 0.0,
        heights_m: Floats | float | None = None,
    ) -> Spread:
        """The bias and spread on some paths, each a plain number where it does not vary.

        The measurements are of the whole loss. So the bias is what is left once a clutter table
        has had its say, and the expected loss is the same with any table.

        Args:
            excess_db: Basic loss over free space, without the table.
            classes: Of the land cover at the receivers.
            class_loss_db: What the table has added.
            heights_m: Of the receivers, if they are not at the link's height.
        """
        if heights_m is None:
            heights_m = self.rx_height_m
        share: Floats | float
        if isinstance(heights_m, np.ndarray):
            share = mobile_share(heights_m, classes)
        else:
            share = _by_class(mobile_share(heights_m, np.arange(len(NAMES))), classes)
        bias_db = self.mobile.bias_db(excess_db, classes)
        sigma_db: Reals | float = self.mobile.sigma_db
        if np.any(share < 1.0):
            bias_db = share * bias_db + (1.0 - share) * self.fixed.bias_db(excess_db)
            sigma_db = share * sigma_db + (1.0 - share) * self.fixed.sigma_db
        return Spread(bias_db - class_loss_db, sigma_db)


def mobile_share(height_m: Floats | float, classes: Bytes | Ints | int) -> Floats:
    """1 for a receiver that is like those of the drives, and 0 for one like the fixed antennas.

    On flat land cover that turns on its height alone. Among buildings or trees it is a mobile up
    to 3 m, and less so until it is well over them.
    """
    tops_m = usual_heights_m()[classes]
    whole_to_m = np.where(tops_m > 0.0, MOBILE_HEIGHT_M, DRIVEN_HEIGHT_M)
    none_from_m = np.where(tops_m > 0.0, tops_m + CLEAR_ABOVE_M, MEASURED_HEIGHTS_M[0])
    return np.asarray(np.clip((none_from_m - height_m) / (none_from_m - whole_to_m), 0.0, 1.0))


def _by_class(values: Floats, classes: Bytes | int) -> Floats | float:
    return float(values[0]) if (values == values[0]).all() else values[classes]


def _sloped(
    clear_db: Reals | float,
    per_excess_db: float,
    within_db: tuple[float, float],
    excess_db: Reals | float,
) -> Reals | float:
    if not per_excess_db:
        return clear_db
    held_db: Reals = np.clip(excess_db, *within_db)
    return clear_db + per_excess_db * held_db


@dataclass(frozen=True)
class ErrorCurve:
    """A model's error at a few frequencies: linear in log frequency between them, held beyond."""

    frequencies_mhz: list[float]
    clear_bias_db: list[float]
    sigma_db: list[float]
    bias_per_excess_db: float
    greatest_excess_db: float

    def at_frequency(self, frequency_mhz: float) -> FixedError:
        place, knots = math.log(frequency_mhz), np.log(self.frequencies_mhz)
        return FixedError(
            float(np.interp(place, knots, self.clear_bias_db)),
            float(np.interp(place, knots, self.sigma_db)),
            self.bias_per_excess_db,
            self.greatest_excess_db,
        )


@dataclass(frozen=True)
class MobileFigures:
    """A model's error on the drives: linear in log frequency between `DRIVEN_MHZ`, held beyond."""

    clear_bias_db: dict[str, list[float]]
    """By setting, at each of those frequencies."""
    bias_per_excess_db: float
    sigma_db: float

    def at_frequency(self, frequency_mhz: float) -> MobileError:
        by_setting_db = {
            setting: np.interp(math.log(frequency_mhz), np.log(DRIVEN_MHZ), biases_db)
            for setting, biases_db in self.clear_bias_db.items()
        }
        clear_db = np.array([by_setting_db[SETTINGS.get(name, "country")] for name in NAMES])
        return MobileError(clear_db, self.sigma_db, self.bias_per_excess_db)


@functools.cache
def _mobile_figures() -> dict[str, MobileFigures]:
    figures = json.loads(MOBILE_FIGURES_FILE.read_text(encoding="utf-8"))
    return {model: MobileFigures(**own) for model, own in figures.items()}


@functools.cache
def _curves() -> dict[str, ErrorCurve]:
    figures = json.loads(FIGURES_FILE.read_text(encoding="utf-8"))
    return {model: ErrorCurve(**curve) for model, curve in figures.items()}


def measured_error(model_name: str, link: Link) -> MeasuredError | None:
    """The model's error on this link, or None for the reason that `why_unmeasured` gives."""
    if why_unmeasured(model_name, link):
        return None
    fixed = _curves()[model_name].at_frequency(link.frequency_mhz)
    mobile = _mobile_figures()[model_name].at_frequency(link.frequency_mhz)
    if link.frequency_mhz > DRIVEN_MHZ[-1]:  # the fixed paths show how the spread grows from there
        mobile = replace(mobile, sigma_db=max(mobile.sigma_db, fixed.sigma_db))
    return MeasuredError(fixed, mobile, link.rx_height_m)


def terrain_models() -> list[str]:
    """Those that see the obstacles on a path, which are the ones with a measured error."""
    return list(_curves())


def why_unmeasured(model_name: str, link: Link) -> str | None:
    """Why the model has no usable measured error on this link. None if it has one."""
    if model_name not in _curves():
        return (
            f"{model_name} has no usable measured error: it does not see the obstacles that "
            "decide the loss on the measured paths"
        )
    for setting in "time_percent", "location_percent", "situation_percent":
        percent = getattr(link.options, setting)
        if percent not in (None, 50.0):
            return (
                f"{model_name}'s error was measured for its median, and does not apply with "
                f"{setting} = {percent:g}"
            )
    if not USABLE_MHZ[0] <= link.frequency_mhz <= USABLE_MHZ[1]:
        return (
            f"{model_name}'s error was measured from {MEASURED_MHZ[0]:g} to "
            f"{MEASURED_MHZ[1]:g} MHz, which is too far from {link.frequency_mhz:g} MHz"
        )
    return None


def what_is_extrapolated(link: Link) -> str | None:
    """A sentence on how the link lies beyond the measurements. None if it is within them."""
    if link.rx_height_m < MEASURED_HEIGHTS_M[0]:
        band_mhz, masts_m, highest_m = (
            (DRIVEN_MHZ[0], DRIVEN_MHZ[-1]),
            DRIVEN_MASTS_M,
            link.tx_height_m,
        )
        measured = f"on six drive tests from {band_mhz[0]:g} to {band_mhz[1]:g} MHz, with masts"
    else:
        band_mhz, masts_m = MEASURED_MHZ, MEASURED_HEIGHTS_M
        highest_m = max(link.tx_height_m, link.rx_height_m)
        measured = f"on rural land from {band_mhz[0]:g} to {band_mhz[1]:g} MHz, with antennas"
    beyond = []
    if not band_mhz[0] <= link.frequency_mhz <= band_mhz[1]:
        beyond.append("this frequency")
    if link.tx_height_m < masts_m[0]:
        beyond.append("a lower mast")
    if highest_m > masts_m[1]:
        beyond.append("a higher mast")
    if not beyond:
        return None
    return (
        f"the model's error was measured {measured} {masts_m[0]:g} to {masts_m[1]:g} m high, and "
        f"is taken to hold for {' and '.join(beyond)}"
    )
