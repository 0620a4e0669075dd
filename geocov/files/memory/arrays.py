"""A DataArray as the bytes of a GeoTIFF."""

import warnings
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import rasterio
from rasterio.errors import CRSError, NotGeoreferencedWarning
from rasterio.transform import Affine

from geocov.errors import InputError
from geocov.files.downloads.catalogue import data_sets_by_name
from geocov.files.rasters.files import TILE_TAG
from geocov.files.text import listed

EVEN_PIXELS = 0.01
"""Coordinates that stray further than this from even steps are no raster's."""
SAME_PIXELS = 1e-6
"""Coordinates that lie this near a stored transform's were made from it."""
_AXIS_NAMES = {
    "x": ("x", "lon", "long", "longitude", "easting"),
    "y": ("y", "lat", "latitude", "northing"),
}
_LAYOUT = {"tiled": True, "compress": "deflate", "zlevel": 1, "bigtiff": "if_safer"}


class _Axis(NamedTuple):
    edge: float
    """The outer edge of the first pixel."""
    step: float
    is_reversed: bool = False
    """Whether the array's pixels run the other way."""


def geotiff_bytes(given: Any, label: str) -> bytes:
    """A DataArray, or a Dataset of one variable, with all that it says of its values and place.

    Args:
        label: What to call it in errors, such as "the terrain array".
    """
    import rioxarray  # noqa: F401 (it adds the .rio accessor)

    array = _only_variable(given, label)
    try:
        crs = array.rio.crs
    except (CRSError, RuntimeError) as error:  # pyproj's own CRSError is the latter
        raise InputError(f"cannot read the CRS of {label}: {error}") from None
    array = _only_band(array, label)
    values, no_data = _stored_values(array, label)
    values, transform = _placed(array, values, label)
    height, width = values.shape
    with (
        warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
        rasterio.Env(GDAL_PAM_ENABLED="NO"),  # nothing may go into a side file
        rasterio.MemoryFile() as file,
    ):
        with file.open(
            "GTiff", width, height, 1, crs, transform, values.dtype, no_data, **_LAYOUT
        ) as dataset:
            _describe(dataset, array)
            dataset.write(values[np.newaxis])
        with file.open() as dataset:
            if crs and not dataset.crs:
                raise InputError(f"{label} has a CRS that no GeoTIFF holds; use rio.reproject")
        return bytes(file.getbuffer())


def _only_variable(given: Any, label: str) -> Any:
    if not hasattr(given, "data_vars"):
        return given
    # xarray.open_dataset leaves the CRS among the variables, as one with no dimensions.
    given = given.set_coords([name for name, each in given.data_vars.items() if not each.ndim])
    if len(given.data_vars) != 1:
        raise InputError(
            f"{label} is a Dataset of {len(given.data_vars)} variables; choose one of: "
            f"{listed(list(given.data_vars))}"
        )
    (array,) = given.data_vars.values()
    if "crs" in given.attrs and "crs" not in array.attrs:
        return array.assign_attrs(crs=given.attrs["crs"])
    return array


def _only_band(array: Any, label: str) -> Any:
    """The array with two dimensions: y, and then x."""
    y_dim, x_dim = (_dimension(array, axis, label) for axis in "yx")
    others = [dim for dim in array.dims if dim not in (x_dim, y_dim)]
    for dim in others:
        if array.sizes[dim] != 1:
            raise InputError(
                f'{label} has {array.sizes[dim]} layers along "{dim}"; choose one, as with '
                f".isel({dim}=0)"
            )
    if not array.size:
        raise InputError(f"{label} is empty; if it was sliced, check the order of the bounds")
    return array.squeeze(others).transpose(y_dim, x_dim)


def _dimension(array: Any, axis: str, label: str) -> Any:
    """The dimension along x or y: by its name, or else as rioxarray finds it."""
    from rioxarray.exceptions import MissingSpatialDimensionError

    for dim in array.dims:
        if str(dim).lower() in _AXIS_NAMES[axis]:
            return dim
    try:
        return getattr(array.rio, f"{axis}_dim")
    except MissingSpatialDimensionError:
        raise InputError(
            f"{label} has no dimension named {axis} or {_AXIS_NAMES[axis][1]}, but has: "
            f"{listed(array.dims)}; rename them"
        ) from None


def _stored_values(array: Any, label: str) -> tuple[Any, float | None]:
    """The values in a type that a GeoTIFF has, and the one among them that stands for no data."""
    values = array.to_numpy()
    if values.dtype.kind not in "biuf":
        raise InputError(f"{label} must hold numbers, and not {values.dtype}")
    kind = {"bool": "uint8", "float16": "float32"}.get(values.dtype.name, values.dtype.name)
    values = values.astype(kind, copy=False)
    for name in "_FillValue", "missing_value", "nodata", "nodatavals":
        if (no_data := _in_type(_attribute(array, name), values.dtype)) is not None:
            return values, no_data
    return _unmasked(values, array.encoding)


def _attribute(array: Any, name: str, default: Any = None) -> Any:
    """An attribute's value, which may be given as a list with one for each band."""
    return next(iter(np.ravel(array.attrs.get(name, ()))), default)


