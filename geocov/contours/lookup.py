"""The FCC's curves as public functions: a distance for a field, and a field for a distance."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geocov.arrays import Floats, Ints
from geocov.contours import curves
from geocov.contours.curves import BANDS, BANDS_MHZ, CURVES, LIMITS_KM, Falloff, band_of
from geocov.errors import InputError, check_choice, check_number, warn
from geocov.units import FREQUENCY_RANGE_MHZ

AT_ONCE = 1024
"""Values are worked out in groups, since each takes a thousand steps along its curve."""
IN_STEP = (
    "lies in the step at 1.5 km, where the field drops from free space to the curve; the distance "
    "is that in free space, as the FCC's programs give it, though the field falls to the level at "
    "1.5 km"
)
_RANGES = {
    "field_dbu": (-200.0, 300.0),
    "erp_kw": (1e-15, 1e6),
    "haat_m": (-20_000.0, 30_000.0),
    "frequency_mhz": FREQUENCY_RANGE_MHZ,
}


def contour_distance_km(
    field_dbu: ArrayLike,
    *,
    erp_kw: ArrayLike,
    haat_m: ArrayLike,
    frequency_mhz: ArrayLike | None = None,
    curve: str = "F(50,50)",
    band: str | None = None,
) -> Any:
    """The distance at which a station's field falls to a level, by the FCC's curves.

    It warns of a level beyond the curve's end, for which it gives that end; and of one in the
    step at 1.5 km, for which it gives the distance in free space, as the FCC does.

    Args:
        field_dbu: In dB over 1 µV/m. For a land-mobile contour, add 9 dB to its level.
        erp_kw: Against a dipole, toward the contour.
        haat_m: The height above average terrain. It is held within 30 and 1,600 m.
        frequency_mhz: It only chooses the band: 54 to 108, 150 to 222, or 421 to 941 MHz.
        curve: "F(50,50)", "F(50,10)" or "F(50,90)": at half of places, for that % of the time.
        band: "low-vhf", "high-vhf" or "uhf", in place of the frequency's.

    Returns:
        A float, or an array of the shape that the numbers broadcast to.

    References:
        47 CFR 73.333 and 73.699.
    """
    check_choice("curve", curve, CURVES)
    level_dbu = _numbers("field_dbu", field_dbu, *_RANGES["field_dbu"])
    cases = _Cases(level_dbu, erp_kw, haat_m, frequency_mhz, band)
    distance_km = np.empty(cases.given.size)
    is_in_step = False
    for name, group in cases.groups():
        falloff = Falloff(name, curve, cases.haat_m[group])
        of_1_kw_dbu = cases.given[group] - cases.erp_dbk[group]
        distance_km[group] = falloff.distance_km(of_1_kw_dbu)
        is_in_step |= bool(falloff.is_in_step(of_1_kw_dbu).any())
    if is_in_step:
        warn([f"a level {IN_STEP}"])
    if (distance_km >= LIMITS_KM[curve]).any():
        warn([f"a level {past_the_end(curve)}"])
    return cases.shaped(distance_km)


def contour_field_dbu(
    distance_km: ArrayLike,
    *,
    erp_kw: ArrayLike,
    haat_m: ArrayLike,
    frequency_mhz: ArrayLike | None = None,
    curve: str = "F(50,50)",
    band: str | None = None,
) -> Any:
    """A station's field at a distance, by the FCC's curves, in dB over 1 µV/m.

    Args:
        distance_km: Up to 300, or 500 for F(50,10). Under 1.5 km, the field is that of free space.
        erp_kw: Against a dipole, toward the place.
        haat_m: The height above average terrain. It is held within 30 and 1,600 m.
        frequency_mhz: It only chooses the band: 54 to 108, 150 to 222, or 421 to 941 MHz.
        curve: "F(50,50)", "F(50,10)" or "F(50,90)": at half of places, for that % of the time.
        band: "low-vhf", "high-vhf" or "uhf", in place of the frequency's.

    Returns:
        A float, or an array of the shape that the numbers broadcast to. The field at a land
        mobile is 9 dB less.

    References:
        47 CFR 73.333 and 73.699.
    """
    check_choice("curve", curve, CURVES)
    distances_km = _numbers(f"distance_km on {curve}", distance_km, 1e-6, LIMITS_KM[curve])
    cases = _Cases(distances_km, erp_kw, haat_m, frequency_mhz, band)
    field_dbu = np.empty(cases.given.size)
    for name, group in cases.groups():
        field_dbu[group] = curves.field_dbu(name, curve, cases.haat_m[group], cases.given[group])
    return cases.shaped(field_dbu + cases.erp_dbk)


def past_the_end(curve: str) -> str:
    """What to say of a contour that a curve does not reach, to follow its name."""
    return f"lies beyond {LIMITS_KM[curve]:g} km, where {curve} ends, and was put there"


class _Cases:
    """The arguments, checked, broadcast and flattened."""

    def __init__(
        self,
        given: Floats,
        erp_kw: ArrayLike,
        haat_m: ArrayLike,
        frequency_mhz: ArrayLike | None,
        band: str | None,
    ) -> None:
        arrays = [
            given,
            10.0 * np.log10(_numbers("erp_kw", erp_kw, *_RANGES["erp_kw"])),
            _numbers("haat_m", haat_m, *_RANGES["haat_m"]),
            _bands(frequency_mhz, band),
        ]
        try:
            self._shape = np.broadcast_shapes(*(array.shape for array in arrays))
        except ValueError:
            shapes = ", ".join(str(array.shape) for array in arrays if array.ndim)
            raise InputError(f"arrays of the shapes {shapes} do not broadcast together") from None
        self.given, self.erp_dbk, self.haat_m, self._bands = (
            np.broadcast_to(array, self._shape).ravel() for array in arrays
        )

    def groups(self) -> Iterator[tuple[str, Ints]]:
        """A band, and the places of some cases that are in it."""
        for index, band in enumerate(BANDS):
            places = np.flatnonzero(self._bands == index)
            for start in range(0, places.size, AT_ONCE):
                yield band, places[start : start + AT_ONCE]

    def shaped(self, answers: Floats) -> Any:
        return answers.reshape(self._shape) if self._shape else float(answers[0])


def _bands(frequency_mhz: ArrayLike | None, band: str | None) -> Ints:
    """Places in `BANDS`."""
    if band is not None:
        check_choice("band", band, BANDS)
    if frequency_mhz is None:
        if band is None:
            raise InputError(f"give frequency_mhz, or a band: {', '.join(BANDS)}")
        return np.array(BANDS.index(band))
    frequencies_mhz = _numbers("frequency_mhz", frequency_mhz, *_RANGES["frequency_mhz"])
    bands = np.empty(frequencies_mhz.shape, np.int64)
    for each_mhz in np.unique(frequencies_mhz):
        name = band or band_of(each_mhz)
        if name is None:
            ranges = (f'"{each}" is {low:g} to {high:g}' for each, (low, high) in BANDS_MHZ.items())
            raise InputError(
                f"no rule names the curves for {each_mhz:g} MHz; choose them with band "
                f"({', '.join(ranges)} MHz)"
            )
        bands[frequencies_mhz == each_mhz] = BANDS.index(name)
    return bands


def _numbers(name: str, given: ArrayLike, low: float, high: float) -> Floats:
    try:
        numbers = np.asarray(given)
    except ValueError:
        numbers = np.asarray(None)
    if numbers.dtype.kind not in "iuf":
        raise InputError(f"{name} must be a number, or an array of them")
    if numbers.size:
        check_number(name, numbers.min(), low, high)
        check_number(name, numbers.max(), low, high)
    return numbers.astype(float)
