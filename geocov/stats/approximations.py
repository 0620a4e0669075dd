"""The approximations. Most put fewer interferers in place of many, and are exact from there."""

import numpy as np

from geocov.arrays import Floats
from geocov.stats.cases import Cases
from geocov.stats.channel import Channel
from geocov.stats.exact import Answer, Fades, against_lognormal, exact
from geocov.stats.fading import STEADY
from geocov.stats.normal import normal_nodes
from geocov.stats.sums import SUMS, wilkinson
from geocov.units import NEPERS_PER_DB

SIGMA_STEP_DB = 0.05
"""A Suzuki interferer's σ is rounded to this, since each value needs a table."""


def approximate(cases: Cases, channel: Channel, method: str, target: float | None) -> Answer:
    signals = Fades(channel.wanted, channel.interfering, channel.separate)
    if method == "hansen-meno":
        return Answer(_hansen_meno(cases))
    if method == "equivalent-as-printed":
        # 1 − ½ erfc(τ / 2σ_wanted), which gives even noise alone the wanted signal's σ.
        median_dbm, _ = wilkinson(*_interferers_and_floor(cases), as_printed=True)
        return against_lognormal(
            cases.wanted_dbm - median_dbm, np.sqrt(2.0) * cases.sigma_db, target
        )
    if cases.interferers == 0:
        return exact(cases, signals, target)
    if method == "chan" and channel.fading == "suzuki":
        return Answer(_chan_suzuki(cases, signals))

    name = method.removesuffix("-sri").removesuffix("-cip")
    add = SUMS.get(name, wilkinson)  # which, with no shadowing, adds the means
    if add is not wilkinson or channel.groups > 1:
        cases = cases.strongest_first()
    if (
        channel.fading == "lognormal"
        and not channel.separate
        and channel.groups == 1
        and name != "chan"
    ):
        if add is wilkinson:
            median_dbm, sigma_db = wilkinson(*_interferers_and_floor(cases))
        else:
            median_dbm, sigma_db = add(*with_floor(cases))
        spread_db = np.sqrt(cases.sigma_db**2 + sigma_db**2)
        return against_lognormal(cases.wanted_dbm - median_dbm, spread_db, target)
    groups = np.array_split(np.arange(cases.interferers), min(channel.groups, cases.interferers))
    sums = [
        add(cases.interferers_dbm[:, group], cases.interferer_sigma_db[:, group])
        for group in groups
    ]
    median_dbm, sigma_db = np.transpose(sums, (1, 2, 0))
    if channel.fading == "suzuki":
        sigma_db = np.round(sigma_db / SIGMA_STEP_DB) * SIGMA_STEP_DB
    fewer = cases._replace(
        interferers_dbm=median_dbm,
        interferer_sigma_db=sigma_db,
        duty_cycles=np.ones(sigma_db.shape),
    )
    return exact(
        fewer, signals._replace(interfering=STEADY) if method.endswith("cip") else signals, target
    )


def with_floor(cases: Cases) -> tuple[Floats, Floats]:
    """The interferers' medians and σ, with noise as one more term that has no spread."""
    return (
        np.column_stack([cases.interferers_dbm, cases.floor_dbm]),
        np.column_stack([cases.interferer_sigma_db, np.zeros(cases.floor_dbm.size)]),
    )


def _interferers_and_floor(cases: Cases) -> tuple[Floats, Floats, Floats]:
    return cases.interferers_dbm, cases.interferer_sigma_db, cases.floor_dbm


def _hansen_meno(cases: Cases) -> Floats:
    """Outage ≈ (floor / median) exp(κ²σ² / 2): the first term of 1 − exp(−floor / S), averaged."""
    exponent = NEPERS_PER_DB * (cases.floor_dbm - cases.wanted_dbm)
    return np.asarray(
        1.0 - np.exp(np.minimum(exponent + (NEPERS_PER_DB * cases.sigma_db) ** 2 / 2.0, 0.0))
    )


def _chan_suzuki(cases: Cases, signals: Fades) -> Floats:
    """The interferers fade apart, but one lognormal variable shadows them all."""
    sigma_db = cases.interferer_sigma_db
    unshadowed = cases._replace(interferer_sigma_db=np.zeros(sigma_db.shape))
    reliability = np.zeros(cases.wanted_dbm.size)
    for z, weight in zip(*normal_nodes(0.4), strict=True):
        moved = unshadowed._replace(interferers_dbm=cases.interferers_dbm + z * sigma_db)
        reliability += weight * exact(moved, signals, None).reliability
    return reliability
