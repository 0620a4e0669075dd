import contextlib

import geopandas
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.radiation import Antennas
from geocov.files.tables.numbers import parse_degrees
from tests import world

EXPECTED = {
    "name": "Peñón",
    "lat": 37.5,
    "lon": -122.2525,
    "height_ft": 100,
    "frequency_mhz": 450.125,
    "erp_w": 50,
}
HEADER = "name,lat,lon,height_ft,frequency_mhz,erp_w\n"


def load(path, **tables):
    return geocov.Study.from_dict({"terrain": {"source": "dem"}, "sites": str(path), **tables})


def keys(study):
    return study.sites[0].model_dump(exclude_defaults=True)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "Peñón,37.5,-122.2525,100,450.125,50",
        "Our sites\n\nSite Name;Latitude;Long;Antenna Height (ft);Freq (MHz);ERP "
        "(Watts)\n;;;;;\nPeñón;37,5;-122,2525;100;450,125;50",
        'SITE,LAT,LNG,AGL,Frequency,ERP\nPeñón,37°30\'N,"122°15\'09"" W",100 ft,450.125,50W',
        "Label\tY\tX\tHeight AGL [feet]\tTX Frequency (kHz)\tERP W\tOwner\nPeñón\t37 30 0\tW122 "
        "15.15\t100\t450125\t50\tus",
        "Name,Lat Deg,Lat Min,Lat Sec,Longitude (W),Ht "
        "ft,Freq,erp_w\nPeñón,37,30,,122.2525,100,450.125 MHz,50",
    ],
)
def test_tables_as_people_write_them(tmp_path, text):
    (tmp_path / "s.csv").write_text(text, encoding="cp1252")
    assert keys(load(tmp_path / "s.csv")) == pytest.approx(EXPECTED)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Provenance", "on a cover sheet"])
    sheet = book.create_sheet("Sites")
    for row in (
        ["Title"],
        [],
        [None, *EXPECTED],
        [None, "Peñón", "37,5", *list(EXPECTED.values())[2:]],
    ):
        sheet.append(row)
    book.save(tmp_path / "s.xlsx")
    assert keys(load(tmp_path / "s.xlsx")) == EXPECTED
    sheet["G4"] = "=25*2"
    book.save(tmp_path / "s.xlsx")
    with pytest.raises(geocov.GeocovError, match=r'"Sites" row 4.*=25\*2'):
        load(tmp_path / "s.xlsx")


@pytest.mark.parametrize(("name", "crs"), [("s.geojson", 4326), ("s.gpkg", 32610), ("s.kml", 4326)])
def test_vector_files(tmp_path, name, crs):
    columns = {name: [value] for name, value in EXPECTED.items()}
    points = geopandas.points_from_xy(columns.pop("lon"), columns.pop("lat"))
    geopandas.GeoDataFrame(columns, geometry=points, crs=4326).to_crs(crs).to_file(
        tmp_path / name, driver="KML" if name == "s.kml" else None
    )
    assert keys(load(tmp_path / name)) == pytest.approx(EXPECTED)


def test_defaults_fill_what_a_site_lacks(tmp_path):
    (tmp_path / "s.csv").write_text("name,lat,lon,height_ft\nA,1,2,100\nB,1,2,\n")
    defaults = {"height_m": 20, "frequency_mhz": 150, "erp_w": 5}
    sites = load(tmp_path / "s.csv", site_defaults=defaults).sites
    assert [(site.height_ft, site.height_m, site.erp_w) for site in sites] == [
        (100, None, 5),
        (None, 20, 5),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            HEADER.replace("height_ft", "Height") + "A,1,2,30,450,5",
            'line 2: Height "30" has no unit',
        ),
        (HEADER.replace("frequency_mhz", "Freq") + "A,1,2,30,450000,5", "has no unit"),
        (HEADER + "A,1,2,30 m,450,5", "another unit than its heading"),
        (HEADER + "A,-122,37,30,450,5", "line 2.*swapped"),
        (HEADER + "A,37 W,122 N,30,450,5", "swapped"),
        (HEADER + "A,37 61 0,2,30,450,5", "under 60"),
        (HEADER + "A,1,-2 E,30,450,5", "both a minus sign and E"),
        (HEADER + "A,1,2,30,450,5\nB,1,2,30,,5", "line 3: frequency_mhz: is required"),
        (HEADER, "no sites"),
        (HEADER + "A,1,2,30,450,5\n" * 5001, "limit of 5,000"),
    ],
    ids=lambda value: value[-20:],
)
def test_doubt_names_the_row_and_cause(tmp_path, text, message):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(geocov.GeocovError, match=message):
        load(tmp_path / "s.csv")


