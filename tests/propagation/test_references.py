"""ITM and P.1812 against their publishers' programs."""

import csv

import numpy as np
import pytest

import geocov
from geocov.terrain.profile_table import read_profile


def rows(path):
    with path.open(newline="", encoding="latin-1") as file:
        return list(csv.reader(file))


def test_ntias_five_cases(real):
    cases, profiles = (
        rows(real("validation/itm/p2p.csv"))[1:],
        rows(real("validation/itm/pfls.csv")),
    )
    assert len(cases) == 5
    for case, (_, step, *heights) in zip(cases, profiles, strict=True):
        (
            tx,
            rx,
            permittivity,
            conductivity,
            n0,
            f,
            vertical,
            climate,
            time,
            location,
            situation,
            mdvar,
            expected,
        ) = map(float, case)
        loss = geocov.path_loss(
            geocov.Profile(np.arange(len(heights)) * float(step), list(map(float, heights))),
            model="itm",
            frequency_mhz=f,
            tx_height_m=tx,
            rx_height_m=rx,
            polarization="vertical" if vertical else "horizontal",
            ground=(permittivity, conductivity),
            n0=n0,
            climate=climate,
            time_percent=time,
            location_percent=location,
            situation_percent=situation,
            mdvar=mdvar,
        )
        assert loss.total_db == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("model", "column"), [("itm", 5), ("p1812", 6)])
def test_reference_losses_on_the_nbs_profiles(real, model, column):
    errors = []
    for row in rows(real("validation/reference_losses_nbs.csv"))[1:]:
        profile = read_profile(real(f"nbs/profiles/{row[0]}.csv")).resample()
        assert profile.distance_m.size == int(row[1]) + 1
        f, tx, rx = map(float, row[2:5])
        more = {"latitude_deg": 40} if model == "p1812" else {}
        loss = geocov.path_loss(
            profile,
            model=model,
            frequency_mhz=f,
            tx_height_m=tx,
            rx_height_m=rx,
            polarization="horizontal",
            **more,
        )
        errors.append(loss.total_db - float(row[column]))
    assert len(errors) == 210
    assert np.sort(np.abs(errors))[-8:] == pytest.approx([0] * 8, abs=0.05)


def test_the_itus_63_cases(real):
    count = 0
    for path in sorted(real("validation/p1812/profiles").glob("*.csv")):
        lines = rows(path)
        marks = {line[0]: number for number, line in enumerate(lines) if line}
        km, ground, _, clutter, zone = np.array(
            [
                line[:5]
                for line in lines[marks["{Begin of Profile}"] + 2 : marks["{End of Profile}"]]
            ],
            float,
        ).T
        for number in range(marks["{End of Measurements}"] - marks["{Begin of Measurements}"] - 1):
            log = {
                line[0].strip(): line[3]
                for line in rows(path.parents[1] / "results" / f"{path.stem}_{number}_log.csv")
                if len(line) > 3
            }
            loss = geocov.path_loss(
                geocov.Profile(
                    1000 * km,
                    ground,
                    clutter_height_m=clutter,
                    zone=zone,
                    latitude_deg=float(log["phi (deg)"]),
                ),
                model="p1812",
                frequency_mhz=1000 * float(log["f (GHz)"]),
                tx_height_m=float(log["htg (m)"]),
                rx_height_m=float(log["hrg (m)"]),
                polarization="vertical" if log["pol"] == "2" else "horizontal",
                time_percent=float(log["p (%)"]),
                delta_n=float(log["DN"]),
                n0=float(log["N0"]),
            )
            found = (
                loss.total_db,
                loss.line_of_sight_db,
                loss.diffraction_db,
                loss.troposcatter_db,
                loss.ducting_db,
                loss.ducting_percent,
            )
            expected = [
                float(log[name])
                for name in ("Lb (dB)", "Lb0p", "Ldp (dB)", "Lbs (dB)", "Lba (dB)", "b0 (%)")
            ]
            assert found == pytest.approx(expected, abs=0.05), (path.name, number)
            count += 1
    assert count == 63
