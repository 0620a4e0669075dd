"""Edits of the area, talk-back, simulcast, subscribers and fading, with Undo, drafts and Save."""

import re

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geocov
from geocov.errors import InputError
from geocov.files.vectors import read_polygons
from geocov.planner.document import Document, draft_path
from geocov.planner.edit_kinds import EDIT
from geocov.planner.fields import settings_keys
from tests.planner.conftest import STUDY
from tests.tender import PORTABLE, with_tender

TRIANGLE = [[44.97, 9.95], [45.03, 10.0], [44.97, 10.05]]
COMMENTED = """
# Portables talk back.
[talkback]
power_w = 5
combining = "voting"

# Who is served.
[[subscribers]]
name = "Mobile"  # in vehicles
[subscribers.receiver]
gain_dbi = 3  # a whip

# Clause 4.
[[subscribers]]
name = "Pager"  # on the belt
receiver = { body_loss_db = 9 }

# What the tender asks.
[[requirements]]
name = "Everywhere"  # clause 3.1
subscriber = "mobile"
area_reliability = 0.1
"""


def do(document, action, **fields):
    document.edit(EDIT.validate_python({"action": action, **fields}))
    document.prove()
    return document.study


def change(document, table, **keys):
    return do(document, "change_settings", table=table, keys=keys)


def change_area(document, **keys):
    return do(document, "change_area", keys=keys).area


def opened(study_file, text):
    study_file.write_text(text, "utf-8")
    return Document(study_file)


def comments(text):
    return set(re.findall("# .*", text))


def test_a_group_is_retuned_as_one_and_a_site_that_joins_takes_its_channel(study_file):
    document = Document(study_file)
    do(document, "add_site", lat=45.0, lon=10.0)
    for site, keys in [
        ("A", {"simulcast": "County"}),
        ("B", {"frequency_mhz": 470}),
        ("B", {"simulcast": " county"}),
    ]:
        do(document, "change_site", site=site, keys=keys)
    assert [site.frequency_mhz for site in document.study.all_sites] == [450, 450, 450]
    do(document, "change_site", site="A", keys={"enabled": False})
    study = do(document, "change_site", site="B", keys={"frequency_mhz": 460.5})
    assert [site.frequency_mhz for site in study.all_sites] == [460.5, 460.5, 450]
    assert document.undo_label == "retune group County"
    with pytest.raises(InputError, match="frequency_mhz: must be a number"):
        do(document, "change_site", site="B", keys={"frequency_mhz": "high"})


@pytest.mark.parametrize(("column", "cell"), [("", ""), (",frequency_mhz", ",450")])
def test_retuning_a_tables_group_says_truly_whether_the_table_is_kept(study_file, column, cell):
    table = f"name,lat,lon{column}\nA,45,9.97{cell}\nB,45,10.03{cell}\n"
    study_file.with_name("sites.csv").write_text(table)
    defaults = '[site_defaults]\nheight_m = 9\nerp_w = 1\nfrequency_mhz = 450\nsimulcast = "G"\n'
    document = opened(study_file, f'sites = "sites.csv"\n{STUDY.split("[[")[0]}{defaults}')
    do(document, "change_site", site="A", keys={"frequency_mhz": 460})
    assert bool(document.save_effects()) == bool(column)
    document.save()
    assert ('"sites.csv"' in study_file.read_text()) == (not column)
    saved = geocov.Study.load(study_file)
    assert [site.frequency_mhz for site in saved.sites] == [460, 460]
    assert saved.site_defaults["frequency_mhz"] == 460


def test_a_pattern_can_be_named_only_within_a_known_file(study_file):
    document = opened(study_file, STUDY + 'antenna = "maker.txt:Panel 65"\n')
    for antenna in "maker.txt:Panel 90/12", "maker.txt":
        study = do(document, "change_site", site="A", keys={"antenna": antenna})
        assert study.site("A").antenna == antenna
    for antenna in "other.txt:Panel 65", "maker.txt:/../other.txt":
        with pytest.raises(InputError, match="only a file that"):
            do(document, "change_site", site="A", keys={"antenna": antenna})


