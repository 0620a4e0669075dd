"""Planet .pafx, Atoll, EDX, NEC-2 and columns of numbers; and SPLAT! files with no first line."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geocov
from geocov.antenna.choice import Tuning
from geocov.antenna.files import open_patterns, pattern_files, read_pattern
from tests.antenna.makers import (
    atoll,
    columns,
    edx,
    horizontal,
    loss_db,
    nec,
    nec_panel,
    vertical,
    write_pafx,
)


def field(db):
    return 10 ** (-db / 20)


def read(folder, files, frequency_mhz=450.0, polarization="vertical"):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return read_pattern(folder / next(iter(files)), frequency_mhz, polarization)


def assert_is_the_panel(pattern):
    azimuth, elevation = np.meshgrid([0, 30, -30, 120, -120], [-25, -5, 0, 20])
    expected_db = np.vectorize(horizontal)(azimuth) + np.vectorize(vertical)(elevation)
    np.testing.assert_allclose(loss_db(pattern, azimuth, elevation), expected_db, atol=0.011)


BOTH = "\n".join(f"{a};{12.15 - horizontal(a):.2f};{12.15 - vertical(a):.2f}" for a in range(360))
ATOLL = atoll(("Low", 3, "", 150), ("High", 12.15, "", 460))
EDX = edx(2, lambda db: -db)
WITH_GAIN = {
    "atoll": {"a.txt": ATOLL},
    "atoll from a spreadsheet": {"a.csv": ATOLL.replace("\t", ";").replace(".", ",")},
    "edx in dB": {"a.pat": EDX},
    "edx absolute": {"a.txt": edx(2, lambda db: 12.15 - db, " ")},
    "edx field": {"a.pat": edx(1, lambda db: 4 * field(db), ",")},
    "nec": {"a.out": nec(nec_panel(peak_dbi=3), 300) + nec(nec_panel(), 440)},
    "nec along y": {"a.out": nec(nec_panel(90))},
    "nec from -180": {
        "a.txt": nec(nec_panel(180), thetas=range(-180, 181, 5), phis=range(0, 180, 10))
    },
    "nec as two cuts": {"a.out": nec(nec_panel(), thetas=[90]) + nec(nec_panel(), phis=[0])},
    "both columns": {"a.csv": "Angle;Horizontal (dBi);Vertical (dBi)\n" + BOTH.replace(".", ",")},
}
WITHOUT_GAIN = {
    "two files": {"a_az.csv": columns(horizontal), "a_el.csv": columns(vertical)},
    "named by elevation": {"Elevation.csv": columns(vertical), "Azimuth.csv": columns(horizontal)},
    "ubiquiti": {
        "X_5650Vaz_60.csv": columns(horizontal),
        "X_5650Vel.csv": columns(vertical),
        "X_5650Hel.csv": columns(horizontal),
    },
    "losses and fields": {
        "b.az.txt": columns(horizontal, abs, "Angle\tLoss (dB)", "\t"),
        "b.el.txt": columns(vertical, field, "Angle\tField", "\t"),
    },
    "unheaded losses and fields": {
        "c_az.csv": columns(horizontal, abs),
        "c_el.csv": columns(vertical, field),
    },
    "splat with no first lines": {
        "a.az": "\n".join(f"{a} {field(horizontal(a))}" for a in range(360)),
        "a.el": "\n".join(f"{a}\t{field(vertical(-a))}" for a in range(-20, 91)),
    },
}
FILES = WITH_GAIN | WITHOUT_GAIN


@pytest.mark.parametrize("kind", FILES)
def test_every_format_gives_one_antenna(tmp_path, kind):
    pattern = read(tmp_path, FILES[kind])
    assert_is_the_panel(pattern)
    assert pattern.gain_dbi == (pytest.approx(12.15) if kind in WITH_GAIN else None)
    names = list(FILES[kind])[:2]
    assert {file.name for file in pattern_files(tmp_path / names[0])} == set(names)


def test_a_pafx_file(tmp_path):
    pattern = read_pattern(write_pafx(tmp_path / "a.pafx", {}), 450, "vertical")
    assert_is_the_panel(pattern)
    assert (pattern.gain_dbi, pattern.warnings) == (12.15, ())


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    """Each pattern's gain in dBi is its number."""
    low = {"MinimumFrequencyMHz": 400, "MaximumFrequencyMHz": 440}
    high = {"MinimumFrequencyMHz": 440, "MaximumFrequencyMHz": 520}
    patterns = [
        low | {"MeasurementFrequencyMHz": 435},
        high | {"MeasurementFrequencyMHz": 470, "PolarizationType": "Cross"},
        high | {"MeasurementFrequencyMHz": 470, "ElectricalTiltDegrees": 8},
        high | {"MeasurementFrequencyMHz": 470},
        high | {"MeasurementFrequencyMHz": 500},
        high | {"MeasurementFrequencyMHz": 480, "Polarization": "Horizontal"},
    ]
    for number, pattern in enumerate(patterns):
        pattern |= {"BoresightGain": number, "BoresightGainUnit": "dBi"}
    return write_pafx(tmp_path_factory.mktemp("antenna") / "family.pafx", *patterns)


