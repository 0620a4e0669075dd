"""The presets' levels, and the pairs that each rule tests and bars."""

from pathlib import Path

import numpy as np
import pandas
import pytest

import geocov
from geocov.errors import InputError
from tests.stations import at, found, names, study

BOTH = {("A", "B"), ("B", "A")}
FM = {"erp_w": 6000, "frequency_mhz": 98.1, "contour_haat_m": 100}


def radii_km(contours, site="A"):
    return [each.distances_km[0] for each in contours.contours if each.site == site]


def test_land_mobile_contours_are_those_of_the_fccs_program():
    frequencies_mhz = {"150-174": 155, "220-222": 221, "421-512": 460, "800": 858, "700": 770}
    table = pandas.read_csv(Path(__file__).parent / "reference" / "land_mobile_contours.csv")
    for row in table.itertuples():
        site = at("A", frequency_mhz=frequencies_mhz[row.band_mhz], erp_w=row.erp_w)
        contours = found(site, haat_m=row.haat_m, band="uhf" if row.band_mhz == "700" else None)
        assert radii_km(contours) == pytest.approx([row.service_km, row.interference_km], abs=1e-3)
        levels_dbu = [each.level_dbu for each in contours.contours]
        assert levels_dbu == [row.service_dbu, row.interference_dbu]


@pytest.mark.parametrize("frequency_mhz", [42, 770])
def test_a_band_whose_curves_have_no_source_must_be_named(frequency_mhz):
    with pytest.raises(InputError, match=r'site "A": no source .* give band'):
        found(at("A", frequency_mhz=frequency_mhz))
    [site] = found(at("A", frequency_mhz=frequency_mhz, contour_band="uhf")).sites
    assert site.changed == ("band",)


def test_a_band_that_is_named_for_one_site_is_pointed_out_on_another():
    sites = at("A", frequency_mhz=770), at("B", frequency_mhz=155)
    [warning] = found(*sites, band="uhf").warnings
    assert warning.startswith('site "B": band names other curves')


def test_a_band_with_no_preset_needs_a_rule_or_its_own_levels():
    site = at("A", frequency_mhz=146)
    with pytest.raises(InputError, match=r"no preset .* band .* service_dbu and correction_db"):
        found(site)
    borrowed = found(site, rule="90.187")
    assert "not made for that frequency" in borrowed.warnings[0]
    own = found(site, band="high-vhf", service_dbu=37, correction_db=9)
    assert radii_km(own) == radii_km(borrowed)[:1] == pytest.approx([21.604], abs=1e-3)


def test_a_sites_keys_lie_over_the_studys():
    own = {"contour_interference_dbu": 39, "contour_correction_db": 0}
    contours = found(
        at("A"),
        at("B", 300, **own),
        service_dbu=48,
        interference_dbu=30,
        interference_curve="F(50,50)",
    )
    keys = {"erp_kw": 0.1, "haat_m": 60, "band": "uhf"}
    assert radii_km(contours) == pytest.approx(geocov.contour_distance_km([57, 39], **keys), 1e-4)
    assert radii_km(contours, "B") == pytest.approx([15.95, radii_km(contours)[1]], abs=1e-3)


@pytest.mark.parametrize(
    ("rule", "frequency_mhz", "low_km", "high_km"),
    [
        ("22.537", 152, [19.70, 51.70], [35.87, 82.53]),
        ("22.567", 152, [25.50, 62.13], [46.43, 99.36]),
        ("22.567", 454, [19.82, 54.50], [33.75, 83.17]),
        ("22.567-betrs", 454, [40, 144.77], [40, 195.33]),
        ("22.911", 880, [26.50], [44.10]),
        ("22.911-gulf", 880, [54.77], [85.84]),
    ],
)
def test_part_22s_formulas(rule, frequency_mhz, low_km, high_km):
    for haat_m, erp_w, expected_km in (100, 100, low_km), (200, 500, high_km):
        contours = found(
            at("A", frequency_mhz=frequency_mhz, erp_w=erp_w), rule=rule, haat_m=haat_m
        )
        assert radii_km(contours) == pytest.approx(expected_km, abs=0.006)