def test_the_limit_on_delay_spread_comes_and_goes_and_leaves_a_makers_table(study_file):
    document = Document(study_file)
    assert change(document, "simulcast", max_delay_spread_us=30).simulcast.limit_us == 30
    assert change(document, "simulcast", max_delay_spread_us=None).simulcast is None
    limits = "[simulcast]\nmax_delay_spread_us = 20\nextra_signal_db = [[33, 9]]\n"
    document = opened(study_file, STUDY + limits)
    assert change(document, "simulcast", max_delay_spread_us=None).simulcast.limit_us == 33


def test_talk_back_off_and_on_keeps_its_keys_through_a_restart(study_file):
    document = opened(study_file, STUDY + COMMENTED)
    assert do(document, "switch_talkback", is_on=False).talkback is None
    document.keep_draft()
    document = Document(study_file)
    assert do(document, "switch_talkback", is_on=True) == document.saved


def test_each_fading_has_its_own_shape(study_file):
    document = Document(study_file)
    change(document, "service", fading="rice")
    change(document, "service", shape=200, interferer_shape=0)
    shapes = [
        (service.shape, service.interferer_shape)
        for fading in ("nakagami", "suzuki", "rice")
        if (service := change(document, "service", fading=fading).service)
    ]
    assert shapes == [(2, None), (None, None), (200, 0)]


def test_the_areas_forms_cover_like_ground_and_each_comes_back(study_file):
    document = Document(study_file)
    box_km2 = 0.08 * 111.1 * 0.12 * 78.8
    radius_km = change_area(document, form="radius").radius_km
    assert 2 * 3.1416 * radius_km**2 == pytest.approx(box_km2, rel=0.05)
    change_area(document, radius_km=2)
    assert change_area(document, form="centres").centres == [[45.0, 9.97], [45.02, 10.03]]
    assert change_area(document, radius_mi=1).centres
    assert change_area(document, form="radius").radius_km == 2
    assert change_area(document, form="bounds") == document.saved.area
    assert change_area(document, north=45.1).bounds == [9.94, 44.96, 10.06, 45.1]

    document = opened(study_file, re.sub("bounds.*", "radius_km = 2", STUDY))
    around_both = [9.97 - 2 / 78.8, 45.0 - 2 / 111.1, 10.03 + 2 / 78.8, 45.02 + 2 / 111.1]
    assert change_area(document, form="bounds").bounds == pytest.approx(around_both, abs=2e-3)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"action": "change_area", "keys": {"north": 44}}, "north of the south"),
        ({"action": "change_area", "keys": {"west": "left"}}, "west must be a number"),
        ({"action": "change_area", "keys": {"east": -10.06}}, "west is negative"),
        ({"action": "change_area", "keys": {"boundary": "dem.tif"}}, "only a file that"),
        ({"action": "change_area", "keys": {"crs": "dem.tif"}}, "does not change"),
        ({"action": "draw_area", "corners": TRIANGLE[:2]}, "from 3 to"),
        ({"action": "draw_area", "corners": [*TRIANGLE, [45.03, 9.95]]}, "crosses itself"),
        ({"action": "change_settings", "table": "study", "keys": {"sites": "x"}}, "only name"),
        ({"action": "change_subscriber", "number": 3, "keys": {"name": "X"}}, "been deleted"),
        ({"action": "change_subscriber", "number": 1, "keys": {"name": "pager"}}, "two subscr"),
        ({"action": "remove_subscriber", "name": "Mobile"}, 'requirements: "Everywhere"'),
    ],
)
def test_a_refused_edit_says_why_and_leaves_nothing(study_file, edit, words):
    document = opened(study_file, STUDY + COMMENTED)
    files = set(study_file.parent.iterdir())
    with pytest.raises(InputError, match=words):
        do(document, **edit)
    assert not document.has_work
    assert set(study_file.parent.iterdir()) == files


def test_each_outline_has_its_own_file_so_undo_and_a_restart_lead_to_it(study_file):
    def outline(study):
        return read_polygons(study.folder / study.area.boundary).union_all()

    document = Document(study_file)
    first = do(document, "draw_area", corners=TRIANGLE)
    do(document, "draw_area", corners=[[0.0, 179.9], [0.0, -179.9], [0.1, -179.9], [0.1, 179.9]])
    document.keep_draft()
    assert outline(Document(study_file).study).area == pytest.approx(0.02)
    assert change_area(document, boundary=first.area.boundary) == first.area
    document.save()
    saved = geocov.Study.load(study_file)
    triangle = shapely.Polygon([(lon, lat) for lat, lon in TRIANGLE])
    assert (outline(saved) ^ triangle).area < 1e-12


