"""An object that is given in place of a file, held as the bytes of that file.

An array becomes a GeoTIFF, a table a CSV file, and shapes a GeoPackage. The usual readers read
those bytes, their digest tells one content from another, and saving writes them as they are.
"""

import hashlib
import os
import re
import sys
import weakref
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from geocov.errors import InputError
from geocov.files.text import split_layer, user_path

if TYPE_CHECKING:
    import geopandas
    import pandas
    import shapely
    import xarray

FileName: TypeAlias = str | os.PathLike[str]
RasterLike: TypeAlias = "FileName | xarray.DataArray | xarray.Dataset"
TableLike: TypeAlias = "FileName | pandas.DataFrame | geopandas.GeoSeries"
ShapesLike: TypeAlias = "FileName | geopandas.GeoDataFrame | geopandas.GeoSeries | shapely.Geometry"

ARRAY = ".tif"
TABLE = ".csv"
SHAPES = ".gpkg"
_TYPES = {ARRAY: "a DataArray", TABLE: "a DataFrame", SHAPES: "a GeoDataFrame"}
_NOUNS = {ARRAY: "array", TABLE: "table", SHAPES: "geometry"}
_FORMS_BY_ROLE = {
    **dict.fromkeys(["terrain", "surface", "population"], (ARRAY,)),
    **dict.fromkeys(["land-cover", "heights"], (ARRAY, SHAPES)),
    **dict.fromkeys(["boundary", "allowed-ground", "routes", "zones", "buildings"], (SHAPES,)),
    "roads": (SHAPES,),
    **dict.fromkeys(["sites", "candidates", "points", "log", "overlay"], (TABLE, SHAPES)),
    **dict.fromkeys(["scheme", "clutter-loss", "levels", "profile"], (TABLE,)),
    **dict.fromkeys(["spectrum", "selectivity", "rejection"], (TABLE,)),
}
"""By the part that an input plays, the forms that it may have."""
_REFERENCE = re.compile(r"(?P<label>.+) \(in memory, content (?P<digest>[0-9a-f]{32})\)")


class InMemory:
    """A copy of an object, as the bytes of a file. Two are equal if their bytes are.

    Attributes:
        role: The part that it plays, such as "terrain".
        ending: Of the file: `ARRAY`, `TABLE` or `SHAPES`.
        number: Its place from 1 in a list of several inputs, or else None.
    """

    def __init__(self, data: bytes, ending: str, role: str, number: int | None = None) -> None:
        self.data = data
        self.ending = ending
        self.role = role
        self.number = number
        self.digest = hashlib.sha256(data).hexdigest()[:32]
        _ALIVE[id(self)] = self

    @property
    def reference(self) -> str:
        """The text that stands for the object in JSON. It leads back to it while it is alive."""
        return f"{self} (in memory, content {self.digest})"

    def __str__(self) -> str:
        return _label(self.ending, self.role, self.number)

    def __repr__(self) -> str:
        """The keys of stored and held losses are made from reprs, so this has the digest."""
        return f"<{_NOUNS[self.ending]} in memory, content {self.digest}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, InMemory) and other.digest == self.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[Any, ...]:
        return InMemory, (self.data, self.ending, self.role, self.number)


_ALIVE = weakref.WeakValueDictionary[int, InMemory]()

Input: TypeAlias = Path | InMemory
"""What a reader reads: a file, or an object in memory."""
Entry: TypeAlias = FileName | InMemory
"""An input as it was named: a name may be relative, or that of a folder, glob or data set."""


def is_data(value: object) -> bool:
    """Whether a value is an array, a table or shapes."""
    return _form_of(value) is not None


