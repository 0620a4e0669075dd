import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov.antenna.files import read_pattern
from geocov.antenna.pattern import sector
from tests import world
from tests.antenna.makers import loss_db


def read(path):
    return read_pattern(path, 450.0, "vertical")


def horizontal(azimuth):
    """A lobe 30° right of boresight, and below, one 5° down: a mirrored reading shows."""
    return abs((azimuth - 30 + 180) % 360 - 180) / 10


def vertical(elevation):
    return abs((elevation + 5 + 180) % 360 - 180) / 4


def rows(angles, value, separator=" "):
    return "".join(f"{angle}{separator}{value(angle):.6f}\n" for angle in angles)


def nsma(units, convert):
    return (
        f"! a comment\nGUNITS:,{units}\nMDGAIN:,10\nPATFRE:,150\nPATCUT:,H\n0,0\nPATFRE:,460\n"
        "PATCUT:,AZ\nPOLARI:,V/H\n0,-30\nPATCUT:,AZ\nPOLARI:,V/V\nNUPOIN:,360\n"
        + rows(range(-179, 181), lambda a: convert(horizontal(a)), ",")
        + "PATCUT:,EL\n"
        + rows(range(-179, 181), lambda a: convert(vertical(a)), ",")
    )


MSI = (
    "Name x\ngain 10\nHORIZONTAL 360\n"
    + rows(range(360), horizontal)
    + "Vertical 360\n"
    + rows(range(360), lambda a: vertical(-a))
)
ANT = [-horizontal(a) for a in range(360)] + [-vertical(90 - a) for a in range(360)]
FILES = {
    "msi": {"a.msi": MSI},
    "decimal commas": {"a.pln": MSI.replace(".", ",")},
    "msi as .ant": {"a.ant": MSI},
    "msi as .pla": {"a.pla": MSI},
    "nsma as .txt": {"a.txt": nsma("DBD/DBR", lambda db: -db)},
    "radio mobile as .txt": {"a.txt": "\n".join(map(str, ANT))},
    "level radio mobile": {
        "a.ant": "\n".join(map(str, [db - vertical(0) for db in ANT[:360]] + ANT[360:]))
    },
    "nsma relative": {"a.adf": nsma("DBD/DBR", lambda db: -db)},
    "nsma absolute": {"a.adf": nsma("DBD/DBI", lambda db: 12.15 - db)},
    "nsma field": {"a.adf": nsma("DBD/LIN", lambda db: 10 ** (-db / 20))},
    "radio mobile": {"a.ant": "\n".join(map(str, ANT)).replace(".", ",")},
    "short radio mobile": {"a.ant": "\n".join(map(str, ANT[:541]))},
    "splat": {
        "a.az": "30\n" + rows(range(360), lambda a: 10 ** (-horizontal(a + 30) / 20)),
        "a.el": "0 0\n" + rows(range(-10, 91), lambda a: 10 ** (-vertical(-a) / 20)),
    },
}


@pytest.mark.parametrize("kind", FILES)
def test_one_pattern_in_every_format(tmp_path, kind):
    for name, text in FILES[kind].items():
        (tmp_path / name).write_text(text)
    pattern = read(tmp_path / name)
    azimuth, elevation = np.meshgrid(np.arange(0.5, 360, 7), np.arange(-60.25, 10, 3))
    np.testing.assert_allclose(
        loss_db(pattern, azimuth, elevation), horizontal(azimuth) + vertical(elevation), atol=0.01
    )
    assert pattern.gain_dbi == (pytest.approx(12.15) if "GAIN" in text.upper() else None)


def test_downtilt_is_a_true_rotation(tmp_path):
    (tmp_path / "a.el").write_text(
        "10 90\n" + rows(range(-90, 91), lambda a: 10 ** (-min(3 * a * a, 25) / 20))
    )
    for pattern in sector(None, 2, 25, 0).aimed(90, 10), read(tmp_path / "a.el"):
        assert loss_db(pattern, [90, 270, 0, 180], [-10, 10, 0, 0]) == pytest.approx(
            [0] * 4, abs=1e-3
        )
        assert loss_db(pattern, [90, 90, 270], [-9, 0, -10]) == pytest.approx([3, 25, 25], abs=1e-3)


