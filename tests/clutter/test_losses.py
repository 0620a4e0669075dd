import pytest

import geocov
from geocov.clutter.classes import CLASSES, NAMES
from geocov.clutter.losses import TABLES, read_losses


@pytest.mark.parametrize(
    ("table", "name", "mhz", "loss_db"),
    [
        ("land-mobile", "forest", 380, 12),
        ("land-mobile", "forest", 512, 12),
        ("land-mobile", "forest", 629, 18.5),
        ("land-mobile", "forest", 10, 3),
        ("land-mobile", "forest", 3000, 25),
        ("land-mobile", "mixed urban", 150, 15),
        ("land-mobile", "none", 450, 0),
        ("fcc-tv", "residential", 200, 0),
        ("fcc-tv", "residential", 614, 5),
        ("fcc-tv", "residential", 615, 7),
    ],
)
def test_built_in_tables(table, name, mhz, loss_db):
    assert TABLES[table].losses_db(mhz)[NAMES.index(name)] == pytest.approx(loss_db)


def table_file(tmp_path, header, values, classes=CLASSES):
    path = tmp_path / "losses.csv"
    path.write_text(header + "\n" + "".join(f"{name.title()},{values}\n" for name in classes))
    return path


def test_a_users_table(tmp_path):
    table = read_losses(table_file(tmp_path, "Class,400-500 MHz,100,note", "10,4,text"))
    assert [table.losses_db(mhz)[0] for mhz in (50, 250, 450, 900)] == [4, 7, 10, 10]
    assert read_losses(table_file(tmp_path, "class,loss_db", "2.5")).losses_db(450)[3] == 2.5


@pytest.mark.parametrize(
    ("header", "values", "classes", "message"),
    [
        ("class,450", "1", CLASSES[1:], "no row for: open"),
        ("class,450", "1", [*CLASSES, "open"], "line 12"),
        ("class,450", "1", ["forrest"], 'did you mean "forest"'),
        ("class,450", "lots", CLASSES, 'line 2: 450 "lots" is not a number'),
        ("class,100-500,450", "1,1", CLASSES, "overlap"),
        ("class,1.8 GHz", "1", CLASSES, "as MHz"),
        ("class,VHF,450", "1,2", CLASSES, "as MHz"),
        ("class,note", "text", CLASSES, "no column of losses"),
    ],
)
def test_bad_tables_are_refused(tmp_path, header, values, classes, message):
    with pytest.raises(geocov.GeocovError, match=message):
        read_losses(table_file(tmp_path, header, values, classes))
