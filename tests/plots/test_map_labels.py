"""Towns, sites, sectors, keys and outlying relief: in print, in the report and in the planner."""

import base64
import io
import itertools
import math

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imread
from matplotlib.text import Text
from selenium.webdriver import Keys
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.support.ui import Select

import geocov
from geocov.places import PLACES_CREDIT, find_places
from geocov.planner.server import running
from geocov.plots.figures import new_figure
from geocov.plots.maps import paint
from geocov.plots.shading import LOOK, ServedCells, lay_over_ground
from geocov.results import hillshade, surroundings
from geocov.results.reader import Results
from geocov.results.styles import channels, style_of
from tests import world

CREMONA = 45.133, 10.021
MAST = 45.0, 10.05
OUTLIER = 45.02, 10.26
LIMIT_US = 12
SECTORS = {"North": 0, "South-east": 120, "South-west": 240}


def coast(lat, lon):
    """With the sea to the west."""
    return np.where(lon < 9.93, 0.0, world.hills(lat, lon) / 4)


def write_study(folder, sites, **tables):
    dem = world.write_dem(folder / "dem.tif", coast, lon=10.05, size=640)
    area = {"radius_km": None, "bounds": [9.85, 44.9, 10.15, 45.17], "resolution_m": 500}
    model = {"name": "free-space"}
    return world.write_study(folder / "study.toml", dem, sites, area=area, model=model, **tables)


@pytest.fixture(scope="module")
def simulcast(tmp_path_factory):
    """Three sectors on a mast, and a site beyond the area, whose delay ends talk-out at sea."""
    folder = tmp_path_factory.mktemp("simulcast")
    sites = [
        world.site(name, *MAST, azimuth_deg=azimuth, beamwidth_deg=90, simulcast="All")
        for name, azimuth in SECTORS.items()
    ]
    sites.append(world.site("Outlier", *OUTLIER, simulcast="All"))
    tables = {"simulcast": {"max_delay_spread_us": LIMIT_US}, "talkback": {"power_w": 25}}
    geocov.write_results(write_study(folder, sites, **tables), folder / "out")
    return folder


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    """Forty-five sites, of which one is too weak to be heard."""
    folder = tmp_path_factory.mktemp("crowd")
    places = np.random.default_rng(2).uniform([44.92, 9.95], [45.15, 10.13], (45, 2))
    sites = [
        world.site(f"County water authority, tower {number}", *place, frequency_mhz=450 + number)
        for number, place in enumerate(places)
    ]
    sites[0]["erp_w"] = 1e-12
    geocov.write_results(write_study(folder, sites), folder / "out")
    return folder


def printed(folder, layer):
    with new_figure(10.5, 8.3, 50) as figure:
        axes = figure.subplots()
        paint(axes, Results.open(folder / "out"), layer, 400)
        FigureCanvasAgg(figure).draw()
    return axes


def labels_on(axes):
    return {each.get_text(): each for each in axes.texts if each.get_visible() and each.get_text()}


def check_apart(boxes, frame):
    """Boxes are left, top, right and bottom, or the same upside down."""
    for box in boxes:
        assert min(box[0] - frame[0], box[1] - frame[1], frame[2] - box[2], frame[3] - box[3]) >= 0
    for one, other in itertools.combinations(boxes, 2):
        assert min(one[2], other[2]) <= max(one[0], other[0]) or (
            min(one[3], other[3]) <= max(one[1], other[1])
        )


@pytest.mark.parametrize("study", ["simulcast", "crowd"])
def test_a_print_names_towns_and_sites_and_none_covers_another(request, study):
    folder = request.getfixturevalue(study)
    axes = printed(folder, "best_server")
    labels = labels_on(axes)
    grid = Results.open(folder / "out").grid
    col, row = grid.place(*CREMONA)
    assert labels["Cremona"].xy == pytest.approx((col / 2, (grid.height - row) / 2), abs=0.2)
    assert PLACES_CREDIT in labels
    under_the_map = {"N", "↑", "5 km"}
    shown = [label for text, label in labels.items() if text not in under_the_map]
    assert len(shown) > (55 if study == "crowd" else 15)
    check_apart([Text.get_window_extent(label).extents for label in shown], axes.bbox.extents)


def test_a_prints_key_has_every_server(crowd):
    (legend,) = printed(crowd, "best_server").figure.legends
    assert [text.get_text().split()[-1] for text in legend.get_texts()[:45]] == [
        str(number) for number in range(45)
    ]
    assert legend.figure.bbox.contains(*legend.get_window_extent().max)


def test_a_print_shows_each_sector_with_its_name_ahead_of_it(simulcast):
    axes = printed(simulcast, "reliability")
    wedges = [line.get_marker() for line in axes.lines if hasattr(line.get_marker(), "vertices")]
    for wedge, (name, azimuth_deg) in zip(wedges, SECTORS.items(), strict=True):
        ahead = np.array([math.sin(math.radians(azimuth_deg)), math.cos(math.radians(azimuth_deg))])
        assert (wedge.vertices @ ahead).max() == pytest.approx(1, abs=0.05)
        assert np.dot(labels_on(axes)[name].xyann, ahead) > 15


