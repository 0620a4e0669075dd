"""Contours as an area, a zone and the ground of harm, and as lines on maps.

The ground is flat, so that each contour is a circle whose radius the curves give.
"""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geocov
from geocov.engine.opening.prepared import prepare
from geocov.plots.overlays import boundary_overlays, outlines_of
from geocov.study.contour_names import contours_named
from tests import world

OLD = world.site("Old", frequency_mhz=98.1, erp_w=100)
NEW = world.site("New", 45.0, 10.085, frequency_mhz=98.1, erp_w=0.5)
TABLES = {
    "area": {"radius_km": None, "contour": "Old", "resolution_m": 250},
    "model": {"name": "free-space"},
    "receiver": {"height_m": 9},
    "service": {"threshold_dbuv_m": 60, "required_cinr_db": 20, "outage_criterion": "separate"},
}
AROUND = {"radius_km": 7}


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("ground") / "dem.tif", world.flat, size=840)


@pytest.fixture(scope="module")
def study(dem):
    return geocov.Study.from_dict(world.settings(dem, [OLD, NEW], **TABLES))


def radius_km(erp_w, field_dbu=60, curve="F(50,50)"):
    return float(
        geocov.contour_distance_km(
            field_dbu, erp_kw=erp_w / 1000, haat_m=30, frequency_mhz=98.1, curve=curve
        )
    )


def summary_of(layers):
    return geocov.Summary.model_validate(world.summary(layers))


def spoilt_km2(contour_km, new_erp_w):
    """Within Old's contour, where New is less than 20 dB weaker in free space."""
    apart_km = world.GEOD.inv(OLD["lon"], OLD["lat"], NEW["lon"], NEW["lat"])[2] / 1000
    ratio = np.sqrt(100 * new_erp_w / OLD["erp_w"])  # of the distances to New and to Old
    apollonius = shapely.Point(apart_km / (1 - ratio**2), 0).buffer(
        ratio * apart_km / (1 - ratio**2), 256
    )
    return (apollonius & shapely.Point(0, 0).buffer(contour_km, 256)).area


@pytest.mark.parametrize(
    ("name", "site", "circle"),
    [("old", OLD, (100,)), ("New:Interference", NEW, (0.5, 40, "F(50,10)"))],
)
def test_an_area_is_the_ground_within_a_contour(study, name, site, circle):
    layers = geocov.run(study.replace(area={"contour": name}))
    _, distance_m = world.polar(layers, site["lat"], site["lon"])
    beyond_m = distance_m - 1000 * radius_km(*circle)
    inside = layers.best_server.values > 0
    assert inside[beyond_m < -2].all()
    assert not inside[beyond_m > 2].any()
    assert layers.attrs["area_km2"] == pytest.approx(np.pi * radius_km(*circle) ** 2, rel=0.01)


def test_a_contour_over_the_antimeridian_is_one_area_with_one_outline(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif", world.flat, -17.0, 179.99, size=420)
    site = OLD | {"lat": -17.0, "lon": 179.99}
    study = geocov.Study.from_dict(world.settings(dem, [site], **TABLES))
    summary = summary_of(geocov.run(study))
    assert summary.area_km2 == pytest.approx(np.pi * radius_km(100) ** 2, rel=0.01)
    (overlay,) = boundary_overlays(summary)
    (line,) = outlines_of(overlay, prepare(study).area.grid).lines
    length_km = 0.25 * shapely.LineString(line).length
    assert length_km == pytest.approx(2 * np.pi * radius_km(100), rel=0.01)


def test_a_requirement_and_its_acceptance_test_keep_to_the_contour(study):
    requirement = {"name": "Licence", "contour": "Old", "area_reliability": 0.8}
    layers = geocov.run(study.replace(area=AROUND, requirements=[requirement]))
    inside = world.polar(layers)[1] < 1000 * radius_km(100)
    (judged,) = summary_of(layers).requirements
    assert judged.achieved == pytest.approx(layers.reliability.values[inside].mean(), abs=1e-3)
    assert judged.over == 'the service contour of "Old"'

    places = geocov.plan_acceptance_test(layers, requirement="Licence", error=0.1).places
    origin = np.ones((2, len(places))) * [[OLD["lon"]], [OLD["lat"]]]
    distance_km = world.GEOD.inv(*origin, places["lon"], places["lat"])[2] / 1000
    assert 0.9 * radius_km(100) < distance_km.max() <= radius_km(100)


@pytest.mark.parametrize("area", [{}, {"radius_km": 7, "centres": [[45, 10]]}])
def test_held_ground_follows_every_change_to_the_site(study, area, tmp_path):
    pattern = tmp_path / "beam.az"
    pattern.write_text("0\n0 1\n90 0.3\n180 0.3\n270 0.3\n")
    requirement = {"name": "Licence", "contour": "Old", "area_reliability": 0.8}
    study = study.replace(area=area | {"draw_contours": True}, requirements=[requirement])
    held = geocov.HeldLosses()
    seen = [summary_of(held.run(study))]

    def check(changed):
        summary, afresh = summary_of(held.run(changed)), summary_of(geocov.run(changed))
        assert (summary.contours, summary.grid) == (afresh.contours, afresh.grid)
        assert summary.requirements == afresh.requirements != seen[-1].requirements
        seen.append(summary)

    check(study.with_site("Old", erp_w=30))
    check(study.with_site("Old", lon=10.01))
    check(study.replace(contours={"service_dbu": 65}))
    beamed = study.with_site("Old", antenna=str(pattern), azimuth_deg=0)
    check(beamed)
    pattern.write_text("0\n0 1\n90 0.9\n180 0.25\n270 0.3\n")
    check(beamed)


def test_contours_keep_to_a_renamed_site_and_refuse_to_outlive_it(study):
    requirement = {"name": "R", "contour": ["New", "old:interference"], "served_share": 0.5}
    study = study.replace(area={"draw_contours": "Old:interference"}, requirements=[requirement])
    renamed = study.with_site("Old", name="Older")
    assert (renamed.area.contour, renamed.area.draw_contours) == ("Older", "Older:interference")
    assert renamed.requirements[0].contour == ["New", "Older:interference"]
    with pytest.raises(geocov.GeocovError, match=r'\[area\] contour: the study has no site "Old"'):
        prepare(study.without_site("Old"))


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.text("ab :", min_size=1).map(lambda text: f"x{text}x"))
def test_any_sites_name_can_name_its_contours(name):
    named = contours_named([name.upper(), f"{name}:service", f"{name}:interference"], ["x", name])
    assert named == [(name, "service"), (name, "interference")]


