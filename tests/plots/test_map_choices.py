"""A map's own extent, thresholds and colours, and the placing of its labels."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Annotation, Text

import geocov
from geocov.plots.figures import new_figure
from geocov.plots.labels import label_place, shortened
from geocov.plots.map_choices import chosen_style, window_of
from geocov.plots.maps import View, paint
from geocov.results.reader import Results
from geocov.results.styles import style_of
from tests import world


@pytest.mark.parametrize(("side_in", "all_fit"), [(8, True), (2, False)])
def test_labels_cover_no_label_and_no_marker(side_in, all_fit):
    places = np.random.default_rng(1).normal(0.5, 0.1, (40, 2))
    with new_figure(side_in, side_in, 72) as figure:
        axes = figure.subplots()
        for number, place in enumerate(places):
            label_place(axes, f"Hilltop {number}", tuple(place))
        FigureCanvasAgg(figure).draw()
    shown = [each for each in axes.texts if isinstance(each, Annotation) and each.get_visible()]
    boxes = [Text.get_window_extent(each) for each in shown]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert not any(box.count_contains(axes.transData.transform(places)) for box in boxes)
    assert (len(shown) == 40) == all_fit
    apology = "" if all_fit else f"Labels left out for want of room: {40 - len(shown)}"
    assert axes.texts[0].get_text() == apology


@given(st.text(" ab", max_size=60))
def test_a_shortened_name_fits(name):
    assert len(shortened(name, 20)) <= 20
    assert len(name) > 20 or shortened(name, 20) == name


def test_an_extent_shows_the_same_cells_at_the_same_places(result):
    results = Results.open(result)
    window = window_of(results.grid, [9.99, 44.99, 10.02, 45.01])
    images = []
    for view in View(), View(window):
        with new_figure(4, 4) as figure:
            axes = figure.subplots()
            paint(axes, results, "signal_dbm", 1000, view=view)
        images.append(np.asarray(axes.images[0].get_array()))
    assert np.array_equal(images[0][window.slices], images[1])
    assert axes.images[0].get_extent() == pytest.approx([*axes.get_xlim(), *axes.get_ylim()])
    height_m = world.GEOD.inv(10, 44.99, 10, 45.01)[2]
    assert 0 <= 1000 * np.ptp(axes.get_ylim()) - height_m < 3 * 60


@pytest.mark.parametrize("thresholds", [[90, 97], [0.97, 0.9]])
def test_thresholds_and_colours_make_the_bands(result, thresholds):
    style = chosen_style(Results.open(result), "reliability", thresholds, ["red", "#0000ff"])
    assert style.labels == ("< 90", "90 to 97", "≥ 97")
    painted = style.paint(np.float32([0.89, 0.9, 0.97])).tolist()
    assert (painted[0][3], *painted[1:]) == (0, [255, 0, 0, 255], [0, 0, 255, 255])


def test_green_is_called_served_only_if_the_target_is_a_threshold(result):
    results = Results.open(result)
    assert chosen_style(results, "reliability", [80, 95], None).note == "Green: served"
    assert not chosen_style(results, "reliability", [80, 90], None).note


def test_heights_are_banded_in_feet_with_us_units(result):
    summary = Results.open(result).summary
    style = style_of("height_for_sight_m", summary.model_copy(update={"settings": {"units": "us"}}))
    assert style.unit == "ft"
    assert style.labels[style.bands(np.float32([10.0]))[0] - 1] == "30 to 60"


def test_the_command_takes_them_all(result, tmp_path):
    options = "--title", "North end", "--extent", "9.99,44.99,10.02,45.01", "--layer", "signal_dbm"
    bands = "--thresholds", "-100,-85", "--colours", "viridis"
    assert not world.command("map", result, "-o", tmp_path / "m.svg", *options, *bands).returncode
    picture = (tmp_path / "m.svg").read_text(encoding="utf-8")
    assert all(words in picture for words in ("North end", "−100 to −85", "Over the whole area"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"extent": [45, 10, 46, 11]}, "outside the results"),
        ({"extent": [10, 45, 9]}, "not 3 numbers"),
        ({"extent": [10, 46, 11, 45]}, "west, south, east, north"),
        ({"thresholds": [90, 90]}, "must all differ"),
        ({"thresholds": [-100, -90]}, "in per cent"),
        ({"thresholds": [1], "layer": "best_server"}, "takes no thresholds"),
        ({"colours": ["red", "blue"]}, "7 bands"),
        ({"colours": "grene"}, "is no colour"),
        ({"subscriber": "Mobile"}, "these results have none"),
    ],
)
def test_bad_choices_are_refused(result, tmp_path, options, message):
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.draw_map(result, tmp_path / "m.png", **options)