def test_relief_reaches_a_site_beyond_the_area_and_only_then(simulcast, crowd):
    grid, shade = Results.open(simulcast / "out").surroundings()
    cols, rows = grid.cells_at(np.array([OUTLIER[0], 45.0]), np.array([OUTLIER[1], 9.84]))
    around_site = shade[rows[0] - 2 : rows[0] + 3, cols[0] - 2 : cols[0] + 3]
    assert hillshade.WATER < around_site.min() < hillshade.LEVEL < around_site.max()
    assert around_site.max() < surroundings.UNKNOWN
    assert shade[rows[1], cols[1]] == hillshade.WATER
    assert Results.open(crowd / "out").surroundings() is None


def test_ground_with_no_terrain_is_not_taken_for_sea(tmp_path):
    sites = [world.site(), world.site("At the edge", 45.0, 10.098)]
    area = {"radius_km": None, "bounds": [9.95, 44.97, 10.02, 45.03]}
    study = world.write_study(
        tmp_path / "s.toml", world.write_dem(tmp_path / "d.tif"), sites, area=area
    )
    geocov.write_results(study, tmp_path / "out")
    _, shade = Results.open(tmp_path / "out").surroundings()
    assert (shade[:, -1] == surroundings.UNKNOWN).all()
    assert hillshade.WATER not in shade


@pytest.mark.parametrize(
    ("layer", "value", "fades"),
    [
        ("talkback_reliability", 1.0, False),
        ("expected_talkback_reliability", 1.0, False),
        ("delay_spread_us", LIMIT_US + 1, False),
        ("path_loss_db", 105, False),
        ("signal_dbm", -60, True),
    ],
)
@pytest.mark.parametrize("shade", [hillshade.WATER, hillshade.LEVEL])
def test_only_layers_of_talk_out_fade_where_that_fails(simulcast, layer, value, fades, shade):
    style = style_of(layer, Results.open(simulcast / "out").summary)
    service = ServedCells(np.array([[True, True]]), np.array([[True, False]]))
    values = np.full((1, 2), value, np.float32)
    ((served, unserved),) = lay_over_ground(values, np.uint8([[shade, shade]]), service, style)
    assert (served != unserved).any() == fades


@pytest.mark.parametrize(
    ("table", "limit_us"),
    [({"max_delay_spread_us": 20}, 20), ({"extra_signal_db": [[10, 1], [33, 9]]}, 33)],
)
def test_delay_spread_turns_dark_red_at_its_limit(simulcast, table, limit_us):
    summary = Results.open(simulcast / "out").summary
    summary = summary.model_copy(update={"settings": summary.settings | {"simulcast": table}})
    style = style_of("delay_spread_us", summary)
    values = np.arange(0.5, 80, dtype=np.float32)
    assert ((style.paint(values)[:, 1] < 60) == (values > limit_us)).all()
    assert style.note == f"Red: over the limit of {limit_us} µs"


def boxes_of(browser, selector):
    return browser.execute_script(
        """return [...document.querySelectorAll(arguments[0])]
            .map((each) => each.getBoundingClientRect())
            .filter((box) => box.width)
            .map(({left, top, right, bottom}) => [left, top, right, bottom])""",
        selector,
    )


def check_names(browser):
    (frame,) = boxes_of(browser, "#map")
    check_apart(boxes_of(browser, ".town-name, .site .name, #places-credit"), frame)
    assert browser.text("#places-credit") == PLACES_CREDIT


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map((each) => each.innerText)"
    return browser.execute_script(script, selector)


def screen(browser):
    return 255 * imread(io.BytesIO(base64.b64decode(browser.get_screenshot_as_base64())))[..., :3]


def search(browser, text):
    box = browser.find("#place-search")
    box.clear()
    box.send_keys(text, Keys.ENTER)


def centre(browser):
    return browser.execute_script(
        "const {lat, lng} = coverage.leaflet.getCenter(); return [lat, lng]"
    )


def click_middle(browser, selector):
    ((left, top, right, bottom),) = boxes_of(browser, selector)
    actions = ActionBuilder(browser, duration=0)
    actions.pointer_action.move_to_location(round((left + right) / 2), round((top + bottom) / 2))
    actions.pointer_action.click()
    actions.perform()


@pytest.mark.parametrize("width", [1280, 380])
def test_the_report_names_a_crowd_of_sites_and_keys_them_all(browser, crowd, width):
    browser.show((crowd / "out" / "report.html").as_uri(), width, 1000)
    Select(browser.find("#layer")).select_by_value("best_server")
    browser.wait_for("coverage.view.size.y === document.getElementById('map').clientHeight")
    check_names(browser)
    assert "Cremona" in texts(browser, ".town-name")
    assert len(boxes_of(browser, ".site .name")) > 12
    keys = boxes_of(browser, "#legend button")
    assert len(keys) == 45
    check_apart(keys, boxes_of(browser, "#legend ul")[0])

    last = Results.open(crowd / "out").summary.sites[-1]
    browser.find(f'#legend button[title="{last.name}"]').click()
    assert texts(browser, ".site.picked .name") == [last.name]
    browser.zoom_to(last.lat, last.lon, 13)
    check_names(browser)
    assert not browser.requests()
    assert not browser.errors()


