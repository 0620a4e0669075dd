"""Site tables in the shapes that registers, clubs and Google Earth give them."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov.study.sites.files import read_places, read_sites


@pytest.fixture
def read(tmp_path):
    def read(headings, *rows, name="s.csv", **options):
        lines = [f"Lat;Lon;{headings}", *(f"50.5;8.25;{row}" for row in rows)]
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return read_sites([name], tmp_path, **options)

    return read


def keys(site_files, index=0):
    site = dict(site_files.sites[index][1])
    assert (site.pop("lat"), site.pop("lon")) == (50.5, 8.25)
    if site["name"].startswith("Site "):
        del site["name"]
    return site


def names(site_files):
    return [site["name"] for _, site in site_files.sites]


@pytest.mark.parametrize(
    ("headings", "row", "expected"),
    [
        ("Site Height (m);Mast (m)", "612;24", {"height_m": 24}),
        ("Station height [m];Antenna height [m]", "612;24", {"height_m": 24}),
        ("Site Height (m)", "612", {}),
        ("Site Height AMSL (m);Tower Height (ft)", "612;80", {"height_ft": 80}),
        ("Height above sea level (m);Mast height (m)", "612;24", {"height_m": 24}),
        ("Height (m);Antenna Height (m)", "612;24", {"height_m": 24}),
        ("Tower Height (m);Height (m)", "60;24", {"height_m": 24}),
        ("Structure Height (m);Antenna Height AMSL (m)", "60;640", {"height_amsl_m": 640}),
        ("Height (m);Height (ft)", "24;79", {"height_m": 24}),
        ("AntennaHeightM;txPowerW", "24;5", {"height_m": 24, "power_w": 5}),
        ("Antennenhöhe (m);Fréquence (MHz)", "24;98.1", {"height_m": 24, "frequency_mhz": 98.1}),
        ("Height;Tower;Ground", "24 m AGL;lattice;612", {"height_m": 24}),
        ("Ant Hgt;Units;ERP;Units", "80;feet;7;dBW", {"height_ft": 80, "erp_dbw": 7}),
        ("Frequency Unit;Frequency", "kHz;162550", {"frequency_mhz": 162.55}),
        ("EIRP;EIRP_UNIT", "500;mW", {"eirp_w": 0.5}),
        ("Unit;ERP (W)", "Fire;4", {"erp_w": 4}),
        ("Power (mW)", "25", {"power_w": 0.025}),
        ("ERP (MW)", "500", {"erp_w": 0.5}),
        ("Max. e.r.p. (kW)", "2", {"erp_kw": 2}),
        ("Max ERP (W);ERP (W)", "500;200", {"erp_w": 200}),
        ("Power;ERP (W);Gain", "solar;20;6", {"erp_w": 20}),
        ("ERP (W);ERP (dBW)", "50;17", {"erp_w": 50}),
        ("ERP (W);Tx Power (W);Gain (dBd)", "-;10;3", {"power_w": 10, "gain_dbd": 3}),
        ("Duty cycle (%)", "1", {"duty_cycle": 0.01}),
        ("Duty", "30%", {"duty_cycle": 0.3}),
        ("Duty cycle percent", "0,5 %", {"duty_cycle": 0.005}),
        ("duty_cycle", "0.5", {"duty_cycle": 0.5}),
        ("Input Freq;Output Freq", "145.1;145.7", {"frequency_mhz": 145.7}),
        ("Output;Input", "145.7;145.1", {"frequency_mhz": 145.7}),
        ("Rx (MHz);Tx (MHz)", "145.1;145.7", {"frequency_mhz": 145.7}),
        ("Output (W)", "25", {}),
        ("Band;Freq", "70cm;439.1", {"frequency_mhz": 439.1}),
        ("Band", "GSM 900", {"frequency_mhz": 900}),
        ("Band", "n258", {}),
        ("BAND;TX;RX", "2M;145.7;145.1", {"frequency_mhz": 145.7}),
        ("Band;Sendefrequenz", "2m;145.7", {}),
        ("Tower Height (m);Ant Ctr (m)", "60;24", {}),
        ("Antenna (mAGL);Azimuth (°T)", "24;90", {"height_m": 24, "azimuth_deg": 90}),
        ("Height (');Role", "80;ROUTER", {"height_ft": 80}),
        ("Azimuth;Beamwidth;Tilt;Pol;Simulcast", "ND;n/a;–;NULL;none", {}),
        ("Bearing;M Tilt", "SW;2°", {"azimuth_deg": 225, "downtilt_deg": 2}),
        ("Polarisation;Antenna Pattern", "RHCP;Omni", {"polarization": "vertical"}),
        ("Station Type", "R", {"role": "receiver"}),
        ("Station Type", "T", {}),
        ("azimuth_de;polarizati", "10;H", {"azimuth_deg": 10, "polarization": "horizontal"}),
        ("Name;Callsign", "NA;X1", {"name": "NA"}),
        ("Name;Callsign", "-;X1", {"name": "X1"}),
        ("Notes;Notes;Status", "a;b;0", {}),
    ],
)
def test_a_row_gives_what_a_person_reads_in_it(read, headings, row, expected):
    assert keys(read(headings, row)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("headings", "row", "message"),
    [
        ("Height (m);Mast (m)", "612;24", 'may be the ground.*--column height="Mast'),
        ("Height (m);Height (ft)", "24;24", "different values.*--column height_m="),
        ("Mast Height", "24", 'no unit.*--column height_m="Mast Height"'),
        ("ERP (MW)", "1", "milliwatts or megawatts"),
        ("ERP (W);ERP unit", "1;kW", "another unit"),
        ("ERP;ERP unit", "1;hp", "cannot be in hp"),
        ("Power (W);Gain (dB)", "1;6", "cannot be in db.*gain_dbi"),
        ("Duty cycle", "30", "share from 0 to 1"),
        ("Freq (MHz)", "453.1, 453.6", "not a number"),
        ("Freq (MHz)", "9" * 5000, "not a number"),
    ],
    ids=lambda value: value[:20],
)
def test_doubt_is_refused_with_its_line(read, headings, row, message):
    with pytest.raises(geocov.GeocovError, match=f"line 2: .*{message}"):
        read(headings, row)


@pytest.mark.parametrize(
    ("headings", "row", "columns", "expected"),
    [
        ("H1;Height (m)", "24;612", {"height_m": "h1"}, {"height_m": 24}),
        ("H (ft);Antenna Height (m)", "80;5", {"height_m": "H (ft)"}, {"height_ft": 80}),
        ("H (ft)", "80", {"height": "H (ft)"}, {"height_ft": 80}),
        ("P;ERP (W)", "20;5", {"eirp_dbm": "P"}, {"eirp_dbm": 20}),
        ("Gain (dB)", "6", {"gain_dbd": "Gain (dB)"}, {"gain_dbd": 6}),
        ("F", "162550", {"frequency_khz": "F"}, {"frequency_mhz": 162.55}),
        ("Name;Ort", "x;Berg", {"name": "Ort"}, {"name": "Berg"}),
    ],
)
def test_a_named_column_has_no_rivals(read, headings, row, columns, expected):
    assert keys(read(headings, row, columns=columns)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"hieght_m": "H"}, 'did you mean "height_m"'), ({"height_m": "G"}, 'no column "G".*H')],
)
def test_a_mistake_in_naming_a_column(read, columns, message):
    with pytest.raises(geocov.GeocovError, match=message):
        read("H", "24", columns=columns)


def test_a_missing_column_is_named_with_its_likely_heading(read):
    table = "Freq;ERP (W);Hoogte;Owner", "450;5;24;us"
    with pytest.raises(geocov.GeocovError, match=r'the height.*height_m = "Hoogte" under'):
        read(*table, defaults=[])
    assert '"Hoogte" holds it' in read(*table, defaults=["height_ft"]).warnings[-1]


def test_namesakes_are_told_apart(read):
    site_files = read(
        "Call;Freq;Az;Notes",
        *("K1;151;;a", "K1;152;;b", "K1;152;;again", "K2;151;0;", "k2;151;180;"),
    )
    assert names(site_files) == ["K1 151 MHz", "K1 152 MHz", "K2 0°", "k2 180°"]
    assert "repeat an earlier site were not used: line 4" in site_files.warnings[0]
    pins = read("Name;Height (m)", "Pin;1", "Pin;2", "Pin (1);3")
    assert names(pins) == ["Pin (2)", "Pin (3)", "Pin (1)"]


@pytest.mark.parametrize(
    ("heading", "on", "off"),
    [("Enabled", "1", "0"), ("Status", "Granted", "Expired"), ("Disabled", "no", "yes")],
)
def test_a_site_out_of_service_is_left_out_and_named(read, heading, on, off):
    site_files = read(f"Name;{heading}", f"A;{off}", f"B;{on}")
    assert names(site_files) == ["B"]
    assert site_files.warnings[0].endswith("out of service were not used: line 2")


def test_a_code_for_an_antenna_is_no_file(read):
    site_files = read("Name;Antenna", "A;DA", "B;OD", "C;a.msi")
    assert ["antenna" in site for _, site in site_files.sites] == [False, False, True]
    assert '"DA" is no pattern file' in site_files.warnings[0]
    assert keys(read("Antenna", "OD", defaults=["antenna"])) == {"beamwidth_deg": 360}


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("relativeToGround", {"height_m": 45}),
        ("absolute", {"height_amsl_m": 45}),
        ("clampToGround", {}),
    ],
)
def test_a_pin_of_google_earth(tmp_path, mode, expected):
    (tmp_path / "p.kml").write_text(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark><name>Berg</name>'
        f"<Point><altitudeMode>{mode}</altitudeMode><coordinates>8.25,50.5,45</coordinates></Point>"
        "</Placemark><Placemark><LineString><coordinates>8,50 9,51</coordinates></LineString>"
        "</Placemark></Document></kml>"
    )
    site_files = read_sites(["p.kml"], tmp_path)
    assert keys(site_files) == {"name": "Berg", **expected}
    assert "(1 LineString): feature 2" in site_files.warnings[0]


def test_a_waypoints_elevation_is_no_mast(tmp_path):
    (tmp_path / "w.gpx").write_text(
        '<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">'
        '<wpt lat="50.5" lon="8.25"><ele>612</ele><name>Berg</name></wpt></gpx>'
    )
    assert keys(read_sites(["w.gpx"], tmp_path)) == {"name": "Berg"}


@pytest.mark.parametrize("name", ["~sites.csv", "sites [old].csv"])
def test_odd_file_names(read, name):
    assert names(read("Name", "A", name=name)) == ["A"]


def test_places_have_heights_and_gains(tmp_path):
    (tmp_path / "p.csv").write_text("Name,Lat,Lon,Height (ft),Gain (dBd)\nA,1,2,100,3\n,3,4,,\n")
    first, second = read_places(tmp_path / "p.csv").places
    assert first == pytest.approx(("A", 1, 2, 30.48, 5.15))
    assert second == ("2", 3, 4, None, None)


CELLS = st.sampled_from(["", "-", "A", "A", "0", "1", "12.5", "#5", '"', '"x', 'y"', "a,b", "Name"])


@given(st.lists(st.tuples(CELLS, CELLS, CELLS), min_size=1, max_size=7))
def test_every_row_becomes_a_site_a_warning_or_an_error(tmp_path, rows):
    lines = [f"{name},{on},50.5,8.25,{note}" for name, on, note in rows]
    (tmp_path / "s.csv").write_text("\n".join(["Name,Enabled,Lat,Lon,Notes", *lines]))
    try:
        site_files = read_sites(["s.csv"], tmp_path)
    except geocov.GeocovError as error:
        refusal = str(error)
    else:
        refusal = ""
    if refusal:
        assert re.search(r"line \d", refusal)
        return
    texts = [place for place, _ in site_files.sites]
    texts += [warning for warning in site_files.warnings if re.search("not used|skipped", warning)]
    listings = [listing for text in texts for listing in re.findall(r"line ([\d, ]+)$", text)]
    numbers = sorted(int(number) for listing in listings for number in listing.split(","))
    assert numbers == list(range(2, len(rows) + 2))