@pytest.mark.parametrize(
    ("area", "words"),
    [
        ({"contour": "Old:coverage"}, 'give "Old" for the service contour'),
        ({"contour": []}, "must name a site's contour"),
        ({"contour": True}, "must name a site's contour"),
        ({"draw_contours": "Odl"}, 'draw_contours: the study has no site "Odl"'),
        ({"contour": "Old", "radius_km": 3}, "only one of radius_km and contour"),
    ],
)
def test_a_contour_that_is_misnamed_is_refused(study, area, words):
    with pytest.raises(geocov.GeocovError, match=words):
        prepare(study.replace(area=area))


def test_every_site_is_drawn_but_those_that_have_no_contour(study):
    study = study.with_new_site("New", name="Link", frequency_mhz=2400)
    summary = summary_of(geocov.run(study.replace(area={"draw_contours": True})))
    drawn = {each.name: len(each.shapes) for each in boundary_overlays(summary)}
    assert drawn == {"Service contours": 2, "Interference contours": 2}
    assert any('contour of "Link" and 1 more are not drawn' in text for text in summary.warnings)


def test_harm_within_an_incumbents_contour_is_one_command(dem, tmp_path):
    density = np.full((400, 400), 50, "float32")
    people = world.write_raster(tmp_path / "people.tif", density, 9.85, 45.15)
    stronger = world.site("Stronger", 45.0, 10.05, frequency_mhz=104.1, erp_w=1000)
    tables = TABLES | {"area": {"radius_km": 1, "resolution_m": 100}}
    tables["demand"] = {"population": str(people), "per_km2": True}
    sites = [OLD | {"role": "interferer"}, NEW, stronger]
    path = world.write_study(tmp_path / "study.toml", dem, sites, **tables)
    figures = world.command_json("coordinate", path, "--site", "New", "--contour", "Old")
    (harm,) = figures["contours"]
    assert figures["within"] == ["Old:service"]
    assert harm["served_before_km2"] == pytest.approx(np.pi * radius_km(100) ** 2, rel=0.01)
    assert harm["lost_km2"] == pytest.approx(spoilt_km2(radius_km(100), 0.5), rel=0.03)
    assert harm["population_lost"] == pytest.approx(50 * harm["lost_km2"], rel=0.01)


def test_harm_within_a_contour_takes_interferers_at_their_own_time(study):
    far = study.with_site("New", lon=11.2, erp_w=50_000, height_m=300)
    far = far.replace(terrain={"missing": "sea"}, area={"resolution_m": 500})
    lost_km2 = {}
    for percent in 50, 1:
        model = {"name": "itm", "interferer_time_percent": percent}
        impact = geocov.coordinate(far.replace(model=model), "New")
        assert impact.to_dict()["interferer_time_percent"] == percent
        lost_km2[percent] = impact.contours.lost_km2.item()
    assert lost_km2[1] > lost_km2[50] + 10


def test_servers_that_take_turns_are_not_taken_to_be_harmless(study):
    with pytest.raises(geocov.GeocovError, match="would take turns with the incumbents"):
        geocov.coordinate(study.replace(service={"access": "shared"}), "New")


@pytest.mark.parametrize(
    ("area", "ground"), [(AROUND, {"contour": "Old"}), ({"contour": "Old"}, {})]
)
def test_the_optimiser_protects_the_ground_within_a_contour(study, area, ground):
    optimize = {
        "adjust": {"erp_w": [0.01, 0.9]},
        "protect": [{"site": "Old", "max_loss_km2": 2} | ground],
    }
    result = geocov.optimize(study.replace(area=area, optimize=optimize))
    (neighbour,) = result.neighbours.itertuples()
    assert neighbour.ground_km2 == pytest.approx(np.pi * radius_km(100) ** 2, rel=0.01)
    assert neighbour.lost_km2 <= 2
    assert spoilt_km2(radius_km(100), result.study.site("New").erp_w) < 2.2


def test_the_optimiser_refuses_ground_that_it_would_move(study):
    study = study.replace(optimize={"adjust": {"erp_w": [0.1, 200]}})
    with pytest.raises(geocov.GeocovError, match=r'contour of "Old" would move .* locked'):
        geocov.optimize(study)
    assert (
        geocov.optimize(study.replace(optimize={"locked": ["Old"]})).study.site("Old").erp_w == 100
    )
