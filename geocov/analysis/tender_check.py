"""What a check finds of a study's subscribers and requirements."""

import math

import pandas

from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.opening.requirements import OpenedRequirement, ServiceSums

_SUBSCRIBER_COLUMNS = (
    "name",
    "height_m",
    "gain_dbi",
    "body_loss_db",
    "building_loss_db",
    "building_sigma_db",
    "threshold_dbm",
    "target_reliability",
)
_REQUIREMENT_COLUMNS = ("name", "subscriber", "direction", "over", "measure", "required")


def subscriber_table(prepared: PreparedStudy | None) -> pandas.DataFrame:
    """Each threshold is on the first server's channel."""
    rows = []
    for name, own in prepared.subscribers.items() if prepared else ():
        network, receiver = own.network, own.network.receiver
        server = next(number for number, site in enumerate(network.sites) if site.serves)
        rows.append(
            (
                name,
                receiver.height_m,
                receiver.gain_dbi,
                receiver.body_loss_db,
                math.nan if receiver.local_building_loss else receiver.building_loss_db,
                receiver.building_sigma_db,
                network.threshold_dbm(server),
                network.service.target,
            )
        )
    return pandas.DataFrame(rows, columns=list(_SUBSCRIBER_COLUMNS))


def requirement_table(prepared: PreparedStudy | None) -> pandas.DataFrame:
    rows = [
        (
            each.settings.name,
            each.subscriber,
            each.direction,
            each.over,
            each.measure,
            each.required,
        )
        for each in (prepared.requirements if prepared else ())
    ]
    return pandas.DataFrame(rows, columns=list(_REQUIREMENT_COLUMNS))


def subscriber_warnings(prepared: PreparedStudy) -> list[str]:
    """Those that the study's own [receiver] does not share."""
    shared = set(prepared.provenance.warnings)
    return [
        f'subscriber "{name}": {text}'
        for name, own in prepared.subscribers.items()
        for text in own.provenance.warnings
        if text not in shared
    ]


def check_ground(requirement: OpenedRequirement, prepared: PreparedStudy) -> None:
    """Refuse a requirement whose ground has no weight, as a run would only at its end."""
    blocks = (prepared.landscape.cells(block) for block in prepared.blocks())
    weights = (float(requirement.ground.weights(cells).sum()) for cells in blocks)
    requirement.achieved(ServiceSums(next(filter(None, weights), 0.0), 0.0, 0.0))