def test_a_formula_has_floors_and_is_linear_between_eight_radials():
    site = at("A", frequency_mhz=152, beamwidth_deg=90, front_to_back_db=40, azimuth_deg=0)
    distances_km = found(site, rule="22.537", haat_m=5).contour("A").distances_km
    ahead_km, aside_km, behind_km = 1.243 * 30**0.4 * (100 / 10 ** np.array([0, 0.3, 2.7])) ** 0.2
    assert distances_km[[0, 45, 180]] == pytest.approx([ahead_km, aside_km, behind_km], abs=1e-3)
    assert distances_km[345] == pytest.approx((2 * ahead_km + aside_km) / 3, abs=1e-3)
    small = found(at("A", frequency_mhz=880, erp_w=0.01), rule="22.911-unserved", haat_m=1)
    assert radii_km(small) == [5.4]


def test_betrs_is_protected_by_its_own_formula():
    betrs = at("B", 170, contour_rule="22.567-betrs", incumbent=True)
    [pair] = found(at("A"), betrs, rule="22.567", haat_m=100).overlaps
    assert (pair.curve, pair.clearance_km) == ("22.567(g)", pytest.approx(-14.77, abs=0.01))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rule": "22.567", "service_dbu": 40}, "by formula, so it cannot have service_dbu"),
        ({"rule": "73.215"}, "rule 73.215 is not for 450 MHz"),
        ({"rule": "22.567", "adjacent_dbu": 40}, "by formula"),
        ({"rule": "custom", "service_dbu": 40}, "correction_db"),
        ({"rule": "90.178"}, 'did you mean "90.187"'),
        ({"correction_db": -9}, "must be at least 0"),
    ],
)
def test_settings_that_cannot_hold_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        found(at("A"), **keys)


@pytest.mark.parametrize(
    ("widths_khz", "reach_khz"),
    [((None, None), 7.5), ((6.25, 25), 15), ((6.25, 12.5), 7.5), ((6.25, 6.25), 5)],
)
def test_90_187_tests_by_the_channels_widths(widths_khz, reach_khz):
    for offset_khz, expected in (reach_khz, BOTH), (reach_khz + 0.1, set()):
        second = {"frequency_mhz": 450 + offset_khz / 1000, "contour_channel_khz": widths_khz[1]}
        contours = found(at("A", contour_channel_khz=widths_khz[0]), at("B", 50, **second))
        assert (names(contours.overlaps), contours.warnings) == (expected, ())


def test_an_incumbent_is_protected_and_its_own_overlaps_stand():
    sites = at("A"), at("B", 50, incumbent=True), at("C", 70, incumbent=True)
    public_safety = found(*sites)
    assert names(public_safety.overlaps) == {("A", "B")}
    assert names(public_safety.allowed_overlaps) == {("B", "A")}
    assert names(public_safety.clearances) == {("A", "C")}
    assert [site.max_erp_w is None for site in public_safety.sites] == [False, True, True]
    assert names(found(*sites, both_ways=True).overlaps) == BOTH


@pytest.mark.parametrize("key", ["simulcast", "contour_group"])
def test_sites_of_one_group_are_not_tested(key):
    contours = found(at("A", **{key: "County"}), at("B", 20, **{key: "county"}), at("C", 75))
    assert names(contours.overlaps) == {("B", "C"), ("C", "B")}


def test_receivers_and_sites_that_are_off_have_no_contours():
    contours = found(at("A"), at("B", 5, role="receiver"), at("C", 9, enabled=False))
    assert [site.site for site in contours.sites] == ["A"]
    assert (contours.overlaps, contours.least_clearance_km) == ((), None)


def test_90_621_takes_an_incumbent_at_1000_w_and_passes_113_km():
    def pair(apart_km):
        keys = {"frequency_mhz": 858, "erp_w": 500}
        return found(at("A", **keys), at("B", apart_km, incumbent=True, **keys), haat_m=305)

    near, short, far = pair(80), pair(112), pair(114)
    protected_km = geocov.contour_distance_km(49, erp_kw=1, haat_m=305, band="uhf")
    assert radii_km(near, "B")[0] == pytest.approx(protected_km, abs=1e-3)
    assert "needs a waiver" in near.warnings[0]
    assert "the table of 90.621(b)(4) governs" in short.warnings[0]
    assert names(short.overlaps) == {("A", "B")}
    assert (far.overlaps, names(far.allowed_overlaps)) == ((), BOTH)


