"""Where a study in a broadcast band is not set up as broadcasting is."""

import itertools
import math
from collections.abc import Iterator, Sequence

from geocov.network.network import ChannelPlan
from geocov.study.schema import Study
from geocov.study.section import Section
from geocov.study.settings import AT_THE_MEDIAN, DEFAULT_NOISE_DBM, ServiceSettings
from geocov.study.site import Site

BANDS_MHZ = (
    ("FM", 87.5, 108.0),
    ("TV", 54.0, 72.0),
    ("TV", 76.0, 87.5),
    ("TV", 174.0, 216.0),
    ("TV", 470.0, 698.0),
)
"""Parts of the TV bands are shared with land mobile, so a band alone decides nothing."""
FM_NEIGHBOURS_KHZ = (25.0, 600.0)
"""FM is protected to the third adjacent channel. Nearer sites get a warning in any band."""
ONE_BAND_DB = 2.0
"""The FM band's two ends give levels that differ by just under this, from the same field."""
_LAND_MOBILE_RATIO_DB = ServiceSettings.fallbacks["required_cinr_db"]


def broadcast_warnings(study: Study, channels: ChannelPlan) -> Iterator[str]:
    """Of land-mobile defaults in a broadcast band, and of what a threshold of field leaves out."""
    servers = [site for site in study.sites if site.role == "server"]
    station = next(filter(_band_of, servers), None)
    if study.service.threshold_dbuv_m is None:
        if station and _has_land_mobile_receiver(study):
            yield (
                f'site "{station.name}" is in the {_band_of(station)} band, but service is judged '
                "for a land-mobile receiver, which overstates a broadcaster's; give "
                "threshold_dbuv_m under [service], or state your own receiver's noise"
            )
        return
    if station and (keys := _land_mobile_keys(study, channels)):
        yield (
            "the threshold of field strength is judged with settings that are usual for land "
            f"mobile, and not for broadcasting; check {', '.join(keys)}"
        )
    yield from _of_unused_noise(study)
    yield from _of_several_bands(servers)
    if not study.adjacent:
        yield from itertools.islice(_of_fm_neighbours(study, servers), 1)


def _band_of(site: Site) -> str | None:
    bands = (name for name, lowest, highest in BANDS_MHZ if lowest <= site.frequency_mhz <= highest)
    return next(bands, None)


def _has_land_mobile_receiver(study: Study) -> bool:
    """Whether the least level is the default one, or that of a preset for two-way voice."""
    service = study.service
    if study.talkback or service.minimum_dbm is not None:
        return False
    is_lora = (service.criterion or "").startswith("lora")
    return study.receiver.noise_dbm == DEFAULT_NOISE_DBM and not is_lora


def _land_mobile_keys(study: Study, channels: ChannelPlan) -> list[str]:
    """Those that still have a land-mobile study's value, each as the file would have it."""
    service = study.service
    keys = [*_at_defaults(study.receiver, ["height_m"]), *_at_defaults(service, [*AT_THE_MEDIAN])]
    if service.criterion:
        keys.append(f'criterion = "{service.criterion}"')
    elif channels.interferes.any() and service.required_db == _LAND_MOBILE_RATIO_DB:
        keys.append(f"required_cinr_db = {service.required_db:g}, the protection ratio")
    return keys


def _at_defaults(table: Section, keys: Sequence[str]) -> list[str]:
    defaults = {key: type(table).model_fields[key].default for key in keys}
    return [f"{key} = {value:g}" for key, value in defaults.items() if getattr(table, key) == value]


def _of_unused_noise(study: Study) -> Iterator[str]:
    receiver = study.receiver
    noise = {
        "noise_dbm": receiver.stated_noise_dbm,
        "sensitivity_dbm": receiver.sensitivity_dbm,
        "noise_figure_db": receiver.noise_figure_db,
        "environment": receiver.environment,
    }
    stated = [key for key, value in noise.items() if value is not None]
    if study.talkback:
        yield (
            "threshold_dbuv_m does not apply to talk-back, which needs each site's noise plus the "
            "required ratio; set rx_noise_dbm to change that"
        )
    elif stated:
        yield f"threshold_dbuv_m sets the least level, so {' and '.join(stated)} did not"


def _of_several_bands(servers: Sequence[Site]) -> Iterator[str]:
    frequencies_mhz = [site.frequency_mhz for site in servers]
    apart_db = 20.0 * math.log10(max(frequencies_mhz) / min(frequencies_mhz))
    if apart_db > ONE_BAND_DB:
        yield (
            "the best server is the one with the greatest received level, so its field can be up "
            f"to {apart_db:.1f} dB under that of a server on a higher frequency; map bands apart"
        )


def _of_fm_neighbours(study: Study, servers: Sequence[Site]) -> Iterator[str]:
    nearest_khz, furthest_khz = FM_NEIGHBOURS_KHZ
    takes_turns = study.service.access == "shared"
    rivals = ("interferer",) if takes_turns else ("interferer", "server")
    stations = [site for site in servers if _band_of(site) == "FM"]
    for station, other in itertools.product(stations, study.sites):
        apart_khz = round(1000.0 * abs(station.frequency_mhz - other.frequency_mhz), 3)
        if other.role in rivals and nearest_khz < apart_khz <= furthest_khz:
            yield (
                f'sites "{station.name}" and "{other.name}" are {apart_khz:g} kHz apart, but with '
                "no [adjacent] table, no site interferes with another channel"
            )
