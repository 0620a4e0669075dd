"""The level that passes a test in the street, and what such a level cannot show."""

from typing import NamedTuple

import numpy as np

from geocov.analysis.acceptance.ground import cells_under, check_unchanged, study_behind
from geocov.analysis.field_log import FieldReceiver
from geocov.arrays import Floats
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.service import open_receiver, receiver_of
from geocov.engine.summary.summary import Summary
from geocov.errors import GeocovError, InputError
from geocov.network.layers import EXPECTED, STANDARD
from geocov.network.receiver import Receiver
from geocov.results.reader import Results
from geocov.study.building_settings import BuildingLossSettings
from geocov.study.settings import ReceiverSettings, ServiceSettings


class Thresholds(NamedTuple):
    """Levels at the users' antenna, outdoors and off the body, that just give service."""

    users: FieldReceiver
    """Behind the greatest of the places' median building losses."""
    threshold_dbm: float
    """For those users."""
    building_loss_db: Floats | None
    """Each place's own, if they differ."""

    @property
    def by_place_dbm(self) -> Floats:
        assert self.building_loss_db is not None
        return self.threshold_dbm - self.users.building_loss_db + self.building_loss_db


def thresholds_at(results: Results, lat: Floats, lon: Floats, seed: int) -> Thresholds:
    """The thresholds at some places.

    A level in the street does not vary as walls do. So where the building loss has a spread, each
    place stands for one building drawn at random, and passes with the reliability of the map.
    """
    summary = results.summary
    settings = ReceiverSettings.model_validate(summary.settings.get("receiver", {}))
    if isinstance(settings.building_loss_db, BuildingLossSettings):
        receiver, losses_db = _in_buildings(results, settings.building_loss_db, lat, lon)
    else:
        service = ServiceSettings.model_validate(summary.settings["service"])
        receiver = receiver_of(settings, service)
        losses_db = np.full(lat.size, receiver.building_loss_db)

    users = FieldReceiver.of(receiver).behind(float(losses_db.max()))
    noise_dbm = max(site.noise_dbm for site in summary.sites if site.role == "server")
    threshold_dbm = receiver.threshold_dbm(noise_dbm) + users.body_loss_db + users.building_loss_db
    if not (receiver.building_sigma_db or np.ptp(losses_db)):
        return Thresholds(users, threshold_dbm, None)
    apart_from_places = np.random.default_rng(seed).spawn(1)[0]
    drawn_db = apart_from_places.normal(losses_db, receiver.building_sigma_db)
    return Thresholds(users, threshold_dbm, drawn_db.round(2))


def _in_buildings(
    results: Results, table: BuildingLossSettings, lat: Floats, lon: Floats
) -> tuple[Receiver, Floats]:
    """The study's receiver, and the median building loss that the map took at each place."""
    try:
        check_unchanged(results.summary, "buildings")
        receiver = open_receiver(study_behind(results), Provenance())
        if not receiver.local_building_loss:
            return receiver, np.full(lat.size, receiver.building_loss_db)
        cells = cells_under(results, lat, lon, by_class=bool(table.classes))
    except GeocovError as error:
        raise InputError(
            f"the level that passes depends on the study's building loss, and the study cannot be "
            f"opened as it was: {error}; run it again"
        ) from None
    return receiver, receiver.local_building_loss.at(cells)


def level_limits(summary: Summary, layer: str) -> tuple[str, ...]:
    """What a study requires that a level alone does not show."""
    channels: dict[float, set[object]] = {}
    simulcast = {keys["name"]: keys.get("simulcast", "") for keys in summary.settings["sites"]}
    for site in summary.sites:
        if site.role != "receiver":
            group = simulcast[site.name].casefold() or site.id
            channels.setdefault(site.frequency_mhz, set()).add(group)
    takes_turns = summary.settings["service"].get("access") == "shared"
    shares_a_channel = not takes_turns and any(len(groups) > 1 for groups in channels.values())
    limits = []
    if shares_a_channel or "adjacent" in summary.settings:
        limits.append("interference")
    if "simulcast" in summary.settings:
        limits.append("simulcast delay spread")
    if summary.settings.get("simulcast", {}).get("extra_signal_db"):
        limits.append("the extra signal that it needs")
    if layer not in (STANDARD.talk_out, EXPECTED.talk_out):
        limits.append("talk-back")
    return tuple(limits)
