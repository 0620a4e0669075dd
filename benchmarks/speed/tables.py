"""The cost of reading sites from a workbook, beside that of the same CSV."""

import csv
import tempfile
import time
from pathlib import Path

import harness
import numpy as np
import openpyxl

from geocov.cli.console import print_table
from geocov.study.site import MOST_SITES
from geocov.study.sites.files import read_sites


def write_tables(folder: Path) -> None:
    rows = [["Name", "Lat", "Lon", "Height (m)", "Freq (MHz)", "ERP (W)"]]
    for number, (lat, lon) in enumerate(np.random.default_rng(1).uniform(40, 50, (MOST_SITES, 2))):
        rows.append([f"S{number}", float(lat), float(lon), 30.5, 450, 5])
    with (folder / "sites.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.active["A1048576"].number_format = "0.0"  # which stretches the sheet to its last row
    book.save(folder / "sites.xlsx")


def cpu_s(name: str, folder: Path) -> float:
    start_s = time.process_time()
    read_sites([name], folder)
    return time.process_time() - start_s


def main() -> None:
    repeats = harness.parser(__doc__, data=False).parse_args().repeats
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_tables(folder)
        csv_s = min(cpu_s("sites.csv", folder) for _ in range(repeats))
        workbook_s = min(cpu_s("sites.xlsx", folder) for _ in range(repeats))
    print_table(
        ["Sites", "CSV s", "XLSX s", "Ratio"],
        [[f"{MOST_SITES:,}", f"{csv_s:.2f}", f"{workbook_s:.2f}", f"{workbook_s / csv_s:.2f}×"]],
    )


if __name__ == "__main__":
    main()