@pytest.mark.parametrize(
    ("tuning", "number", "doubt"),
    [
        (Tuning(410, "vertical"), 0, None),
        (Tuning(445, "vertical", 5), 3, None),
        (Tuning(490, "vertical", 5), 4, None),
        (Tuning(490, "vertical", 8), 2, None),
        (Tuning(470, "horizontal"), 5, None),
        (Tuning(470, "vertical"), 3, "the file has 5°, 8°"),
        (Tuning(470, "vertical", 7), 2, "for an electrical tilt of 7°"),
        (Tuning(410, "horizontal"), 0, "is of vertical polarization"),
        (Tuning(150, "vertical"), 0, "is for 400 to 440 MHz, and was used at 150 MHz"),
    ],
)
def test_the_site_chooses_among_patterns(family, tuning, number, doubt):
    pattern = open_patterns(family)(tuning)
    assert pattern.gain_dbi == number
    assert [doubt in text for text in pattern.warnings] == ([True] if doubt else [])


def test_a_table_of_several_antennas_is_asked_about(tmp_path):
    rows = ("A1", 1, "Omni", 450), ("B1", 2, "Panel", 450), ("B2", 3, "Panel", 450)
    with pytest.raises(geocov.GeocovError, match=r'name one, as in "a\.txt:A1"'):
        read(tmp_path, {"a.txt": atoll(*rows)})
    assert read_pattern(tmp_path / "a.txt:b2", 450, "vertical").gain_dbi == 3
    assert pattern_files(tmp_path / "a.txt:b2") == [tmp_path / "a.txt"]
    [warning] = read_pattern(tmp_path / "a.txt:Panel", 450, "vertical").warnings
    assert '"B1" was used, and not "B2"' in warning
    with pytest.raises(geocov.GeocovError, match='no pattern "C"; it has "A1"'):
        read_pattern(tmp_path / "a.txt:C", 450, "vertical")


@pytest.mark.parametrize("lobe_theta", [0, 180])
@pytest.mark.parametrize(
    ("polarization", "widths"), [("vertical", (60, 40)), ("horizontal", (40, 60))]
)
def test_a_nec_model_along_z_is_laid_level(tmp_path, lobe_theta, polarization, widths):
    def along_y(_, phi):
        return np.sin(np.radians(phi)) ** 2

    def gain_dbi(theta, phi):
        """The field lies along y, and the lobe is 40° wide in that plane and 60° across it."""
        spread = along_y(theta, phi) / 40**2 + (1 - along_y(theta, phi)) / 60**2
        return 9 - min(12 * (theta - lobe_theta) ** 2 * spread, 25)

    pattern = read(tmp_path, {"a.out": nec(gain_dbi, share=along_y)}, polarization=polarization)
    azimuth, elevation = np.array(widths) / 2
    losses_db = loss_db(pattern, [azimuth, -azimuth, 0, 0], [0, 0, elevation, -elevation])
    assert losses_db == pytest.approx([3] * 4, abs=0.01)
    assert "along z" in pattern.warnings[0]