def test_the_report_paints_each_layer_by_its_own_meaning_and_relief_beyond(browser, simulcast):
    results = Results.open(simulcast / "out")
    at_sea = 45.05, 9.87
    layers = ["reliability", "talkback_reliability", "delay_spread_us"]
    values = results.sample(layers, *np.transpose([at_sea]))
    assert values["reliability"] < 0.95 <= values["talkback_reliability"]
    browser.show((simulcast / "out" / "report.html").as_uri())
    browser.find("#towns").click()
    x, y = browser.pixel_of(*at_sea)
    for layer in layers[1:]:
        Select(browser.find("#layer")).select_by_value(layer)
        colour = results.style(layer).paint(values[layer])[0, :3]
        alpha = LOOK.opacity * LOOK.over_water
        expected = alpha * colour + (1 - alpha) * np.array(channels(LOOK.water))
        assert screen(browser)[y, x] == pytest.approx(expected, abs=3)
    assert browser.text("#legend .first-over-limit") == str(LIMIT_US)
    assert f"over the limit of {LIMIT_US} µs" in browser.text("#legend")

    x, y = browser.pixel_of(OUTLIER[0] - 0.04, OUTLIER[1])
    relief = screen(browser)[y - 10 : y + 10, x - 10 : x + 10]
    assert np.ptp(relief[..., 0]) > 3
    assert relief.mean() < 250


def test_the_report_finds_towns_and_coordinates_as_the_planner_does(browser, simulcast):
    browser.show((simulcast / "out" / "report.html").as_uri())
    for text in (
        "crémona",
        "Cremona, Italy",
        "45.05,10.1",
        "45°3'N 10°6'E",
        "E10.1 N44.95",
        "44.95 10",
    ):
        search(browser, text)
        place = find_places(text)[0]
        assert centre(browser) == pytest.approx([place.lat, place.lon], abs=1e-3)
        assert browser.text("#value-talkback_reliability").endswith("%")
    for text, answer in ("Paris", "No town on this map"), ("100, 45", "Latitude comes first"):
        search(browser, text)
        assert browser.text("#place-search-message").startswith(answer)


def test_the_map_is_painted_again_at_once_for_paper(browser, simulcast):
    browser.show((simulcast / "out" / "report.html").as_uri())
    sizes = browser.execute_script(
        """const map = document.getElementById("map");
        map.style.cssText += "flex: none; width: 402px; height: 302px";
        dispatchEvent(new Event("beforeprint"));
        return [coverage.groundCanvas, coverage.layerCanvas]
            .map(({canvas}) => [canvas.width, canvas.height]);"""
    )
    assert sizes == [[400, 300]] * 2
    check_names(browser)


def test_the_planner_tells_a_masts_sectors_apart_and_finds_places(browser, simulcast):
    with running(simulcast / "study.toml") as address:
        browser.show(address, 1280)
        browser.wait_for("coverage.surroundings && document.querySelector('.town-name')")
        check_names(browser)
        assert "Cremona" in texts(browser, ".town-name")
        mast = np.array(browser.pixel_of(*MAST))
        for name, azimuth_deg in SECTORS.items():
            click_middle(browser, f'.site[title="{name}"] .mark')
            assert browser.text(".site.selected .name") == name
            (wedge,) = boxes_of(browser, ".site.selected .aim")
            across, down = np.reshape(wedge, (2, 2)).mean(axis=0) - mast
            turn_deg = math.degrees(math.atan2(across, -down)) - azimuth_deg
            assert abs((turn_deg + 180) % 360 - 180) < 10

        search(browser, "tromso")
        browser.wait_for("document.querySelector('.towns').innerText.includes('Tromsø')")
        assert "outside the study's area" in browser.text("#place-search-message")
        assert all(request.startswith(address) for request in browser.requests())
        assert not browser.errors()


def test_the_planner_draws_a_crowds_short_links_under_a_key(browser, crowd):
    with running(crowd / "study.toml") as address:
        browser.show(address, 1280)
        browser.find("#links").click()
        browser.wait_for("document.querySelector('path.link')")
        # The 44 that hear each other need 43 to join them, and each brings two at most.
        assert 43 <= len(browser.find_all("path.link.works")) <= 43 + 2 * 44
        assert f"of {44 * 43 // 2} that work" in browser.text("#link-key")
        assert "Dashed: too weak" in browser.text("#link-key")
        assert not browser.find_all("path.link:not(.works)")
        browser.find("#site-list tbody button").click()
        assert len(browser.find_all("path.link:not(.works)")) == 44