def test_npspac_has_a_level_for_the_next_channel_and_90_621_says_that_it_has_none():
    sites = at("A", frequency_mhz=852.0), at("B", 45, frequency_mhz=852.0125)
    assert [pair.interference_dbu for pair in found(*sites, rule="npspac").overlaps] == [25, 25]
    regional, untested = found(*sites).warnings
    assert "a region's plan governs" in regional
    assert untested.startswith('"A" and "B": near in frequency, but not tested')


@pytest.mark.parametrize(
    ("fm_class", "protected_dbu"), [(None, 60), ("A", 60), ("B1", 57), ("B", 54)]
)
def test_fms_interfering_level_follows_from_its_victim(fm_class, protected_dbu):
    victims = [
        at(
            f"V{apart}",
            1,
            **FM | {"frequency_mhz": 98.1 + 0.2 * apart},
            fm_class=fm_class,
            incumbent=True,
        )
        for apart in range(5)
    ]
    pairs = [pair for pair in found(at("A", **FM), *victims).overlaps if pair.interferer == "A"]
    levels_db = {pair.victim: pair.interference_dbu - protected_dbu for pair in pairs}
    assert levels_db == {"V0": -20, "V1": -6, "V2": 40, "V3": 40}
    assert {pair.service_dbu for pair in pairs} == {protected_dbu}


def test_a_class_a_stations_four_contours():
    others = [at(f"V{n}", 400, **FM | {"frequency_mhz": 98.1 + 0.2 * n}) for n in (1, 2)]
    assert radii_km(found(at("A", **FM), *others)) == pytest.approx(
        [28.29, 86.66, 43.74, 2.75], abs=0.006
    )


@pytest.mark.parametrize(
    ("keys", "rule", "expected"),
    [
        ({}, "73.215", BOTH),
        ({"frequency_mhz": 90.1}, "73.509", BOTH),
        ({"frequency_mhz": 90.1, "fm_class": "D"}, "73.509", {("A", "B")}),
        ({"contour_rule": "74.1204"}, "74.1204", {("A", "B")}),
    ],
)
def test_which_fm_rules_test_both_ways(keys, rule, expected):
    channel = {"frequency_mhz": (FM | keys)["frequency_mhz"]}
    contours = found(at("A", **FM | keys), at("B", 100, **FM | channel, incumbent=True))
    assert names(contours.overlaps) == expected
    assert {pair.rule for pair in contours.overlaps} == {rule}


def test_sites_with_a_level_in_the_step_are_named_together():
    [warning] = found(*(at(name, frequency_mhz=98.1) for name in "AB"), service_dbu=90).warnings
    assert warning.startswith('sites "A", "B": the service contour lies in the step')


def test_a_translator_owes_lp100_nothing_at_400_khz():
    low_power = at("B", 1, frequency_mhz=98.5, fm_class="LP100", incumbent=True)
    assert found(at("A", **FM, contour_rule="74.1204"), low_power).pairs_tested == 0


def test_a_station_at_its_class_maximum():
    site = at("A", frequency_mhz=98.1, fm_class="C2", at_class_maximum=True, beamwidth_deg=60)
    assert found(site).contour("A").distances_km == pytest.approx(52.20, abs=0.005)
    with pytest.raises(InputError, match="at_class_maximum needs an fm_class"):
        study(at("A", at_class_maximum=True))


@pytest.mark.parametrize(
    ("frequency_mhz", "band", "levels_dbu"),
    [(57, "low-vhf", [28, 43, 35]), (195, "high-vhf", [36, 48, 43]), (479, "uhf", [41, 51, 48])],
)
def test_televisions_levels_and_its_floor(frequency_mhz, band, levels_dbu):
    keys = {"erp_kw": 0.1, "haat_m": 30.5, "band": band, "curve": "F(50,90)"}
    for rule, level_dbu in zip([None, "tv-low-power", "73.625"], levels_dbu, strict=True):
        contours = found(at("A", frequency_mhz=frequency_mhz), rule=rule, haat_m=10)
        expected_km = geocov.contour_distance_km(level_dbu, **keys)
        assert radii_km(contours) == pytest.approx([expected_km], abs=1e-3)


def test_television_is_tested_only_with_a_level_and_says_so():
    sites = at("A", frequency_mhz=533), at("B", 20, frequency_mhz=533)
    assert "not tested" in found(*sites).warnings[0]
    tested = found(*sites, interference_dbu=26)
    assert (names(tested.overlaps), tested.warnings) == (BOTH, ())
