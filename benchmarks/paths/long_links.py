"""P.1812 and ITM against fixed links beyond the horizon, for 50, 10 and 1 % of the time.

Neither model is fitted here. data/README.md says where the links come from.
"""

import argparse
import dataclasses
import math
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import geocov
from geocov.cli.console import print_table
from geocov.clutter.classes import NAMES
from geocov.propagation.covering import with_cover
from geocov.propagation.over_sea import is_at_sea_level
from geocov.terrain.profile import Profile

MEASURED = {50: "loss_db", 10: "loss_10pct_db", 1: "loss_1pct_db"}
MODELS = ("p1812", "itm")


def errors(data: Path) -> pd.DataFrame:
    """A row for each link, model and percentage that was measured: predicted less measured loss."""
    folder = data / "drives" / "long_links"
    sites = pd.read_csv(folder / "sites.csv", index_col="name")
    rows = []
    for link in pd.read_csv(folder / "drive.csv").itertuples():
        site = sites.loc[link.site]
        profile = _profile(folder / "profiles" / f"{link.site}.csv.gz", (site.lat + link.lat) / 2)
        is_over_sea = link.sea_km > link.distance_km / 2
        for model in MODELS:
            for percent, column in MEASURED.items():
                error_db = _loss_db(profile, site, link, model, percent) - getattr(link, column)
                rows.append((model, percent, "sea" if is_over_sea else "land", error_db))
    return pd.DataFrame(rows, columns=["model", "percent", "over", "error_db"]).dropna()


def _profile(path: Path, latitude_deg: float) -> Profile:
    """With water wherever it is at sea level, as a map of land cover would have it."""
    table = pd.read_csv(path)
    profile = Profile(table.distance_m.to_numpy(), table.elevation_m.to_numpy())
    is_sea = is_at_sea_level(profile.elevation_m)
    cover = np.where(is_sea, NAMES.index("water"), NAMES.index("open")).astype(np.uint8)
    return dataclasses.replace(with_cover(profile, cover), latitude_deg=latitude_deg)


def _loss_db(profile: Profile, site: Any, link: Any, model: str, percent: int) -> float:
    """As an interferer's is in a study: the median, less its enhancement."""
    known = {"delta_n": link.delta_n, "n0": link.n0} if model == "p1812" else {}
    with warnings.catch_warnings(action="ignore"):
        loss = geocov.path_loss(
            profile,
            frequency_mhz=site.frequency_mhz,
            tx_height_m=site.height_m,
            rx_height_m=link.rx_height_m,
            model=model,
            interferer_time_percent=percent,
            **{name: value for name, value in known.items() if not math.isnan(value)},
        )
    return loss.total_db - (loss.enhancement_db or 0.0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("GEOCOV_TEST_DATA", "data"))
    by_kind = errors(parser.parse_args().data).groupby(["over", "percent", "model"]).error_db
    rows = [
        [over, str(percent), model, str(each.size), f"{each.mean():+.1f}", f"{_rms(each):.1f}"]
        for (over, percent, model), each in by_kind
    ]
    print_table(["Mostly over", "% of time", "Model", "Links", "Mean dB", "RMS dB"], rows)


def _rms(values: pd.Series) -> float:
    return math.sqrt((values**2).mean())


if __name__ == "__main__":
    main()