@given(
    st.integers(0, 179),
    st.integers(0, 59),
    st.integers(0, 599),
    st.sampled_from("EW"),
    st.sampled_from(
        [
            "{d}°{m}'{s}\"{h}",
            "{h} {d} {m} {s}",
            "{d}-{m}-{s} {h}",
            "{sign}{d}:{m}:{s}",
            "{d}d{m}m{s}s{h}",
            "{sign}{d}º {m}′ {s}″",
        ]
    ),
)
def test_angles(d, m, tenths, h, style):
    text = style.format(d=d, m=m, s=tenths / 10, h=h, sign="-" * (h == "W"))
    assert parse_degrees(text, "EW") == pytest.approx(
        (d + m / 60 + tenths / 36_000) * (-1 if h == "W" else 1)
    )


@given(st.text("0123456789 .,-°'\"NSEWdme", max_size=14))
def test_any_text_is_an_angle_or_is_refused(text):
    with contextlib.suppress(ValueError):
        assert np.isfinite(parse_degrees(text, "NS"))


@pytest.mark.parametrize(("written", "lon"), [("74 15 0", -74.25), ("350", 10), ("-10.5", 10.5)])
def test_splat_longitudes_are_west_and_heights_in_feet(tmp_path, written, lon):
    (tmp_path / "a.qth").write_text(f"A\n-33.5\n{written}\n100\n")
    (tmp_path / "splat.lrp").write_text("15\n0.005\n301\n146.5 ; MHz\n5\n1\n0.5\n0.5\n47 dBm\n")
    site = load(tmp_path).sites[0]
    assert (site.lat, site.lon, site.height_ft, site.frequency_mhz, site.eirp_dbm) == (
        -33.5,
        lon,
        100,
        146.5,
        47,
    )


def test_a_real_splat_site(real):
    site = load(real("antennas/wnju-dt.qth")).sites[0]
    assert (site.lat, site.lon) == pytest.approx((40.802222, -74.246389), abs=1e-6)
    assert (site.height_m, site.erp_w, site.polarization) == (98.5, 650_000, "horizontal")
    assert site.antenna.endswith("wnju-dt.az")


def radiation(tmp_path, **site):
    study = geocov.Study.from_dict(
        world.settings("dem", [world.site(erp_w=None, **site)]), tmp_path
    )
    return Antennas(study, Provenance()).radiation(study.sites[0])


@pytest.mark.parametrize(
    "power",
    [
        {"erp_kw": 0.1},
        {"erp_dbm": 50},
        {"eirp_w": 164.059},
        {"eirp_dbw": 22.15},
        {"power_w": 10, "gain_dbd": 13, "line_loss_db": 3},
        {"power_dbm": 40, "gain_dbi": 12.15},
        {"power_dbw": 10, "antenna": "a.msi"},
    ],
)
def test_power_in_every_form(tmp_path, power):
    (tmp_path / "a.msi").write_text("GAIN 10\nHORIZONTAL 1\n0 0\nVERTICAL 1\n0 0\n")
    assert radiation(tmp_path, **power).eirp_dbm == pytest.approx(52.15, abs=1e-4)


def test_power_into_the_feeder_needs_a_gain(tmp_path):
    with pytest.raises(geocov.GeocovError, match=r'"A".*needs gain_dbi'):
        radiation(tmp_path, power_w=10)


def test_heights_in_every_form(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif", lambda lat, lon: world.flat(lat, lon) + 378)
    expected = world.run(dem).signal_dbm
    for height in (
        {"height_amsl_m": 408},
        {"height_ft": 30 / 0.3048},
        {"height_amsl_ft": 408 / 0.3048},
    ):
        np.testing.assert_allclose(
            world.run(dem, [world.site(height_m=None, **height)]).signal_dbm, expected, atol=1e-4
        )
    with pytest.raises(geocov.GeocovError, match=r"348\.0 m under the ground"):
        world.run(dem, [world.site(height_m=None, height_amsl_m=30)])