def _unmasked(values: Any, encoding: dict[str, Any]) -> tuple[Any, float | None]:
    """Values that masking turned to floats, as their file's whole numbers again if they still fit.

    The readers go by a file's type: in one of 8 bits, a height of 255 is no data.
    """
    kind = np.dtype(encoding.get("dtype", values.dtype))
    if values.dtype.kind != "f" or kind.kind not in "iu":
        return values, None
    no_data = _in_type(encoding.get("_FillValue"), kind)
    filled = values if no_data is None else np.where(np.isnan(values), no_data, values)
    with np.errstate(invalid="ignore"):
        whole = filled.astype(kind.name)
    fits = np.array_equal(whole, filled) and not (no_data is not None and no_data in values)
    return (whole, no_data) if fits else (values, None)


def _in_type(no_data: Any, kind: Any) -> float | None:
    """A no-data value, or None if no value of that type can be it."""
    if no_data is None or not np.isfinite(no_data := float(no_data)):
        return None
    limits = np.finfo(kind) if kind.kind == "f" else np.iinfo(kind)
    is_exact = kind.kind == "f" or no_data.is_integer()
    return no_data if is_exact and float(limits.min) <= no_data <= float(limits.max) else None


def _placed(array: Any, values: Any, label: str) -> tuple[Any, Affine]:
    """The values in the order of their transform. Coordinates overrule one that is stored."""
    mapping = array.coords.get(array.rio.grid_mapping)
    stored = None
    if mapping is not None and "GeoTransform" in mapping.attrs:
        stored = Affine.from_gdal(*map(float, mapping.attrs["GeoTransform"].split()))
    y_dim, x_dim = array.dims
    if x_dim in array.coords and y_dim in array.coords:
        x = _axis(array[x_dim], _Axis(stored.c, stored.a) if stored else None, 1.0, label)
        y = _axis(array[y_dim], _Axis(stored.f, stored.e) if stored else None, -1.0, label)
        values = values[:: -1 if y.is_reversed else 1, :: -1 if x.is_reversed else 1]
        return values, Affine(x.step, 0.0, x.edge, 0.0, y.step, y.edge)
    if any(coordinate.ndim > 1 for coordinate in array.coords.values()):
        raise InputError(f"{label} is rotated or curved; put it on a plain grid with rio.reproject")
    if stored is None or stored.is_identity:
        raise InputError(f"{label} has no coordinates along {x_dim} and {y_dim}, so it is nowhere")
    return values, stored


def _axis(coordinate: Any, stored: _Axis | None, usual_sign: float, label: str) -> _Axis:
    """Where the pixels lie along one dimension.

    The stored axis has the file's own digits, which coordinates lose. So it is kept if the array
    is any run of its pixels, in either direction.
    """
    centres = coordinate.to_numpy()
    if centres.dtype.kind not in "iuf" or not np.isfinite(centres).all():
        raise InputError(f"the coordinates of {label} along {coordinate.name} must be numbers")
    rounding = 2.0 * float(np.spacing(np.abs(centres).max())) if centres.dtype.kind == "f" else 0.0
    centres = centres.astype(np.float64)

    def fits(axis: _Axis, pixels: float) -> bool:
        even = axis.edge + axis.step * (np.arange(centres.size) + 0.5)
        stray = np.abs(centres - (even[::-1] if axis.is_reversed else even)).max()
        return bool(stray <= pixels * abs(axis.step) + rounding)

    span = float(centres[-1] - centres[0])
    if stored and stored.step:
        is_reversed = span * stored.step < 0.0
        skipped = round((centres[-1 if is_reversed else 0] - stored.edge) / stored.step - 0.5)
        kept = _Axis(stored.edge + skipped * stored.step, stored.step, is_reversed)
        if fits(kept, SAME_PIXELS):
            return kept
    if span:
        is_reversed = span * usual_sign < 0.0
        step = usual_sign * abs(span) / (centres.size - 1)
        derived = _Axis(centres[-1 if is_reversed else 0] - step / 2.0, step, is_reversed)
        if fits(derived, EVEN_PIXELS):
            return derived
    raise InputError(
        f"{label} needs two or more evenly spaced coordinates along {coordinate.name}; put it on "
        "an even grid, as with interp"
    )


def _describe(dataset: Any, array: Any) -> None:
    """Pass on what the raster reader looks for: scale, units, and the data set that it is of."""
    dataset.scales = [float(_attribute(array, "scale_factor", 1.0))]
    dataset.offsets = [float(_attribute(array, "add_offset", 0.0))]
    for name in sorted(map(str, array.attrs)):
        if "unit" in name.lower() or name == "positive":
            dataset.update_tags(1, **{name: _attribute(array, name) or ""})
    if not dataset.crs:  # by the CF conventions, the axes' units may make them degrees
        for axis, dim in zip("yx", array.dims, strict=True):
            dataset.update_tags(**{f"{axis}#units": array[dim].attrs.get("units", "")})
    file_name = PurePath(str(array.encoding.get("source", ""))).name
    if data_sets_by_name([file_name]):
        dataset.update_tags(**{TILE_TAG: file_name})
