"""Settings that have no effect in a study, or that undo or repeat each other."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from geocov.clutter.classes import find_class
from geocov.clutter.losses import table_warnings
from geocov.engine.opening.broadcast import broadcast_warnings
from geocov.engine.opening.service import receiver_of
from geocov.network.network import ChannelPlan
from geocov.network.noise import HIGHEST_MAN_MADE_MHZ, thermal_dbm
from geocov.propagation.loss import MODELS
from geocov.study.schema import Study, has_heights, land_cover_of
from geocov.study.section import Section
from geocov.study.site import POWERS, Site, given

SAME_BANDWIDTH_RATIO = 1.25
HIGHEST_LIKELY_NOISE_DBM = -50.0


def setting_warnings(study: Study, channels: ChannelPlan) -> list[str]:
    return [
        *_of_sites(study, channels),
        *_of_simulcast(study),
        *_of_statistics(study, channels),
        *_of_noise(study, channels),
        *broadcast_warnings(study, channels),
        *_of_talkback(study),
        *_of_adjacent_channels(study, channels),
        *_of_ground(study),
        *_of_time(study, channels),
    ]


def _of_time(study: Study, channels: ChannelPlan) -> Iterator[str]:
    if study.model.interferer_time_percent is not None and not channels.interferes.any():
        yield "interferer_time_percent does not change the map, since no site interferes"


def _of_sites(study: Study, channels: ChannelPlan) -> Iterator[str]:
    """One warning for each idle key, however many sites have it."""
    names_by_key: dict[tuple[str, str], list[str]] = {}
    for site, interferes in zip(study.sites, channels.interferes.T, strict=True):
        for key, reason in _idle_keys(study, site, bool(interferes.any())):
            if _is_changed(site, key):
                names_by_key.setdefault((key, reason), []).append(site.name)
    for (key, reason), names in names_by_key.items():
        others = f" and {len(names) - 1} more" if len(names) > 1 else ""
        yield f'site "{names[0]}"{others}: {key} does not change the map, since {reason}'


def _idle_keys(study: Study, site: Site, interferes: bool) -> Iterator[tuple[str, str]]:
    """The keys that could do nothing at a site, each with the reason."""
    if not site.simulcast:
        yield "launch_delay_us", "the site is in no simulcast group"
    if not (site.beamwidth_deg or site.vertical_beamwidth_deg):
        yield "front_to_back_db", "the site has no beamwidth_deg"
    if not interferes:
        yield "duty_cycle", "the site interferes with no server"
    if "ground" not in MODELS[study.model.name].settings:
        yield "ground", f"{study.model.name} does not use it"
    power = given(site, POWERS)
    if site.role == "receiver" and power and power[0] not in (study.site_defaults or {}):
        yield power[0], 'a site with role = "receiver" does not transmit'
    if not study.adjacent:
        yield "spectrum", "the study has no [adjacent]"
    elif study.adjacent.rejection:
        yield "spectrum", "the rejection table of [adjacent] takes its place"
    for key in "rx_gain_dbi", "rx_noise_dbm":
        if not study.talkback:
            yield key, "the study has no [talkback]; geocov links does use it"
        elif site.role == "interferer":
            yield key, "an interferer does not listen for talk-back"


def _of_simulcast(study: Study) -> Iterator[str]:
    groups: dict[str, list[Site]] = {}
    for site in study.sites:
        if site.simulcast:
            groups.setdefault(site.simulcast, []).append(site)
    if groups and not study.simulcast:
        yield "with no [simulcast] max_delay_spread_us, no cell fails for its delay spread"
    if study.simulcast and not groups:
        yield "[simulcast] was not used, since no site has a simulcast group"
    if groups and study.simulcast and study.echoes:
        yield "max_delay_spread_us counts the sites' direct signals, and not the [echoes]"
    for name, sites in groups.items():
        yield from _of_group(name, sites)


def _of_group(name: str, sites: Sequence[Site]) -> Iterator[str]:
    if len(sites) == 1:
        yield f'simulcast group "{name}" has only site "{sites[0].name}"; is its name mistyped?'
    duty_cycles = {site.duty_cycle for site in sites}
    if len(duty_cycles) > 1:
        yield (
            f'the sites of simulcast group "{name}" have different duty cycles; a group keys up '
            f"together, so all take the greatest, {max(duty_cycles):g}"
        )


def _of_statistics(study: Study, channels: ChannelPlan) -> Iterator[str]:
    service = study.service
    if service.fading != "lognormal" and "daq" in (service.criterion or ""):
        yield (
            f'criterion "{service.criterion}" already allows for Rayleigh fading, so '
            f'{service.fading} fading counts it twice; use the modulation\'s "-static" preset, or '
            "lognormal fading"
        )
    if service.fading == "rayleigh":
        yield 'Rayleigh fading has no shadowing, so σ was not used; "suzuki" has both'
    if service.sigma_by_class_db and not land_cover_of(study):
        yield "sigma_by_class_db was not used, since the study has no [clutter] with land cover"
    classes = Counter(map(find_class, service.sigma_by_class_db or ()))
    if twins := [name for name in service.sigma_by_class_db or () if classes[find_class(name)] > 1]:
        yield f"sigma_by_class_db names a class twice ({', '.join(twins)}); the last was used"
    if service.branches == 1:
        yield from _unused(service, ["diversity"], "branches is 1")
    if channels.method != "monte-carlo":
        yield from _unused(service, ["draws", "seed"], f'the method is "{channels.method}"')
    if not channels.interferes.any():
        keys = ["correlation", "interferer_shape", "groups"]
        yield from _unused(service, keys, "no site interferes with another")
    elif service.fading == "rayleigh":
        yield from _unused(service, ["correlation"], "Rayleigh fading has no shadowing")
    if sum(site.role == "server" for site in study.sites) == 1:
        yield from _unused(service, ["access"], "there is only one server")


def _of_noise(study: Study, channels: ChannelPlan) -> Iterator[str]:
    receiver = study.receiver
    highest_mhz = max(site.frequency_mhz for site in study.sites)
    if receiver.environment and highest_mhz > HIGHEST_MAN_MADE_MHZ:
        yield f"P.372's noise was extended beyond its {HIGHEST_MAN_MADE_MHZ:g} MHz"
    if receiver.environment and study.background and study.background.noise:
        yield (
            "[receiver] environment and [background.noise] both add outside noise; if the second "
            "is a measurement of it all, it counts twice"
        )
    if study.background and not (study.background.noise or study.background.interferers):
        yield "[background] was not used, since it has no noise or interferers"
    mobile = receiver_of(study.receiver, study.service)
    bandwidth_khz = mobile.bandwidth_khz
    if bandwidth_khz and mobile.own_noise_dbm < thermal_dbm(bandwidth_khz):
        yield (
            f"the receiver's noise comes to {mobile.own_noise_dbm:.1f} dBm, which is under the "
            f"thermal noise in {bandwidth_khz:g} kHz; check it, and the required ratio"
        )
    noise_dbm = max(noise.median_dbm for noise in channels.noise)
    if noise_dbm > HIGHEST_LIKELY_NOISE_DBM:
        yield f"the noise comes to {noise_dbm:.0f} dBm; check the signs and units of its levels"
    if study.service.minimum_dbm is not None:
        sources = {
            "sensitivity_dbm": receiver.sensitivity_dbm is not None,
            "noise_figure_db": receiver.noise_figure_db is not None,
            "environment": receiver.environment is not None,
        }
        if stated := [key for key, is_stated in sources.items() if is_stated]:
            yield (
                f"minimum_dbm sets the least level of talk-out, so {' and '.join(stated)} did not; "
                "the noise still counts in cinr_db"
            )


def _of_talkback(study: Study) -> Iterator[str]:
    talkback = study.talkback
    is_voting = talkback is not None and talkback.combining == "voting"
    if not is_voting and any(site.role == "receiver" for site in study.sites):
        yield 'sites with role = "receiver" count only with [talkback] combining = "voting"'
    if not talkback:
        return
    if study.service.minimum_dbm is not None:
        yield (
            "minimum_dbm does not apply to talk-back, which needs each site's noise plus the "
            "required ratio; set rx_noise_dbm to change that"
        )
    if study.background and any(site.rx_noise_dbm is None for site in study.sites):
        yield "[background] does not apply to talk-back; include it in each site's rx_noise_dbm"


def _of_adjacent_channels(study: Study, channels: ChannelPlan) -> Iterator[str]:
    adjacent = study.adjacent
    if not adjacent:
        return
    hz = np.array([round(site.frequency_mhz * 1e6) for site in study.sites])
    if not (channels.interferes & (hz != hz[:, None])).any():
        yield "[adjacent] was not used, since no interferer is within max_offset_khz of a server"
    filter_khz = adjacent.filter_bandwidth_khz
    if not filter_khz:
        keys = ["filter_shape", "filter_order"]
        yield from _unused(adjacent, keys, "[adjacent] has no filter_bandwidth_khz")
        return
    if adjacent.filter_shape == "rectangular":
        yield from _unused(adjacent, ["filter_order"], "the filter is rectangular")
    noise_khz = receiver_of(study.receiver, study.service).bandwidth_khz or filter_khz
    if max(noise_khz / filter_khz, filter_khz / noise_khz) > SAME_BANDWIDTH_RATIO:
        yield (
            f"the receiver is {noise_khz:g} kHz wide for noise, but {filter_khz:g} kHz for "
            "[adjacent]; both should be its equivalent noise bandwidth"
        )


def _of_ground(study: Study) -> Iterator[str]:
    if not study.area.boundary:
        yield from _unused(study.area, ["layer"], "[area] has no boundary")
    clutter = study.clutter
    if not clutter:
        return
    if not has_heights(study):
        yield from _unused(
            clutter, ["height_field", "floors_field", "units"], "there are no heights"
        )
    if not clutter.source:
        keys = ["scheme", "table", "layer", "field"]
        yield from _unused(clutter, keys, "[clutter] has no source of land cover")
    elif not MODELS[study.model.name].takes_clutter_loss:
        reason = f"{study.model.name} has its own allowance for land cover"
        yield from _unused(clutter, ["table"], reason)
    elif not study.model.calibration:
        highest_mhz = max(site.frequency_mhz for site in study.sites)
        yield from table_warnings(clutter.table, highest_mhz)


def _unused(table: Section, keys: Sequence[str], reason: str) -> Iterator[str]:
    for key in keys:
        if _is_changed(table, key):
            yield f"{key} was not used, since {reason}"


def _is_changed(table: Section, key: str) -> bool:
    """Whether a key has another value than its default."""
    return bool(getattr(table, key) != type(table).model_fields[key].default)