def test_a_subscribers_requirements_and_comments_follow_it(study_file):
    document = opened(study_file, STUDY + COMMENTED)
    do(document, "change_subscriber", number=1, keys={"name": "Car"})
    do(document, "change_subscriber", number=1, table="talkback", keys={"power_w": 25})
    do(document, "change_subscriber", number=2, table="receiver", keys={"body_loss_db": None})
    do(document, "add_subscriber")
    do(document, "change_subscriber", number=3, table="receiver", keys={"height_ft": 6})
    do(document, "switch_talkback", is_on=False)
    document.save()
    text = study_file.read_text()
    assert comments(text) == comments(STUDY + COMMENTED)
    assert 'name = "Car"  # in vehicles' in text
    assert '# What the tender asks.\n[[requirements]]\nname = "Everywhere"' in text
    assert '# Clause 4.\n[[subscribers]]\nname = "Pager"' in text
    saved = geocov.Study.load(study_file)
    assert saved.requirements[0].subscriber == "Car"
    assert saved.for_subscriber("Car").talkback.power_w == 25
    assert saved.for_subscriber("Pager").receiver == saved.receiver
    assert settings_keys(saved)["subscribers"][2]["receiver"] == {"height_m": 1.8288}


def test_a_subscriber_may_have_a_number_in_place_of_the_studys_table_of_buildings(study_file):
    document = opened(study_file, with_tender(STUDY))
    keys = {"building_loss_db": 7}
    study = do(document, "change_subscriber", number=2, table="receiver", keys=keys)
    assert study.for_subscriber(PORTABLE).receiver.building_loss_db == 7
    assert study.receiver == document.saved.receiver


def edits_of(action, **fields):
    return st.fixed_dictionaries({"action": st.just(action), **fields})


def keys_from(**choices):
    return st.sampled_from([{key: each} for key, values in choices.items() for each in values])


NUMBERS = st.integers(1, 3)
EDITS = st.one_of(
    edits_of("switch_talkback", is_on=st.booleans()),
    edits_of("add_subscriber"),
    edits_of("remove_subscriber", name=st.sampled_from(["Pager", "Car", "Subscriber 1"])),
    edits_of("change_subscriber", number=NUMBERS, keys=keys_from(name=["Car", "Pager", "Mobile"])),
    edits_of(
        "change_subscriber",
        number=NUMBERS,
        table=st.sampled_from(["receiver", "talkback", "service"]),
        keys=keys_from(gain_dbi=[1, None], height_ft=[6], power_w=[2], criterion=["p25-daq3.4"]),
    ),
    edits_of("change_area", keys=keys_from(form=["radius", "centres", "bounds"], radius_mi=[2])),
    edits_of(
        "change_settings",
        table=st.just("service"),
        keys=keys_from(fading=["rice", "suzuki"], threshold_dbuv_m=[60, None]),
    ),
    edits_of("change_settings", table=st.just("study"), keys=keys_from(units=["us", None])),
    edits_of(
        "change_settings", table=st.just("simulcast"), keys=keys_from(max_delay_spread_us=[9, None])
    ),
    edits_of(
        "change_site",
        site=st.sampled_from("AB"),
        keys=keys_from(simulcast="G", frequency_mhz=[460]),
    ),
)


@settings(max_examples=25, deadline=None)
@given(st.lists(EDITS, min_size=1, max_size=6))
def test_any_edits_outlive_a_restart_and_are_saved_with_the_comments(study_file, edits):
    draft_path(study_file).unlink(missing_ok=True)
    document = opened(study_file, STUDY + COMMENTED)
    original = document.study
    for edit in edits:
        try:
            do(document, **edit)
        except InputError:
            continue
    document.keep_draft()
    restored = Document(study_file)
    assert restored.study == document.study
    restored.save()
    assert (geocov.Study.load(study_file), restored.notice) == (document.study, "")
    has_deleted = any(edit["action"] == "remove_subscriber" for edit in edits)
    lost = comments(STUDY + COMMENTED) - comments(study_file.read_text())
    assert lost <= {"# a whip", *(["# Clause 4.", "# on the belt"] if has_deleted else [])}
    for _ in edits:
        document.undo()
    assert document.study == original
