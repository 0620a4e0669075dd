"""The forms in which a receiver's noise can be given."""

import math

import pytest

import geocov
from geocov.engine.opening.equipment import open_equipment
from geocov.engine.opening.service import site_receiver
from tests import world


def equipment(receiver, service, **tables):
    keys = world.settings("dem", receiver=receiver, service=service, **tables)
    return open_equipment(geocov.Study.from_dict(keys))


def floor_dbm(receiver, service):
    opened = equipment(receiver, service)
    return opened.receiver.threshold_dbm(opened.channels.noise[0].median_dbm)


@pytest.mark.parametrize(
    ("receiver", "service", "expected_dbm"),
    [
        ({"sensitivity_dbm": -119}, {}, -119),
        ({"sensitivity_dbm": -119}, {"criterion": "p25-static"}, -119),
        ({"sensitivity_dbm": -119}, {"criterion": "p25-daq3.4"}, -119 - 7.6 + 17.7),
        ({"sensitivity_dbm": -119, "sensitivity_cinr_db": 4}, {"required_cinr_db": 20}, -103),
        ({"sensitivity_dbm": -133}, {"criterion": "lora-sf11-250"}, -133),
        ({}, {"criterion": "lora-sf12-125"}, -137),
        ({"noise_figure_db": 3}, {"criterion": "lora-sf7-500"}, -174 + 57 + 3 - 7.5),
        ({}, {"criterion": "lora-sf7-15.6"}, -173.98 + 41.93 + 6 - 7.5),
        ({}, {"criterion": "lora-sf8-15.6"}, -173.98 + 41.93 + 6 - 10),
        ({"noise_dbm": -100}, {"criterion": "lora-sf12-125"}, -120),
    ],
)
def test_the_least_level_that_gives_service(receiver, service, expected_dbm):
    assert floor_dbm(receiver, service) == pytest.approx(expected_dbm, abs=0.02)


def test_man_made_noise_adds_to_that_which_a_sensitivity_implies():
    receiver = {"sensitivity_dbm": -110, "bandwidth_khz": 10, "environment": "city"}
    outside_dbm = -173.975 + 40 + 76.8 - 27.7 * math.log10(450)
    noise_dbm = 10 * math.log10(10 ** (-12.7) + 10 ** (outside_dbm / 10))
    assert floor_dbm(receiver, {}) == pytest.approx(noise_dbm + 17, abs=0.01)


def test_sites_listen_with_the_same_sensitivity():
    keys = world.settings("dem", receiver={"sensitivity_dbm": -119}, talkback={"power_dbm": 30})
    study = geocov.Study.from_dict(keys)
    at_site = site_receiver(study, study.sites[0], 30.0, None)
    assert (at_site.gain_dbi, at_site.threshold_dbm(at_site.noise_dbm(450))) == (2.15, -119)


@pytest.mark.parametrize(
    ("receiver", "service", "message"),
    [
        ({"sensitivity_dbm": -119, "noise_dbm": -124}, {}, "only one of"),
        ({"sensitivity_dbm": -119, "environment": "city"}, {}, "needs bandwidth_khz"),
        ({"sensitivity_cinr_db": 4}, {}, "needs sensitivity_dbm"),
        ({"noise_figure_db": 5}, {}, "go together"),
        ({"bandwidth_khz": 125}, {"criterion": "lora-sf9-250"}, "is for 250 kHz"),
    ],
)
def test_forms_that_are_at_odds_are_refused(receiver, service, message):
    with pytest.raises(geocov.GeocovError, match=message):
        equipment(receiver, service)
