"""One place explained: a site's budget line by line, and what the map makes of it there."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from geocov.analysis.causes import explain
from geocov.analysis.subscribers import choose
from geocov.clutter.classes import NAMES
from geocov.engine.opening.places import points_on, prepare_for, reaching
from geocov.engine.opening.prepared import PreparedStudy
from geocov.errors import InputError, check_choice, warn
from geocov.geodesy import Position, check_position, offsets_m
from geocov.grid.losses import PathLosses
from geocov.grid.points import Points
from geocov.grid.profiles import profile_to
from geocov.network.evaluate import evaluate
from geocov.network.layers import Layers
from geocov.network.network import Network, Service, Transmitter
from geocov.network.outdoors import EVERY_CELL
from geocov.network.receiver import Receiver
from geocov.network.signals import Signals
from geocov.network.site_losses import SiteLoss, corrected_loss_db, site_losses
from geocov.notebook import ShownAsTables
from geocov.propagation.clearance import Clearance, clearance_over
from geocov.propagation.link import Link
from geocov.propagation.model import PathLoss
from geocov.study.schema import Study, as_study
from geocov.study.site import POWERS, Site, given
from geocov.terrain.profile import Profile


class BudgetLine(NamedTuple):
    item: str
    change_db: float | None
    """Positive for a gain. The first line has none."""
    level_dbm: float
    """After this line."""


class SiteLevel(NamedTuple):
    site: str
    level_dbm: float


@dataclass(frozen=True, kw_only=True)
class LinkBudget(ShownAsTables):
    """One site's signal at one place.

    The ratio, margin and reliabilities take this site as the wanted one, so they are the map's
    where it is the best server. They are None for a site whose role is "interferer".
    """

    _shown_first: ClassVar = (
        "site",
        "subscriber",
        "verdict",
        "distance_km",
        "level_dbm",
        "threshold_dbm",
        "cinr_db",
        "margin_db",
        "reliability",
        "expected_reliability",
        "budget",
    )
    _not_shown: ClassVar = ("profile",)

    site: str
    lat: float
    lon: float
    distance_km: float
    azimuth_deg: float
    """From the site."""
    clutter_class: str | None
    budget: tuple[BudgetLine, ...]
    """From the transmitter's power to `level_dbm`."""
    loss_db: float
    """Basic transmission loss, with clutter and calibration, as in the layer path_loss_db."""
    level_dbm: float
    signal_dbm: float
    """The wanted level: `level_dbm`, and that of the rest of its simulcast group."""
    noise_dbm: float
    threshold_dbm: float
    """The least level that gives service with no interferer: the noise plus the required ratio."""
    fade_margin_db: float
    """`signal_dbm` over `threshold_dbm`. It allows nothing for fading or interference."""
    interferers: tuple[SiteLevel, ...]
    """As they couple into this site's channel, the strongest first. They are at the study's
    `interferer_time_percent`, if it has one."""
    required_cinr_db: float
    cinr_db: float | None
    threshold_dbuv_m: float | None = None
    """The field from which the threshold follows, if any. The noise is then an equivalent one."""
    target_reliability: float
    margin_db: float | None
    """The level in hand at the target reliability; None also if no power would be enough."""
    reliability: float | None
    expected_reliability: float | None
    best_server: str | None
    levels: tuple[SiteLevel, ...]
    """From every site that is in range, the strongest first."""
    layers: dict[str, float | None]
    """The map's own values here, by the names of its layers."""
    clearance: Clearance
    path_loss: PathLoss
    """The model's terms, before clutter by class and calibration."""
    profile: Profile = field(repr=False)
    link: Link = field(repr=False)
    warnings: tuple[str, ...]
    served: bool | None = None
    """Whether the place has the target reliability: both ways, in a study with talk-back."""
    cause: str | None = None
    """Why not: "too weak", "interference", "delay spread" or "talk-back"."""
    worst_interferer: str | None = None
    """If the cause is interference, the site that does most harm."""
    verdict: str | None = None
    """`served` and `cause` as a sentence, with the figures that decide them."""
    subscriber: str | None = None
    """Whom the figures are for; None for the study's own [receiver]."""
    eirp_dbm: float | None = None
    """The site's, at the peak of its pattern."""
    building_loss_db: float = 0.0
    """At this place. It is a line of `budget`."""
    building_sigma_db: float = 0.0
    """Its spread, which the margin and the reliabilities allow for."""
    delay_spread_us: float | None = None
    """The RMS spread of the site's simulcast group here."""
    extra_signal_db: float | None = None
    """What that spread needs, by [simulcast] `extra_signal_db`. The margin and the reliabilities
    allow for it. None without that table, and beyond the limit, where no signal is enough."""


