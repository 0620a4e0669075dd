import pytest

import geocov
from geocov.engine.opening.equipment import TALK_BACK_IS_OVER_NOISE, open_equipment
from tests import world

PAIR = [world.site(), world.site("B", 45.01)]
APART = [world.site(), world.site("B", 45.01, frequency_mhz=450.0125)]
FILTER = {"spectrum": "c4fm", "filter_bandwidth_khz": 5.5}
TALKBACK = {"power_w": 4}
MINIMUM = {"outage_criterion": "separate", "minimum_dbm": -90}
NOISE = {"noise": {"mean_dbw": -150}}
FIGURE = {"noise_figure_db": 7, "bandwidth_khz": 12}


def warnings_of(sites=None, **tables):
    study = geocov.Study.from_dict(world.settings("dem", sites, **tables))
    return "\n".join(open_equipment(study).provenance.warnings)


def group(*keys):
    return [world.site(f"S{n}", **{"simulcast": "G"} | each) for n, each in enumerate(keys)]


@pytest.mark.parametrize(
    ("key", "value", "with_effect"),
    [
        ("launch_delay_us", 50, {"simulcast": "G"}),
        ("front_to_back_db", 10, {"beamwidth_deg": 90}),
        ("duty_cycle", 0.5, {"frequency_mhz": 450}),
    ],
)
def test_a_site_key_that_needs_another(key, value, with_effect):
    def with_keys(**keys):
        return warnings_of([world.site(), world.site("B", **{"frequency_mhz": 460} | keys)])

    assert f'site "B": {key} does not change the map' in with_keys(**{key: value})
    assert key not in with_keys(**{key: value}, **with_effect)


@pytest.mark.parametrize(
    ("key", "value", "without", "needs"),
    [
        ("rx_gain_dbi", 10, {}, {"talkback": TALKBACK}),
        ("rx_noise_dbm", -110, {}, {"talkback": TALKBACK}),
        ("spectrum", "fm5", {}, {"adjacent": FILTER}),
        ("ground", "sea", {"model": {"name": "free-space"}}, {}),
    ],
)
def test_a_site_key_that_needs_a_table(key, value, without, needs):
    sites = [site | {key: value, "gain_dbi": 0} for site in APART]
    assert f'site "A" and 1 more: {key} does not' in warnings_of(sites, **without)
    assert key not in warnings_of(sites, **needs)


@pytest.mark.parametrize(
    ("sites", "tables", "message"),
    [
        (None, {"service": MINIMUM, "talkback": TALKBACK}, "minimum_dbm does not apply to talk"),
        (None, {"service": MINIMUM, "receiver": {"sensitivity_dbm": -119}}, "sensitivity_dbm did"),
        (None, {"background": NOISE, "talkback": TALKBACK}, "[background] does not apply"),
        (None, {"background": NOISE, "receiver": FIGURE | {"environment": "city"}}, "twice"),
        (None, {"background": {"noise": {"mean_dbw": 20}}}, "check the signs"),
        (None, {"receiver": {"sensitivity_dbm": -137, "bandwidth_khz": 125}}, "under the thermal"),
        (None, {"service": {"diversity": "s+i"}}, "diversity was not used"),
        (None, {"service": {"seed": 3}}, "seed was not used"),
        (None, {"service": {"correlation": 0.5}}, "correlation was not used"),
        (None, {"service": {"access": "shared"}}, "access was not used"),
        (None, {"service": {"sigma_by_class_db": {"forest": 7, "Forest": 8}}}, "a class twice"),
        (None, {"area": {"layer": "a"}}, "layer was not used"),
        (
            None,
            {"model": {"name": "p1812"}, "clutter": {"source": "c", "table": "fcc-tv"}},
            "table",
        ),
        (PAIR, {"adjacent": FILTER}, "[adjacent] was not used"),
        (APART, {"adjacent": FILTER, "receiver": FIGURE}, "12 kHz wide for noise, but 5.5"),
        (group({}, {"duty_cycle": 0.2}), {}, "all take the greatest, 1"),
        (group({}, {}, {"simulcast": "H"}), {}, 'group "H" has only site "S2"'),
        ([world.site(), world.site("B", role="receiver")], {}, 'site "B": erp_w does not'),
    ],
)
def test_settings_that_are_idle_or_at_odds(sites, tables, message):
    assert message in warnings_of(sites, **tables)


def test_settings_that_work_together_are_told_only_what_talk_back_leaves_out():
    sites = [*group({"launch_delay_us": 5}, {}), world.site("C", frequency_mhz=450.0125)]
    warnings = warnings_of(
        [site | {"rx_gain_dbi": 5, "duty_cycle": 0.5} for site in sites],
        simulcast={"max_delay_spread_us": 30},
        talkback=TALKBACK,
        adjacent=FILTER,
        receiver={"sensitivity_dbm": -119, "bandwidth_khz": 5.5},
        service={"criterion": "p25-daq3.4", "method": "monte-carlo", "seed": 2},
    )
    assert warnings == TALK_BACK_IS_OVER_NOISE