@given(st.floats(-360, 360), st.floats(-60, 60))
def test_the_peak_goes_where_it_is_aimed(azimuth, tilt):
    assert loss_db(sector(60, 10, 25, 0).aimed(azimuth, tilt), azimuth, -tilt) == pytest.approx(
        0, abs=1e-3
    )


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.msi", MSI[: len(MSI) * 3 // 4].rpartition("\n")[0], "360 points are announced"),
        ("a.msi", MSI.replace("gain 10", "GAIN high"), "line 2: cannot read the gain"),
        ("a.msi", MSI.partition("Vert")[0], "no VERTICAL"),
        ("a.msi", "HORIZONTAL\n0 0\nVERTICAL\n0 0\nnote\n5 3\n", "line 6: this point is parted"),
        ("a.ant", "0\n" * 400, "400 values"),
        ("a.az", "0\n0 1\n10 1\n", "gap of 350"),
        ("a.az", "0\n0 -3\n", "line 2: a relative field"),
        ("a.pat", "0", "must end in"),
        ("a.msi", "0 0\n" * 2_000_000, "over the limit"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_files_are_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(geocov.GeocovError, match=message):
        read(tmp_path / name)


@given(
    st.sampled_from(sorted(FILES)),
    st.integers(0, 400),
    st.text("0123456789 ,.-:\nenaGAIN", max_size=6),
)
def test_a_spoilt_file_is_finite_or_refused(tmp_path, kind, at, noise):
    name, text = next(iter(FILES[kind].items()))
    (tmp_path / name).write_text(text[:at] + noise + text[at + 3 :])
    with contextlib.suppress(geocov.GeocovError):
        assert np.isfinite(loss_db(read(tmp_path / name), np.arange(360), -2)).all()


@pytest.mark.parametrize(
    ("name", "gain_dbi", "azimuth", "elevation", "expected_db"),
    [
        ("B800A065-18-4E.pln", 15.75, 60, -15, 8.5 + 14.9),
        ("RI 763 MHz 18.5 dBi 1-stack 20degs lobe.msi", 18.5, 330, -0.1, 4.54 + 0.19),
        ("generic_antenna.ant", None, 90, 15, 17.3 + 7.4),
        ("wnju-dt.az", None, 10, 8, -20 * np.log10(0.6 * 0.17)),
    ],
)
def test_real_files(real, name, gain_dbi, azimuth, elevation, expected_db):
    pattern = read(real(f"antennas/{name}"))
    assert pattern.gain_dbi == pytest.approx(gain_dbi)
    assert loss_db(pattern, azimuth, elevation) == pytest.approx(expected_db, abs=0.01)


def test_the_real_adf_agrees_with_its_msi(real):
    name = "antennas/TQJ-8010-9011DT0_0791_CO_P45_00T.msi"
    msi, adf = read(real(name)), read(real(name + ".adf"))
    assert msi.gain_dbi == adf.gain_dbi == 10
    assert "measured from the zenith" in msi.warnings[0]
    azimuth, elevation = np.meshgrid(np.arange(360), np.arange(-80, 81))
    # The converter that made the .adf moved both cuts by one sample.
    np.testing.assert_allclose(
        loss_db(adf, azimuth + 1, elevation + 1), loss_db(msi, azimuth, elevation), atol=1e-6
    )


@pytest.mark.parametrize("method", ["tiled", "radial"])
def test_a_map_sees_the_receiver_or_the_first_obstacle(tmp_path, method):
    def wall_to_the_east(lat, lon):
        return np.where(abs(lon - 10.03) < 0.001, 150.0, 0.0)

    dem = world.write_dem(tmp_path / "dem.tif", wall_to_the_east)
    beam = {
        "beamwidth_deg": 200,
        "vertical_beamwidth_deg": 4,
        "azimuth_deg": 60,
        "front_to_back_db": 40,
    }
    tables = {"model": {"method": method}, "area": {"resolution_m": 50}}
    even, aimed = (world.run(dem, [world.site(**keys)], **tables) for keys in ({}, beam))
    np.testing.assert_array_equal(even.path_loss_db, aimed.path_loss_db)
    azimuth, distance = world.polar(even)
    lon = world.centres(even)[1]
    to_wall = distance * (0.03 - world.POST / 2) / (lon - 10)
    rise, run = (np.where(lon > 10.035, 120, -28.5), np.where(lon > 10.035, to_wall, distance))
    elevation = np.degrees(np.arctan(rise / run - run / (2 * 4 / 3 * 6371e3)))
    expected = 12 * (((azimuth - 60 + 180) % 360 - 180) / 200) ** 2 + 12 * (elevation / 4) ** 2
    tested = (distance > 1000) & (distance < 5000) & (abs(lon - 10.03) > 0.005)
    np.testing.assert_allclose(
        (even.signal_dbm - aimed.signal_dbm).values[tested], expected[tested], atol=0.1
    )
