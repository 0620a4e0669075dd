import openpyxl
import pytest

import geocov
from geocov.files.tables import read_table
from geocov.study.sites.files import read_sites


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.active.title = "North"
    book.active.append(["Name", "Lat", "Lon", "Height", "Duty cycle (%)"])
    book.active.append(["A", 50.5, 8.25, "24 m", 1])
    book.active.append(["B", 50.6, 8.25, "30 m", 2])
    return book


def read(book, folder, name="s.xlsx"):
    book.save(folder / "s.xlsx")
    site_files = read_sites([name], folder)
    return [site for _, site in site_files.sites], " ".join(site_files.warnings)


def put_error(cell, text):
    """openpyxl would store an error that it does not know as text."""
    cell.value = text
    cell.data_type = "e"


def test_merged_cells_hold_for_each_row(book, tmp_path):
    book.active.merge_cells("D2:D3")
    assert [site["height_m"] for site in read(book, tmp_path)[0]] == [24, 24]


def test_formats_give_units(book, tmp_path):
    sheet = book.active
    sheet["D2"] = 80
    sheet["D2"].number_format = '0" ft"'
    sheet["E2"] = 0.125
    sheet["E2"].number_format = "0.0%"
    first, second = read(book, tmp_path)[0]
    assert (first["height_ft"], first["duty_cycle"], second["duty_cycle"]) == (80, 0.125, 0.02)


def test_hidden_rows_and_other_sheets_are_named(book, tmp_path):
    book.copy_worksheet(book.active).title = "South"
    book.active.row_dimensions[2].hidden = True
    sites, warnings = read(book, tmp_path)
    assert [site["name"] for site in sites] == ["B"]
    assert '"North" row 2' in warnings
    assert "s.xlsx:South" in warnings
    sites, warnings = read(book, tmp_path, "s.xlsx:south")
    assert (len(sites), warnings) == (2, "")


def test_an_error_in_a_cell_is_no_blank(book, tmp_path):
    book.active["D3"] = "#REF!"
    with pytest.raises(geocov.GeocovError, match=r"row 3.*#REF!"):
        read(book, tmp_path)


def test_a_spill_error_counts_only_in_its_own_cell(book, tmp_path):
    book.active["F1"] = "Notes"
    put_error(book.active["F2"], "#SPILL!")
    assert [site["name"] for site in read(book, tmp_path)[0]] == ["A", "B"]
    put_error(book.active["D3"], "#SPILL!")
    with pytest.raises(geocov.GeocovError, match=r"row 3.*#SPILL!"):
        read(book, tmp_path)


def test_a_formatted_cell_far_away_is_not_part_of_the_table(book, tmp_path):
    book.active["XFD1048576"].number_format = "0%"
    assert len(read(book, tmp_path)[0]) == 2
    book.active["XFD1048576"] = 1
    with pytest.raises(geocov.GeocovError, match="column XFD and row 1048576"):
        read(book, tmp_path)


def test_a_damaged_workbook(book, tmp_path):
    book.save(tmp_path / "s.xlsx")
    whole = (tmp_path / "s.xlsx").read_bytes()
    for start in range(0, len(whole), 150):
        (tmp_path / "s.xlsx").write_bytes(whole[:start] + bytes(40) + whole[start + 40 :])
        try:
            rows = read_table(tmp_path / "s.xlsx", [["name"]]).rows
        except geocov.GeocovError:
            continue
        assert [row.cells["name"] for row in rows] == ["A", "B"]
