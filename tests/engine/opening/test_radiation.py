import numpy as np
import pytest

import geocov
from geocov.analysis.optimization.design import Networks, changed
from geocov.engine.opening.equipment import open_equipment
from geocov.engine.opening.prepared import prepare
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.radiation import Antennas
from tests import designs, world
from tests.antenna.makers import write_pafx

SECTOR = {"beamwidth_deg": 90, "vertical_beamwidth_deg": 8, "azimuth_deg": 200}


def study(dem, **keys):
    return geocov.Study.from_dict(world.settings(dem, [world.site(**keys)], area={"radius_km": 2}))


def skyward(**keys):
    warnings = open_equipment(study("dem.tif", **keys)).provenance.warnings
    return " ".join(text for text in warnings if "points up at the sky" in text)


@pytest.mark.parametrize(
    ("tilts", "told"),
    [
        ({"downtilt_deg": -4}, "4.0° above level, and is 3.0 dB down"),
        ({"electrical_downtilt_deg": -2}, "electrical_downtilt_deg = -2"),
        ({"downtilt_deg": -6, "electrical_downtilt_deg": 2}, "4.0° above level"),
        ({"downtilt_deg": -2, "electrical_downtilt_deg": 6}, ""),
        ({"downtilt_deg": 4}, ""),
        ({}, ""),
    ],
)
def test_a_negative_tilt_that_raises_the_beam_is_pointed_out(tilts, told):
    warning = skyward(**SECTOR, **tilts)
    assert told in warning
    assert bool(warning) == bool(told)


@pytest.mark.parametrize(
    ("file_deg", "site_deg", "is_told"),
    [(-8, 0, True), (-8, 9, False), (-2, 0, False), (8, 0, False)],
)
def test_a_file_that_raises_the_beam_is_pointed_out(tmp_path, file_deg, site_deg, is_told):
    path = write_pafx(tmp_path / "a.pafx", {"ElectricalTiltDegrees": file_deg})
    warning = skyward(antenna=str(path), azimuth_deg=10, downtilt_deg=site_deg)
    assert ("8.0° above level, and is 2.0 dB down" in warning) == bool(warning) == is_told


def test_an_omni_tipped_south_does_not_point_up(tmp_path):
    (tmp_path / "a.el").write_text("5 180\n-10 0.1\n0 1\n90 0.1")
    assert not skyward(antenna=str(tmp_path / "a.el"))


def test_a_retuned_site_takes_the_pattern_of_its_new_channel(tmp_path):
    wide = {"MeasurementFrequencyMHz": 449}
    narrow = {"MeasurementFrequencyMHz": 452, "steepness": 2, "BoresightGain": 13}
    keys = {"antenna": str(write_pafx(tmp_path / "a.pafx", wide, narrow)), "azimuth_deg": 0}
    dem = world.write_dem(tmp_path / "dem.tif", world.flat)
    before = study(dem, erp_w=None, power_w=10, **keys)
    after = before.with_site("A", frequency_mhz=451)
    held = geocov.HeldLosses()
    first = held.run(before)
    with pytest.warns(geocov.GeocovWarning, match="traced at a nearby frequency"):
        second = held.run(after)
    np.testing.assert_allclose(second.signal_dbm, geocov.run(after).signal_dbm, atol=0.05)
    azimuth, distance = world.polar(first)
    right = (azimuth % 360 > 5) & (azimuth % 360 < 170) & (distance > 500) & (distance < 1800)
    change_db = (second.signal_dbm - first.signal_dbm).values[right]
    expected_db = 3 - azimuth[right] % 360 / 10 - 20 * np.log10(451 / 450)
    np.testing.assert_allclose(change_db, expected_db, atol=0.02)
    antennas = Antennas(before, Provenance())
    assert antennas.channels_alike(before.sites[0], [449, 450, 451, 452]) == [449, 450]


def test_a_listed_site_chooses_its_pattern_by_tilt_or_by_name(tmp_path):
    tilted = {"ElectricalTiltDegrees": 8, "BoresightGain": 7}
    write_pafx(tmp_path / "a.pafx", {}, tilted, {"BoresightGain": 3})
    sites = [
        world.site("Tilted", antenna="a.pafx", electrical_downtilt_deg=8),
        world.site("Named", 45.01, antenna="a.pafx:P2", electrical_downtilt_deg=5),
    ]
    keys = world.settings("dem.tif") | {"sites": designs.table(tmp_path, sites, "sites.csv")}
    radiations = open_equipment(geocov.Study.from_dict(keys)).radiations
    assert [each.net_gain_dbi for each in radiations] == pytest.approx([9.15, 5.15])


def test_the_optimiser_sees_each_channels_own_pattern(tmp_path):
    weak = {"MeasurementFrequencyMHz": 450, "BoresightGain": -20}
    strong = {"MeasurementFrequencyMHz": 455, "BoresightGain": 0}
    antenna = str(write_pafx(tmp_path / "a.pafx", weak, strong))
    site = world.site(erp_w=None, power_w=0.2, antenna=antenna, azimuth_deg=0)
    dem = world.write_dem(tmp_path / "dem.tif")
    channels_mhz = [450, 451, 452, 455]
    plain = designs.study(dem, [site])
    networks = Networks(plain, prepare(plain).landscape, channels_mhz)
    retuned = [changed(plain.sites[0], frequency_mhz=each) for each in channels_mhz]
    assert [networks.mid_band(each).frequency_mhz for each in retuned] == [451, 451, 451, 455]
    result = designs.optimize(dem, [site], optimize={"channels_mhz": channels_mhz})
    assert result.study.sites[0].frequency_mhz == 455