def link_budget(
    study: Study | str | os.PathLike[str],
    rx: tuple[float, float],
    *,
    site: str | None = None,
    subscriber: str | None = None,
) -> LinkBudget:
    """Explain one place with a study's own terrain, model, clutter, calibration and antennas.

    At the centre of a cell, the figures are those of the tiled engine's map.

    Args:
        study: A study, or its file.
        rx: The receiver's latitude and longitude. It need not be in the study's area.
        site: The transmitter's name. By default, the best server there.
        subscriber: One of the study's subscribers, in place of its [receiver].

    Returns:
        The budget, interferers, margin and reliabilities, with the profile and its clearance.
    """
    place = check_position("rx", rx)
    chosen = choose(as_study(study), subscriber)
    budget = budget_at(prepare_place(chosen.study, place, site), place, site, chosen.name)
    warn(budget.warnings)
    return budget


def prepare_place(study: Study, place: Position, site: str | None) -> PreparedStudy:
    """A mistaken name is told before any terrain is read."""
    if site is not None:
        _site_number(study, site)
    return prepare_for(study, np.array([place.lat]), np.array([place.lon]))


def budget_at(
    prepared: PreparedStudy, place: Position, site: str | None = None, subscriber: str | None = None
) -> LinkBudget:
    """As `link_budget`, in a study that is open. Within its grid, no terrain is read.

    `subscriber` says whose study it is.
    """
    lat, lon = np.array([place.lat]), np.array([place.lon])
    prepared = reaching(prepared, lat, lon)
    network = prepared.network
    point = points_on(prepared, lat, lon)
    height_m = np.array([network.receiver.height_m])
    by_mast = {
        mast: paths.losses_to_antennas(point, height_m) for mast, paths in prepared.paths.items()
    }
    losses = site_losses(point, network, by_mast.values())
    mapped = evaluate(point, network, losses)
    best = int(mapped["best_server"][0]) - 1
    number = best if site is None else _site_number(prepared.study, site)
    if number < 0 or math.isinf(losses[number].total_db[0]):
        whom = "every server" if site is None else f'site "{site}"'
        raise InputError(f"{place} is further than the study's max_range_km from {whom}")

    sender = network.sites[number]
    paths = prepared.paths[sender.mast]
    east_m, north_m = map(float, offsets_m(sender.mast.position, *place))
    profile = profile_to(paths, east_m, north_m)
    path_loss = paths.model.path(profile)
    loss_db = float(corrected_loss_db(point, sender, by_mast[sender.mast])[0])

    signals = Signals(point, network, losses)
    group = next((each for each in signals.groups if number in each), np.array([number]))
    levels_dbm = signals.levels_dbm(np.arange(len(network.sites)), EVERY_CELL)[:, 0]
    interferers = signals.interferers(group, EVERY_CELL)
    signal_dbm = float(signals.wanted_dbm(group, EVERY_CELL)[0])
    noise_dbm = float(network.channels.noise[number].median_dbm)
    threshold_dbm = network.threshold_dbm(number)
    own: dict[str, float | None] = {}
    verdict = None
    if sender.serves:
        listened_to = network if best in group else network.held_to(number)
        own = _values(mapped if best in group else evaluate(point, listened_to, losses))
        verdict = explain(point, listened_to, losses, own)

    clutter_class = NAMES[point.classes[0]] if prepared.landscape.clutter else None
    warnings = [*prepared.provenance.warnings, *path_loss.warnings]
    if clutter_class == "none":
        warnings.append("the receiver has no land cover")
    spread_us = own.get("delay_spread_us") if group.size > 1 else None
    return LinkBudget(
        site=sender.name,
        lat=place.lat,
        lon=place.lon,
        distance_km=profile.length_m / 1000.0,
        azimuth_deg=math.degrees(math.atan2(east_m, north_m)) % 360.0,
        clutter_class=clutter_class,
        budget=_lines(prepared, number, point, by_mast[sender.mast], losses[number], path_loss),
        loss_db=loss_db,
        level_dbm=float(levels_dbm[number]),
        signal_dbm=signal_dbm,
        noise_dbm=noise_dbm,
        threshold_dbm=threshold_dbm,
        fade_margin_db=signal_dbm - threshold_dbm,
        interferers=_ranked(
            network, interferers.sites.tolist(), interferers.levels_dbm[0].tolist()
        ),
        required_cinr_db=network.receiver.required_db,
        cinr_db=own.get("cinr_db"),
        threshold_dbuv_m=network.receiver.threshold_dbuv_m,
        target_reliability=network.service.target,
        margin_db=own.get("margin_db"),
        reliability=own.get("reliability"),
        expected_reliability=own.get("expected_reliability"),
        served=verdict.served if verdict else None,
        cause=verdict.cause if verdict else None,
        worst_interferer=verdict.interferer if verdict else None,
        verdict=verdict.sentence if verdict else None,
        best_server=network.sites[best].name if best >= 0 else None,
        levels=_ranked(network, range(len(network.sites)), levels_dbm.tolist()),
        layers=_values(mapped),
        clearance=clearance_over(profile, paths.link),
        path_loss=path_loss,
        profile=profile,
        link=paths.link,
        warnings=tuple(dict.fromkeys(warnings)),
        subscriber=subscriber,
        eirp_dbm=sender.eirp_dbm,
        building_loss_db=_building_loss_db(network.receiver, point),
        building_sigma_db=network.receiver.building_sigma_db,
        delay_spread_us=spread_us,
        extra_signal_db=_extra_signal_db(network.service, spread_us),
    )


