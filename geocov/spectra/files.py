"""Spectra, selectivities and rejections from tables and analysers' exports."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.errors import InputError
from geocov.files.memory.inputs import InMemory, Input
from geocov.files.tables import read_table
from geocov.files.tables.reader import NoHeaderError
from geocov.files.text import listed, read_text
from geocov.spectra.coupling import Selectivity, Spectrum

MOST_POINTS = 200_000
OFF_CENTRE_KHZ = 0.5
_IN_KHZ = {
    f"{name}_{unit}": khz
    for name in ("offset", "frequency", "freq")
    for unit, khz in (("khz", 1.0), ("hz", 1e-3), ("mhz", 1e3))
}
_LEVELS = tuple(
    f"{name}_{unit}"
    for name in ("power", "level", "amplitude", "trace", "trace_1")
    for unit in ("dbm", "db", "dbc")
)
_GAINS, _LOSSES = ("response_db", "gain_db"), ("attenuation_db", "rejection_db", "loss_db")
_PAIR = re.compile(
    r"\s*([+-]?\d[\d.]*(?:e[+-]?\d+)?)\s*[,;\t ]\s*([+-]?\d[\d.]*(?:e[+-]?\d+)?)[\s,;]*", re.I
)


class Rejection(NamedTuple):
    at_offset_db: Callable[[Floats], Floats]
    """Of offsets in kHz."""
    widest_khz: float
    """The widest offset that the table has."""
    warnings: list[str]


class _Curve(NamedTuple):
    khz: Floats
    values: Floats
    column: str
    warnings: list[str]


def read_spectrum(path: Input) -> tuple[Spectrum, list[str]]:
    """A spectrum and warnings. Absolute frequencies are centred on the middle of their span."""
    try:
        curve = _curve(path, (*_LEVELS, "power"))
    except NoHeaderError:
        if isinstance(path, InMemory) or not (trace := _bare_trace(path)):
            raise
        curve = trace
    power = curve.values
    if curve.column != "power":
        power = 10.0 ** ((curve.values - curve.values.max()) / 10.0)
    if power.min() < 0.0 or power.sum() <= 0.0:
        raise InputError(f"{path}: a column named power is linear; name levels in dB power_db")
    offsets_khz = _centred(curve.khz)
    warnings = list(curve.warnings)
    if abs(centre_khz := np.average(offsets_khz, weights=power)) > OFF_CENTRE_KHZ:
        warnings.append(f"{path}: the power is centred {centre_khz:+.1f} kHz from the channel")
    return Spectrum(offsets_khz, power), warnings


def read_selectivity(path: Input) -> tuple[Selectivity, list[str]]:
    """A selectivity and warnings. Its ends are held, and one side alone stands for both."""
    curve = _curve(path, (*_GAINS, *_LOSSES))
    gain_db = -curve.values if curve.column in _LOSSES else curve.values
    response_db = _interpolated(_centred(curve.khz), gain_db - gain_db.max())
    return lambda offsets_khz: 10.0 ** (response_db(offsets_khz) / 10.0), curve.warnings


def read_rejection(path: Input) -> Rejection:
    khz, rejection_db, _, warnings = _curve(path, _LOSSES, fewest=1)
    if rejection_db.min() < 0.0:
        raise InputError(f"{path}: a rejection is a positive number of dB")
    if 0.0 not in khz:
        place = np.searchsorted(khz, 0.0)
        khz = np.insert(khz, place, 0.0)
        rejection_db = np.insert(rejection_db, place, 0.0)
    return Rejection(_interpolated(khz, rejection_db), float(np.abs(khz).max()), warnings)


def _interpolated(khz: Floats, values: Floats) -> Callable[[Floats], Floats]:
    return lambda offsets: np.interp(np.abs(offsets) if khz[0] >= 0.0 else offsets, khz, values)


def _centred(khz: Floats) -> Floats:
    return khz - (khz[0] + khz[-1]) / 2.0 if khz[0] > 1000.0 else khz


def _curve(path: Input, columns: tuple[str, ...], fewest: int = 2) -> _Curve:
    table = read_table(path, [_IN_KHZ, columns], most_rows=MOST_POINTS)
    across = table.column(_IN_KHZ)
    column = table.column(columns)
    pairs = sorted(
        (table.number(row, across) * _IN_KHZ[across], table.number(row, column))
        for row in table.rows
    )
    if len(pairs) < fewest or len({khz for khz, _ in pairs}) < len(pairs):
        raise InputError(f"{path} needs {fewest} or more rows, each at a frequency of its own")
    khz, values = np.transpose(pairs)
    return _Curve(khz, values, column, table.warnings + table.unused_warnings([across, column]))


def _bare_trace(path: Path) -> _Curve | None:
    """Lines of Hz and dBm under an analyser's own header. No other units could give such values."""
    text, warnings = read_text(path)
    pairs: list[tuple[str, ...]] = []
    skipped = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := _PAIR.fullmatch(line):
            pairs.append(match.groups())
        elif pairs and line.strip(" \t,;"):
            skipped.append(number)
        if len(pairs) > MOST_POINTS:
            raise InputError(f"{path} has more points than the limit of {MOST_POINTS:,}")
    try:
        hz, dbm = np.array(pairs, float).reshape(-1, 2).T
    except ValueError:
        return None
    if hz.size < 20 or hz[0] < 2e7 or (np.diff(hz) <= 0.0).any() or np.median(dbm) >= 0.0:
        return None
    if skipped:
        warnings.append(f"{path}: lines that are not Hz and dBm were not used: {listed(skipped)}")
    return _Curve(hz / 1000.0, dbm, "dbm", warnings)
