"""Whether one place is served, and why not, in a planner's words."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geocov.grid.cells import Cells
from geocov.network.layers import STANDARD, Layers
from geocov.network.network import Network, Service
from geocov.network.receiver import Receiver
from geocov.network.served import Cause, Criterion, Verdicts
from geocov.network.site_losses import SiteLoss
from geocov.percents import percent_against, stated_percent

CAUSES = {
    Cause.TOO_WEAK: "too weak",
    Cause.INTERFERENCE: "interference",
    Cause.DELAY_SPREAD: "delay spread",
    Cause.TALK_BACK: "talk-back",
}


class Explanation(NamedTuple):
    served: bool
    cause: str | None
    interferer: str | None
    sentence: str


def explain(
    point: Cells,
    network: Network,
    losses: Sequence[SiteLoss],
    values: Mapping[str, float | None],
    layers: Layers | None = None,
) -> Explanation:
    """The verdict on one point or cell, both ways if the network has talk-back.

    `values` are those of the network's layers there. With a map's own `layers` there, the verdict
    is on those, and not on a new evaluation.
    """
    criterion = Criterion.of(network)
    verdicts = Verdicts(point, network, losses, criterion, layers)
    target = network.service.target

    def against_target(layer: str) -> str:
        return _against_target(values[layer] or 0.0, target)

    if verdicts.served[0]:
        ways = " both ways" if criterion.two_way else ""
        sentence = f"Served{ways}: {against_target(criterion.layer)}."
        return Explanation(True, None, None, sentence)

    cause = Cause(verdicts.causes[0])
    interferer = None
    if cause is Cause.TOO_WEAK:
        reason = _of_weakness(network.receiver, values)
    elif cause is Cause.INTERFERENCE:
        interferer = network.sites[verdicts.interferers[0]].name
        reason = f'interference, most of all from "{interferer}"'
    elif cause is Cause.DELAY_SPREAD:
        reason = _of_delay_spread(network.service, values["delay_spread_us"] or 0.0)
    else:
        reason = f"talk-out works, but talk-back has {against_target(STANDARD.talk_back)}"
    spread_us = values.get("delay_spread_us") or 0.0
    if cause is not Cause.DELAY_SPREAD and network.service.is_garbled(np.array(spread_us)):
        reason += f"; and {_of_delay_spread(network.service, spread_us)}"
    return Explanation(False, CAUSES[cause], interferer, f"Not served: {reason}.")


def _of_weakness(receiver: Receiver, values: Mapping[str, float | None]) -> str:
    if values["signal_dbm"] is None:
        return "no server is within range"
    level = f"the signal, at {values['signal_dbm']:.1f} dBm"
    if receiver.threshold_dbuv_m is not None:
        level = f"the field, at {values['field_strength_dbuv_m']:.1f} dBµV/m"
    return f"{level}, is too weak even with no interferer"


def _of_delay_spread(service: Service, spread_us: float) -> str:
    if service.is_garbled(np.array(spread_us)):
        return (
            f"delay spread {spread_us:.1f} µs, over the limit of {service.most_delay_spread_us:g}"
        )
    penalty_db = float(service.delay_penalty_db(np.array(spread_us)))
    return f"delay spread {spread_us:.1f} µs, which needs {penalty_db:.1f} dB more signal"


def _against_target(reliability: float, target: float) -> str:
    shown = percent_against(reliability, target)
    return f"{shown} reliability, where {stated_percent(target)} is needed"
