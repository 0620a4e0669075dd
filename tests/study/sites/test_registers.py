"""Invented rows in the layouts of real registers and radios."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov.study.schema import origin_of
from geocov.study.sites.files import read_places, read_sites

PLAIN = "Name,Lat,Lon,Height (m),Freq (MHz),ERP (W)"


@pytest.fixture
def load(tmp_path):
    def load(*lines, name="s.csv", **tables):
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        keys = {"terrain": {"source": "dem"}, "sites": name, **tables}
        return geocov.Study.from_dict(keys, tmp_path)

    return load


def sites(study, *names):
    return [tuple(getattr(site, name) for name in names) for site in study.sites]


def said(study):
    return "\n".join(origin_of(study).warnings)


def advised(message):
    """The first column that a message says how to name."""
    return dict([re.search(r'--column (\w+)="([^"]+)"', str(message)).groups()])


def plain_rows(count):
    return [f"S{n},45.{n:03}1,10.5,30,450.5,50" for n in range(count)]


DEFAULTS = {"site_defaults": {"height_m": 30, "erp_w": 50}}


@pytest.mark.parametrize(
    "header",
    [
        "Channel Name,Rx Frequency,Tx Frequency,Power,Zone Skip",
        "Channel Name,Receive Frequency,Transmit Frequency,Transmit Power,Scan List",
        "Name,RX Freq [MHz],TX Freq [MHz],Tx Power,Tone Mode,Skip",
    ],
)
def test_a_repeater_transmits_where_a_radio_receives(load, header):
    rows = [
        "48.5,9.1,Berg TG1,\t439.10000,\t431.50000,Master",
        "48.5,9.1,Berg TG2,\t439.10000,\t431.50000,5W",
        "0,0,Simplex,145.5,145.5,P2",
        "0.128,0.0336,Hotspot,433.5,433.5,P2",
    ]
    study = load(f"Latitude,Longitude,{header}", *rows, **DEFAULTS)
    assert sites(study, "name", "frequency_mhz", "erp_w") == [("Berg TG1", 439.1, 50)]
    assert "were skipped: line 4, 5" in said(study)


def test_tx_and_rx_of_no_known_list_are_asked_about(load):
    lines = "Lat,Lon,Tx Freq,Rx Freq", "48.5,9.1,431.5,439.1"
    study = load(*lines, **DEFAULTS)
    assert study.sites[0].frequency_mhz == 431.5
    answered = load(*lines, columns=advised(said(study)), **DEFAULTS)
    assert answered.sites[0].frequency_mhz == 439.1
    assert "user's radio" not in said(answered)


@pytest.mark.parametrize("columns", [{}, {"erp_kw": "ERP", "height_amsl_m": "RCAMSL"}])
def test_tvstudy(load, columns):
    study = load(
        "tvstudy v2",
        "FacID,Site,Call,Ch,Lat,Lon,RCAMSL,HAAT,ERP,DA,Rot,Tilt,,0,180,,Az,FV,Az,FV",
        "1,0,KXXX,14,40.25,105.5,2500.0,300.0,15.0,DA,120.0,0.5,,1.0,0.5,,5,0.9,15,0.8,25,0.7",
        "2,0,KYYY,6,13.5,-144.75,300.0,200.0,2.5,ND,,0.0,,,,,,,,",
        columns=columns,
    )
    assert sites(
        study, "name", "lon", "frequency_mhz", "height_amsl_m", "erp_kw", "azimuth_deg"
    ) == [
        ("KXXX", -105.5, 473, 2500, 15, 120),
        ("KYYY", 144.75, 85, 300, 2.5, None),
    ]
    assert re.search(r"directional \(DA\).*line 3", said(study))


def test_the_post_auction_list_is_in_ddmmss(load):
    study = load(
        "FacID,Site,Call,Ch,PC,Lat,Lon,RCAMSL,ERP,Az",
        "1,,WXXX,7,30,404530,740560,500,34,",
        "2,2,KXXX,36,9,373000,1221500,300,5,90",
    )
    assert sites(study, "name", "frequency_mhz") == [("WXXX", 177), ("KXXX", 605)]
    assert sites(study, "lat", "lon") == [
        pytest.approx((40 + 45.5 / 60, -74.1)),
        pytest.approx((37.5, -122.25)),
    ]


def test_a_white_space_list_has_0_for_not_known(load):
    study = load(
        "uid,channel,erp_watts,rcamsl_meters,rcagl_meters,latitude,longitude",
        "KXXX,20,900.0,58.0,0.0,37.5,-122",
        "KYYY,21,900.0,58.0,40.0,37.5,-122",
        "KZZZ,22,0.000,58.0,40.0,37.5,-122",
    )
    assert sites(study, "name", "frequency_mhz", "height_amsl_m", "height_m") == [
        ("KXXX", 509, 58, None),
        ("KYYY", 515, None, 40),
    ]
    assert re.search('0 under "erp_watts" were skipped.*line 4', said(study))


@pytest.mark.parametrize(
    ("row", "defaults", "expected", "words"),
    [
        ("A,45,10,0,450,5", {}, (0, 5), "on the ground"),
        ("A,45,10,0,450,5", {"height_m": 25}, (25, 5), "default is used"),
        ("A,45,10,9,450,0 W", {"erp_w": 7}, (9, 7), "default is used"),
    ],
)
def test_a_lone_0(load, row, defaults, expected, words):
    study = load(PLAIN, row, site_defaults=defaults)
    assert sites(study, "height_m", "erp_w") == [expected]
    assert words in said(study)


def test_0_dbw_is_a_power(load):
    assert load(PLAIN.replace("(W)", "(dBW)"), "A,45,10,9,450,0").sites[0].erp_dbw == 0


def fm_row(call, service, status, erps, heights):
    return (
        f"|{call} |99.1  MHz |{service} |256 |ND |H |B |- |{status} |TOWN |CA |US |BLH-1 "
        f"|{erps[0]}  kW |{erps[1]}  kW |140.0 |140.0 |1 |N |37 |30 |36.0 |W |122 |15 |0.0 "
        f"|RADIO, INC. | 0.00 km | 0.00 mi | 45.00 deg |{heights[0]} m|{heights[1]} m|- | m|"
    )


def test_fm_query(load):
    study = load(
        fm_row("KXXX", "FM", "LIC", ("12.", "12."), ("150.", "150.0")),
        fm_row("KXXX", "FS", "LIC", ("1.", "1."), ("90.", "90.0")),
        fm_row("KXXX", "FM", "CP", ("20.", "20."), ("150.", "150.0")),
        fm_row("KYYY", "FM", "LIC", ("-", "0.91"), ("0.0", "260.7")),
        name="fmq.txt",
    )
    assert sites(study, "name", "frequency_mhz", "erp_kw", "height_amsl_m", "azimuth_deg") == [
        ("KXXX", 99.1, 12, 150, None),
        ("KYYY", 99.1, 0.91, 260.7, None),
    ]
    assert sites(study, "lat", "lon")[0] == pytest.approx((37.51, -122.25))
    assert "not used: line 2, 3" in said(study)


@pytest.mark.parametrize("entries", ["device_details.csv", ["site.csv", "device_details.csv"]])
def test_acma_devices_are_joined_to_their_sites(load, tmp_path, entries):
    (tmp_path / "site.csv").write_text(
        "SITE_ID,LATITUDE,LONGITUDE,NAME,ELEVATION\n7,-33.5,151.25,Knob,300\n8,-34,150,Other,9\n"
    )
    study = load(
        "LICENCE_NO,FREQUENCY,DEVICE_TYPE,TRANSMITTER_POWER,TRANSMITTER_POWER_UNIT,SITE_ID,HEIGHT,"
        "TILT,EIRP,EIRP_UNIT",
        "1/1,438525000,T,50,W,7,20,2,83,W",
        "1/1,433525000,R,,,7,20,,0,W",
        "2/1,150000000,T,50,W,,20,,83,W",
        name="device_details.csv",
        sites=entries,
    )
    assert sites(study, "name", "role", "lat", "lon", "height_m", "eirp_w") == [
        ("Knob 438.525 MHz", "server", -33.5, 151.25, 20, 83),
        ("Knob 433.525 MHz", "receiver", -33.5, 151.25, 20, None),
    ]
    assert '"TILT" does not say which sign is down' in said(study)
    assert tmp_path / "site.csv" in origin_of(study).site_files


def test_an_ised_sector_stays_a_sector(load):
    study = load(
        "licence_number,latitude,longitude,structure_height,tx_frequency,rx_frequency,tx_power,"
        "tx_ant_height,tx_ant_gain,tx_line_loss,tx_ant_horiz_beamwidth,tx_ant_vert_beamwidth,"
        "tx_ant_azimuth,tx_ant_elevation_angle",
        "L1,45.3,-75.9,35,1967.5,1887.5,43,30,17,2,65,7,120,-4",
    )
    assert study.sites[0].model_dump(exclude_defaults=True) == {
        **{"name": "L1", "lat": 45.3, "lon": -75.9, "frequency_mhz": 1967.5, "height_m": 30},
        **{"power_dbm": 43, "gain_dbi": 17, "line_loss_db": 2, "azimuth_deg": 120},
        **{"downtilt_deg": 4, "beamwidth_deg": 65, "vertical_beamwidth_deg": 7},
    }


def test_ofcom(load):
    study = load(
        "Site,NGR,Site Height,In-Use Ae Ht,In-Use ERP Total,Freq.",
        'Down,TQ 300 800,110,45,"9.549,926",225.648',
        'Moor,TQ 400 900,210,30,"0.250,000",222.064',
    )
    assert sites(study, "height_m", "erp_kw", "frequency_mhz") == [
        (45, 9.549926, 225.648),
        (30, 0.25, 222.064),
    ]


def test_a_frequency_is_not_misread_for_another_columns_comma(load):
    study = load("NGR;Height (m);ERP (W);Freq (MHz)", "TQ 300 800;45;9.549,926;225.648")
    assert sites(study, "erp_w", "frequency_mhz") == [(9549.926, 225.648)]


def test_repeaterbook(load):
    usual = {"Rptr ID": "1", "Input Freq": "144.57", "Lat": "44.5", "Long": "-123.25"}
    results = [
        usual | {"Frequency": "145.170", "Callsign": call, "Operational Status": on, "Precise": "0"}
        for call, on in (("N1X", "On-air"), ("N2X", "Off-air"))
    ]
    study = load(json.dumps({"count": 2, "results": results}), name="r.json", **DEFAULTS)
    assert sites(study, "name", "lat", "lon", "frequency_mhz") == [("N1X", 44.5, -123.25, 145.17)]
    assert "approximate: record 1" in said(study)


def test_radio_mobiles_units(tmp_path):
    (tmp_path / "unit.csv").write_text("u1;52.25;5.5;12;10.00;Toren;2m;JO22SG;31U E1 N2;''\n")
    assert read_places(tmp_path / "unit.csv").places == [("Toren", 52.25, 5.5, None, None)]


def test_polarization_as_splat_numbers_it(load):
    study = load(f"{PLAIN},Pol", "A,45,10,9,450,5,0", "B,45,10,9,451,5,1")
    assert sites(study, "polarization") == [("horizontal",), ("vertical",)]


def test_stations_that_differ_only_in_an_unread_column_are_kept(load):
    lines = "Ref,Kanal,Lat,Lon", "X1,29,45,10", "X2,38,45,10", "X2,38,45,10"
    study = load(*lines, site_defaults={"height_m": 9, "erp_w": 5, "frequency_mhz": 500})
    assert len(study.sites) == 2
    assert "repeat an earlier site were not used: line 4" in said(study)


@pytest.mark.parametrize(
    ("lines", "name", "expected"),
    [
        (("Lat,Lon,Freq", "373000,1221500,450"), "lon", -122.25),
        (("Lat,Lon,Channel", "45,10,201"), "frequency_mhz", 88.1),
        (("Lat,Lon,Freq,Power", "45,10,450,High"), "erp_w", 50),
        (("Lat,Lon,Freq,Az,Az", "45,10,450,20,200"), "azimuth_deg", 20),
        (("Lat,Lat,Lon,Freq", "45,46,10,450"), "lat", 45),
    ],
)
def test_an_errors_advice_works_when_it_is_followed(load, lines, name, expected):
    with pytest.raises(geocov.GeocovError) as refusal:
        load(*lines, **DEFAULTS)
    study = load(*lines, columns=advised(refusal.value), **DEFAULTS)
    assert sites(study, name) == [(expected,)]


@pytest.mark.parametrize(
    ("lines", "name", "expected"),
    [
        (("Lat,Lon,Freq,Tilt", "45,10,450,-4"), "downtilt_deg", 4),
        (("Lat,Lon,Freq,State", "37.5,122.25,450,CA"), "lon", -122.25),
    ],
)
def test_a_warnings_advice_works_when_it_is_followed(load, lines, name, expected):
    study = load(*lines, columns=advised(said(load(*lines, **DEFAULTS))), **DEFAULTS)
    assert sites(study, name) == [(expected,)]
    assert "--column" not in said(study)


@pytest.mark.parametrize(
    ("odd", "reason"),
    [
        ("X,45,10,tall,450,5", "not a number"),
        ("X,45,10,30,450,-5", "erp_w: must be more"),
        ("X,45,10,,450,5", "needs a height"),
        ("X,95,200,30,450,5", "no place"),
        ("X,Y,45,10,30,450,5", "more values"),
        ("X\x0bY,45,10,30,450,5", "control characters"),
    ],
)
def test_an_odd_row_is_skipped_only_if_it_is_rare(load, odd, reason):
    study = load(PLAIN, odd, *plain_rows(9))
    assert [site.name for site in study.sites] == [f"S{n}" for n in range(9)]
    assert re.search(f"skipped 1 of 10 rows.*line 2 .*{reason}", said(study))
    with pytest.raises(geocov.GeocovError, match=f"line 2: .*{reason}.*too short"):
        load(PLAIN, odd, *plain_rows(3))
    with pytest.raises(geocov.GeocovError, match=r"5 of 25 rows.*line 2, 3, 4, 5, 6"):
        load(PLAIN, *(f"{n}{odd}" for n in range(5)), *plain_rows(20))


def test_rows_with_no_place_do_not_make_faults_look_rare(load):
    placeless = [f"P{n},,,30,450,5" for n in range(50)]
    with pytest.raises(geocov.GeocovError, match="too short"):
        load(PLAIN, "X,45,10,tall,450,5", *plain_rows(1), *placeless)


def test_one_stray_comma_does_not_put_other_numbers_in_doubt(load):
    rows = [row.replace(",50", ",1.250") for row in plain_rows(20)]
    assert load(PLAIN, 'X,45,10,"30,5",450,5', *rows).sites[1].erp_w == 1.25


@given(st.lists(st.sampled_from(["5", "5", "5", "0", "", "x", "-1"]), min_size=1, max_size=4))
def test_no_row_of_a_register_is_lost_unnamed(load, powers):
    odd = [f"X{n},46,10,30,450,{power}" for n, power in enumerate(powers)]
    study = load(PLAIN, *odd, *plain_rows(40))
    listings = re.findall(r"line (\d+(?:, \d+)*)", said(study))
    named = {int(line) for listing in listings for line in listing.split(",")}
    assert named == {line for line, power in enumerate(powers, 2) if power != "5"}
    assert len(study.sites) == 40 + powers.count("5")


def costs(tmp_path, *cells, lat="45.5"):
    rows = [f"K{n};{lat};10;{cell}" for n, cell in enumerate(cells)]
    (tmp_path / "k.csv").write_text("\n".join(["name;lat;lon;cost", *rows]), encoding="utf-8")
    return read_sites(["k.csv"], tmp_path, with_costs=True).costs


@pytest.mark.parametrize(
    ("cells", "lat", "expected"),
    [
        (("125.000 €", "9.000 €", "500 €"), "45.5", [125_000, 9000, 500]),
        (("$125,000", "EUR 9.000,-"), "45,5", [125_000, 9000]),
        (("125.000", "1.250.000"), "45.5", [125_000, 1_250_000]),
        (("125.000",), "45,5", [125_000]),
        (("125,000",), "45.5", [125_000]),
        (("1.250", "0.75"), "45.5", [1.25, 0.75]),
    ],
)
def test_prices(tmp_path, cells, lat, expected):
    assert costs(tmp_path, *cells, lat=lat) == expected


@pytest.mark.parametrize("cells", [("125.000", "9.000"), ("$125.000", "$9.50")])
def test_a_price_in_doubt_is_refused(tmp_path, cells):
    with pytest.raises(geocov.GeocovError, match=r"line 2.*could be 125 or 125000"):
        costs(tmp_path, *cells)