def held(value: Any, role: str, number: int | None = None) -> Any:
    """An array, table or shapes, or a `reference` to one, as `InMemory`. All else is as it was."""
    if isinstance(value, str) and (match := _REFERENCE.fullmatch(value)):
        value = recalled(value)
        if value is None:
            raise InputError(f"{match['label']} was in memory, and is no longer; give it again")
    form = _form_of(value)
    if form is None:
        return value
    if form not in _FORMS_BY_ROLE[role]:
        raise _wrong_type(value, role)
    if isinstance(value, InMemory):
        is_as_wanted = (value.role, value.number) == (role, number)
        return value if is_as_wanted else InMemory(value.data, form, role, number)

    from geocov.files.memory import arrays, frames

    encode = {ARRAY: arrays.geotiff_bytes, TABLE: frames.csv_bytes, SHAPES: frames.geopackage_bytes}
    return InMemory(encode[form](value, _label(form, role, number)), form, role, number)


def each_held(values: Any, role: str) -> list[Any]:
    """One input or a list of them, as a list in which each is `held`."""
    if is_data(values) or not isinstance(values, list | tuple):
        return [held(values, role)]
    is_alone = len(values) == 1
    return [held(each, role, None if is_alone else n) for n, each in enumerate(values, 1)]


def as_input(value: object, role: str, number: int | None = None) -> Input:
    """A function's argument, which is a file's name or an object, for a reader."""
    value = held(value, role, number)
    if isinstance(value, InMemory):
        return value
    if isinstance(value, str | os.PathLike):
        return Path(value)
    raise _wrong_type(value, role)


def recalled(reference: str) -> InMemory | None:
    """The object that a `reference` stands for, if this process still has it."""
    if match := _REFERENCE.fullmatch(reference):
        for link in _ALIVE.valuerefs():
            if (alive := link()) and alive.digest == match["digest"]:
                return alive
    return None


def located(entry: Entry, folder: Path) -> Input:
    """An entry for a reader, with a file's name taken as relative to `folder`."""
    return entry if isinstance(entry, InMemory) else user_path(entry, folder)


def ending_of(source: Input) -> str:
    """The ending that tells an input's format, such as .gpkg, in small letters."""
    return source.ending if isinstance(source, InMemory) else split_layer(source)[0].suffix.lower()


def on_disk(source: Input) -> list[Path]:
    """The file behind an input, without any layer or sheet; none if it is in memory."""
    return [] if isinstance(source, InMemory) else [split_layer(source)[0]]


def titled(title: str, source: Input) -> str:
    """For a message: a file after its title, such as "the terrain source"; an object alone."""
    return str(source) if isinstance(source, InMemory) else f"{title} {source}"


def _label(form: str, role: str, number: int | None) -> str:
    noun = "table" if TABLE in _FORMS_BY_ROLE[role] and role != "overlay" else _NOUNS[form]
    return f"the {role} {noun}" if number is None else f"{role} {noun} {number}"


def _form_of(value: Any) -> str | None:
    if isinstance(value, str | int | float | None):
        return None
    if isinstance(value, InMemory):
        return value.ending
    if _is_a(value, "xarray", "DataArray") or _is_a(value, "xarray", "Dataset"):
        return ARRAY
    if _is_a(value, "geopandas", "GeoDataFrame"):
        return SHAPES if value.active_geometry_name in value.columns else TABLE
    if _is_a(value, "pandas", "DataFrame"):
        return TABLE
    shapes = value if isinstance(value, list | tuple) and value else [value]
    is_geometry = all(_is_a(each, "shapely", "Geometry") for each in shapes)
    return SHAPES if is_geometry or _is_a(value, "geopandas", "GeoSeries") else None


def _is_a(value: object, library: str, name: str) -> bool:
    """Whether a value is of a library's class. It cannot be if the library is not imported yet."""
    return isinstance(value, getattr(sys.modules.get(library), name, ()))


def _wrong_type(value: object, role: str) -> InputError:
    wanted = " or ".join(_TYPES[form] for form in _FORMS_BY_ROLE[role])
    given = value if isinstance(value, InMemory) else f"a {type(value).__name__}"
    return InputError(f"{role} must be a file or {wanted}, not {given}")
