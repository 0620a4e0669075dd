"""The built-in spectra, made by modulating a carrier as the WG8.8 report's tests do."""

import functools

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.spectra.coupling import Spectrum

FM_DEVIATIONS_HZ = {"fm5": 5000.0, "fm4": 4000.0, "fm2.5": 2500.0}
SPECTRA = ("c4fm", *FM_DEVIATIONS_HZ)
TONES_HZ = (650.0, 2200.0)
"""Our choice: the report's table of tone pairs is missing from our copy."""
SYMBOL_RATE = 4800
SAMPLES_PER_SYMBOL = 32
RATE_HZ = SYMBOL_RATE * SAMPLES_PER_SYMBOL
BIN_HZ = 50.0


def pattern_511() -> Ints:
    """One period of x⁹ + x⁵ + 1 from nine ones (ITU-T O.153)."""
    bits = [1] * 9
    while len(bits) < 511:
        bits.append(bits[-9] ^ bits[-5])
    return np.array(bits)


@functools.cache
def built_in(name: str) -> Spectrum:
    deviation_hz = np.tile(
        _c4fm_hz() if name == "c4fm" else _two_tone_hz(FM_DEVIATIONS_HZ[name]), 8
    )
    carrier = np.exp(2j * np.pi * np.cumsum(deviation_hz) / RATE_HZ)
    power = np.abs(np.fft.fft(carrier * np.kaiser(carrier.size, 16.0))) ** 2
    bins = np.rint(np.fft.fftfreq(carrier.size, 1.0 / RATE_HZ) / BIN_HZ).astype(int)
    binned = np.bincount(bins - bins.min(), power)
    return Spectrum((np.arange(binned.size) + bins.min()) * BIN_HZ / 1000.0, binned / binned.sum())


def _c4fm_hz() -> Floats:
    """Dibits 01, 00, 10 and 11 are +1.8, +0.6, −0.6 and −1.8 kHz.

    They pass a raised cosine with a roll-off of 0.2, and the inverse of the sinc response of the
    receiver's integrator.
    """
    first, second = np.tile(pattern_511(), 2).reshape(-1, 2).T
    impulses = np.zeros(first.size * SAMPLES_PER_SYMBOL)
    impulses[::SAMPLES_PER_SYMBOL] = (
        (1 - 2 * first) * (600.0 + 1200.0 * second) * SAMPLES_PER_SYMBOL
    )
    f = np.minimum(np.fft.rfftfreq(impulses.size, 1.0 / SAMPLES_PER_SYMBOL), 0.6)
    response = 0.5 * (1.0 + np.cos(np.pi * np.maximum(f - 0.4, 0.0) / 0.2)) / np.sinc(f)
    return np.fft.irfft(np.fft.rfft(impulses) * response, impulses.size)


def _two_tone_hz(rated_hz: float) -> Floats:
    """Each tone is 10 dB over half the rated deviation.

    They pass a limiter, and a filter that falls at 60 dB a decade from 3 kHz.
    """
    seconds = np.arange(RATE_HZ // 10) / RATE_HZ
    audio = sum(np.sin(2.0 * np.pi * tone * seconds) for tone in TONES_HZ) * 0.5 * 10.0**0.5
    f = np.fft.rfftfreq(seconds.size, 1.0 / RATE_HZ)
    limited = np.fft.irfft(
        np.fft.rfft(np.clip(audio, -1.0, 1.0)) / np.maximum(f / 3000.0, 1.0) ** 3
    )
    return np.asarray(rated_hz * limited / np.abs(limited).max())