def running_levels(
    start: str, start_dbm: float, changes_db: Sequence[tuple[str, float]]
) -> tuple[BudgetLine, ...]:
    """A budget from its first level and its gains."""
    lines = [BudgetLine(start, None, start_dbm)]
    for item, change_db in changes_db:
        lines.append(BudgetLine(item, change_db + 0.0, lines[-1].level_dbm + change_db))
    return tuple(lines)


def _site_number(study: Study, name: str) -> int:
    names = [site.name for site in study.sites]
    number = names.index(check_choice("site", name, names))
    if study.sites[number].role == "receiver":
        raise InputError(f'site "{name}" only receives, so it gives no level')
    return number


def _building_loss_db(receiver: Receiver, point: Points) -> float:
    local = receiver.local_building_loss
    return float(local.at(point)[0]) if local else receiver.building_loss_db


def _extra_signal_db(service: Service, spread_us: float | None) -> float | None:
    if spread_us is None or service.delay_penalty is None:
        return None
    spread = np.array(spread_us)
    return None if service.is_garbled(spread) else float(service.delay_penalty_db(spread))


def _values(layers: Layers) -> dict[str, float | None]:
    return {
        name: values[0].item() if np.isfinite(values[0]) else None
        for name, values in layers.items()
    }


def _ranked(
    network: Network, numbers: Sequence[int], levels_dbm: Sequence[float]
) -> tuple[SiteLevel, ...]:
    heard = [
        SiteLevel(network.sites[number].name, level_dbm)
        for number, level_dbm in zip(numbers, levels_dbm, strict=True)
        if math.isfinite(level_dbm)
    ]
    return tuple(sorted(heard, key=lambda each: -each.level_dbm))


def _lines(
    prepared: PreparedStudy,
    number: int,
    point: Points,
    of_mast: PathLosses,
    of_site: SiteLoss,
    path_loss: PathLoss,
) -> tuple[BudgetLine, ...]:
    """Each loss is the step between two of the map's own sums, so the lines add up to its level."""
    receiver = prepared.network.receiver
    sender = prepared.network.sites[number]
    basic_db = float(of_mast.loss_db[0])
    class_db = float(prepared.network.class_loss_db(number)[point.classes[0]])
    corrected_db = float(corrected_loss_db(point, sender, of_mast)[0])

    start, start_dbm, changes_db = _transmitter_lines(prepared.study.sites[number], sender)
    if sender.pattern:
        changes_db.append(("Antenna pattern", corrected_db - float(of_site.total_db[0])))
    changes_db.append(("Free space", -path_loss.free_space_db))
    changes_db.append(
        (f"Beyond free space ({path_loss.model})", path_loss.free_space_db - basic_db)
    )
    if class_db or (
        prepared.landscape.clutter and prepared.paths[sender.mast].model.takes_clutter_loss
    ):
        changes_db.append((f"Clutter ({NAMES[point.classes[0]]})", -class_db))
    if sender.correction:
        changes_db.append(("Calibration", basic_db + class_db - corrected_db))
    changes_db.append(("Receiver's antenna", receiver.gain_dbi))
    if receiver.body_loss_db:
        changes_db.append(("Body", -receiver.body_loss_db))
    if receiver.building_loss_db or receiver.local_building_loss:
        changes_db.append(("Building", -_building_loss_db(receiver, point)))
    return running_levels(start, start_dbm, changes_db)


def _transmitter_lines(
    site: Site, sender: Transmitter
) -> tuple[str, float, list[tuple[str, float]]]:
    """The first line's name and level, and the gains from there to the peak EIRP."""
    power = given(site, POWERS)
    if not power or not power[0].startswith("power"):
        return "Radiated power (EIRP)", sender.eirp_dbm, []
    net_gain_dbi = sender.net_gain_dbi
    assert net_gain_dbi is not None, "a power into the feeder is refused without a gain"
    line_loss_db = site.line_loss_db or 0.0
    gains_db = [("Line", -line_loss_db), ("Antenna's peak gain", net_gain_dbi + line_loss_db)]
    return "Transmitter's power", sender.eirp_dbm - net_gain_dbi, gains_db