@pytest.mark.parametrize("name", ["panel.csv", "yagi_5el.csv", "vertical_az.csv"])
def test_a_lone_cut_is_horizontal(tmp_path, name):
    pattern = read(tmp_path, {name: columns(horizontal)})
    assert loss_db(pattern, [30, -30], 40) == pytest.approx([3, 6])
    assert "a horizontal cut alone" in pattern.warnings[0]


@pytest.mark.parametrize(
    ("first", "start", "peak_deg"),
    [("-10 0", -9, 0), ("-10 1", -9, 0), ("-3 0", -10, 3), ("-1 0", 0, 1), ("2 0.5", -10, -2)],
)
def test_an_el_files_first_line_is_a_tilt_or_a_point(tmp_path, first, start, peak_deg):
    rows = [f"{angle} {field(abs(angle))}" for angle in range(start, 91)]
    pattern = read(tmp_path, {"a.el": "\n".join([first, *rows])})
    assert loss_db(pattern, 0, peak_deg) == pytest.approx(0, abs=0.01)


def over_ground(theta, _):
    return -999.99 if theta == 90 else 5 - abs(theta - 70) / 10


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.pafx": "text"}, "damaged or cut short"),
        ({"a.pat": EDX.partition("999")[0]}, "no line 999"),
        ({"a.pat": EDX.rpartition("\n")[0]}, "2 slices of 37 points are announced"),
        ({"a.pat": edx(1, lambda db: -db)}, "end line 1 with 2"),
        ({"a.txt": ATOLL.replace(" 1 0 360 ", " 1 0 400 ")}, "line 4: the pattern is cut short"),
        ({"a.out": nec(nec_panel(), phis=[0, 45, 90])}, "gap of 270°; run NEC again"),
        ({"a.out": nec(nec_panel(), thetas=range(-180, 181), phis=[0])}, "gap of 180°"),
        ({"a.out": nec(over_ground, thetas=range(0, 91, 5))}, "model over ground"),
        ({"a.out": "NUMERICAL ELECTROMAGNETICS CODE"}, "RP card"),
        ({"a.csv": "\n".join(f"{a},-1" for a in range(-40, 40))}, "name it a_el.csv"),
        ({"a_el.csv": "\n".join(f"{a},-1" for a in range(181))}, "both sides of the horizon"),
        ({"a.csv": "a,b,c\n" + "0,1,2\n" * 9}, "angle, horizontal and vertical"),
        (dict.fromkeys(["el.csv", "az_60.csv", "az_90.csv"], columns(vertical)), "name that file"),
    ],
)
def test_bad_files_are_refused(tmp_path, files, message):
    with pytest.raises(geocov.GeocovError, match=message):
        read(tmp_path, files)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    st.sampled_from(sorted(FILES)), st.floats(0, 1), st.text("0129 ,.-;\t\n'\"enaif", max_size=6)
)
def test_a_spoilt_file_is_finite_or_refused(tmp_path_factory, kind, share, noise):
    name, text = next(iter(FILES[kind].items()))
    at = int(share**4 * len(text))
    with contextlib.suppress(geocov.GeocovError):
        spoilt = FILES[kind] | {name: text[:at] + noise + text[at + 3 :]}
        pattern = read(tmp_path_factory.mktemp("spoilt"), spoilt)
        assert np.isfinite(loss_db(pattern, np.arange(360), -2)).all()


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(0, 1), st.binary(max_size=3))
def test_a_spoilt_pafx_is_itself_or_refused(tmp_path_factory, share, noise):
    path = write_pafx(tmp_path_factory.mktemp("spoilt") / "a.pafx", {})
    data = path.read_bytes()
    at = int(share * len(data))
    path.write_bytes(data[:at] + noise + data[at + 3 :])
    with contextlib.suppress(geocov.GeocovError):
        assert_is_the_panel(read_pattern(path, 450, "vertical"))
