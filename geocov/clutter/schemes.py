"""What the codes of each land-cover product mean, in the ten classes."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from geocov.clutter.classes import CLASS_COLUMNS, NAMES, NO_COVER, class_in_row
from geocov.errors import InputError, suggest
from geocov.files.memory.inputs import InMemory, located, on_disk
from geocov.files.tables import key, read_table

CODE_COLUMNS = ("code", "value", "grid_code", "gridcode")
LARGEST_CODE = 65_535
LARGEST_ORDINAL = 44
"""Many products number their classes from 0 or 1, so codes up to this say nothing of which."""


@dataclass(frozen=True)
class Scheme:
    name: str
    classes: dict[int | str, int]
    """From a `code_key` to its class."""
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()


def _scheme(name: str, codes: dict[str, Iterable[int]]) -> Scheme:
    return Scheme(name, {code: NAMES.index(to) for to, group in codes.items() for code in group})


_CORINE: dict[str, Iterable[int]] = {
    "open": [124, 131, 132, 133, 141, 142, 331, 332, 333, 334],
    "agricultural": [211, 212, 213, 221, 222, 223, 231, 241, 242, 243, 244],
    "rangeland": [321, 322, 323, 324],
    "water": [511, 512, 521, 522, 523],
    "forest": [311, 312, 313],
    "wetland": [411, 412, 421, 422, 423],
    "residential": [112],
    "mixed urban": [111],
    "commercial": [121, 122, 123],
    "snow and ice": [335],
}
_CORINE_RANKS = {
    code: rank
    for rank, code in enumerate(sorted(code for group in _CORINE.values() for code in group), 1)
}

SCHEMES = {
    scheme.name: scheme
    for scheme in (
        _scheme(
            "nlcd",  # the FCC's mapping, with Alaska's 51 and 72 to 74 added
            {
                "open": [21, 31],
                "agricultural": [81, 82],
                "rangeland": [51, 52, 71, 72, 73, 74],
                "water": [11],
                "forest": [41, 42, 43, 90],
                "wetland": [95],
                "residential": [22, 23],
                "mixed urban": [24],
                "snow and ice": [12],
                "none": [0, 127, 250, 255],
            },
        ),
        _scheme(
            "worldcover",
            {
                "open": [60],
                "agricultural": [40],
                "rangeland": [20, 30, 100],
                "water": [80],
                "forest": [10, 95],
                "wetland": [90],
                "residential": [50],
                "snow and ice": [70],
                "none": [0],
            },
        ),
        _scheme(
            "corine",  # as three-digit codes, or as their ranks
            {to: [*group, *map(_CORINE_RANKS.__getitem__, group)] for to, group in _CORINE.items()}
            | {"none": [0, 48, 49, 50, 128, 255, 990, 995, 999]},
        ),
        _scheme(
            "igbp",
            {
                "open": [16],
                "agricultural": [12, 14],
                "rangeland": [6, 7, 9, 10],
                "water": [0, 17],
                "forest": [1, 2, 3, 4, 5, 8],
                "wetland": [11],
                "residential": [13],
                "snow and ice": [15],
                "none": [254, 255],
            },
        ),
        _scheme(
            "lulc",
            {
                "open": [14, *range(71, 78), *range(81, 86)],
                "agricultural": range(21, 25),
                "rangeland": range(31, 34),
                "water": range(51, 55),
                "forest": [41, 42, 43, 61],
                "wetland": [62],
                "residential": [11],
                "mixed urban": [16, 17],
                "commercial": [12, 13, 15],
                "snow and ice": [91, 92],
                "none": [0],
            },
        ),
        _scheme(
            "esri",  # with Impact Observatory; 3 and 6 are its first edition's grass and scrub
            {
                "open": [8],
                "agricultural": [5],
                "rangeland": [3, 6, 11],
                "water": [1],
                "forest": [2],
                "wetland": [4],
                "residential": [7],
                "snow and ice": [9],
                "none": [0, 10, 255],  # 10 is cloud
            },
        ),
        _scheme(
            "dynamic-world",  # its band "label"
            {
                "open": [7],
                "agricultural": [4],
                "rangeland": [2, 5],
                "water": [0],
                "forest": [1],
                "wetland": [3],
                "residential": [6],
                "snow and ice": [8],
                "none": [255],
            },
        ),
    )
}


def code_key(written: str) -> int | str:
    """A raster's code, or else a word such as polygons have."""
    match = re.fullmatch(r"(\d{1,5})([.,]0{1,2})?", written.strip())
    return int(match[1]) if match and int(match[1]) <= LARGEST_CODE else key(written)


def open_scheme(name: str | InMemory, folder: Path) -> Scheme:
    """A built-in scheme of land-cover codes, or a user's table or file relative to `folder`."""
    if isinstance(name, str) and name in SCHEMES:
        return SCHEMES[name]
    path = located(name, folder)
    if isinstance(path, Path) and not path.is_file() and not path.suffix:
        raise InputError(f'unknown scheme "{name}"; {suggest(name, SCHEMES)} (or a CSV file)')
    table = read_table(path, [CODE_COLUMNS, CLASS_COLUMNS])
    classes: dict[int | str, int] = {}
    for row in table.rows:
        written = row.cells[table.column(CODE_COLUMNS)]
        place = class_in_row(table, row)
        code = code_key(written)
        if isinstance(code, str) and not re.search(r"[^\W\d_]", code):
            raise table.error(row, f"a code is a word, or a whole number from 0 to {LARGEST_CODE}")
        if classes.setdefault(code, place) != place:
            raise table.error(row, f"code {written} already has another class")
    unused = table.unused_warnings([table.column(CODE_COLUMNS), table.column(CLASS_COLUMNS)])
    title = path.name if isinstance(path, Path) else str(path)
    return Scheme(title, classes, tuple(on_disk(path)), (*table.warnings, *unused))


def misfit(name: str, scheme: Scheme, codes: Collection[float]) -> InputError:
    """The error for a file whose `codes` are not all in its scheme."""
    strangers = [f"{code:g}" for code in sorted(codes) if code not in scheme.classes]
    listed = ", ".join(strangers[:8]) + (" and more" if len(strangers) > 8 else "")
    return InputError(
        f'{name} has codes that are not in "{scheme.name}": {listed}; {_advice(codes)}'
    )


def _advice(codes: Collection[float]) -> str:
    fitting = [other for other in SCHEMES.values() if set(codes) <= set(other.classes)]
    fitting.sort(key=lambda other: len(other.classes))
    if not fitting:
        return "name the right scheme, or give a CSV of code and class"
    fillers = {
        code for other in fitting for code in other.classes if other.classes[code] == NO_COVER
    }
    if max(set(codes) - fillers, default=0) > LARGEST_ORDINAL:
        return "its codes fit " + " or ".join(f'scheme = "{other.name}"' for other in fitting)
    names = ", ".join(f'"{other.name}"' for other in fitting)
    return (
        "such small numbers mean different things in different products, so the codes cannot "
        f"tell which this is. Set scheme by where the file came from (they occur in {names}), "
        "or give a CSV of code and class"
    )
