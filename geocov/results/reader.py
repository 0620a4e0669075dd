"""A finished result, in a folder or in memory, read a part at a time."""

import contextlib
import functools
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.errors import RasterioError
from rasterio.windows import Window

from geocov.arrays import Bytes, Floats, Singles
from geocov.engine.summary.summary import GridSummary, Summary
from geocov.errors import InputError, check_choice
from geocov.files.rasters.mosaic import Box
from geocov.geodesy import Position, Projection, parse_crs
from geocov.grid.grid import Grid, cell_step
from geocov.network.layers import SUBSCRIBER_PREFIX, Layers, kind_of, layer_key
from geocov.results.bare_rows import BareRows
from geocov.results.names import site_files, subscriber_folders
from geocov.results.study_inputs import study_inputs
from geocov.results.styles import Style, style_of
from geocov.study.site import name_key
from geocov.version import RESULT_FORMAT

if TYPE_CHECKING:
    import xarray

SUMMARY = "summary.json"
HILLSHADE = "hillshade.tif"
SURROUNDINGS = "surroundings.tif"
TILE = 512

ResultsLike: TypeAlias = "str | os.PathLike[str] | xarray.Dataset | Results"


class Results:
    """A result's summary and layers.

    Attributes:
        paths: Where each file is, by its name in the result's folder.
        held: Layers that are in memory or in scratch files, by the names of their GeoTIFFs.
        layers: The names of the layers, without each site's path loss.
        files: Each layer's file name. A site's path loss is the layer path_loss_db:NAME.
        folder: The one that it was opened from, if any.
    """

    def __init__(
        self,
        summary: Summary,
        paths: Mapping[str, Path],
        *,
        held: Mapping[str, NDArray[Any] | BareRows] | None = None,
        grid: Grid | None = None,
        folder: Path | None = None,
    ) -> None:
        self.summary = summary
        self.paths = paths
        self.held = held or {}
        self._held_shade: tuple[Grid, Bytes] | None = None
        self._whole: Results | None = None
        """The result of which this is one subscriber's part."""
        self.folder = folder
        self.layers = list(summary.layers)
        self.files = {name: f"{name}.tif" for name in self.layers}
        for site in summary.sites:
            if site.path_loss_file:
                self.files[f"path_loss_db:{site.name}"] = site.path_loss_file
        self._by_file = {file: layer for layer, file in self.files.items()}
        self.grid = grid or self._stored_grid()

    @classmethod
    def open(cls, folder: Path) -> "Results":
        try:
            keys = json.loads((folder / SUMMARY).read_bytes())
            if keys["format_version"] != RESULT_FORMAT:
                raise InputError(
                    f"{folder} has format_version {keys['format_version']}; upgrade geocov"
                )
            summary = Summary.model_validate(keys)
            paths = {name: folder / name for name in summary.outputs}
            for name in HILLSHADE, SURROUNDINGS:
                if summary.subscriber and (shade := folder / ".." / ".." / name).is_file():
                    paths[name] = shade
            return cls(summary, paths, folder=folder)
        except InputError:
            raise
        except OSError:
            raise InputError(
                f"{folder} has no {SUMMARY}; name a folder that geocov run wrote"
            ) from None
        except (ValueError, KeyError, TypeError, IndexError, RecursionError):
            raise InputError(f"{folder / SUMMARY} is not a summary that geocov wrote") from None

    @classmethod
    def in_memory(
        cls,
        summary: Summary,
        grid: Grid,
        layers: Layers,
        hillshade: tuple[Grid, Bytes] | None = None,
    ) -> "Results":
        """From whole layers, which are not copied. path_loss_db has a plane for each site."""
        held = {f"{name}.tif": layers[name] for name in summary.layers}
        held |= {file: layers[key] for key, file in subscriber_files(summary).items()}
        files: list[str] = []
        if "path_loss_db" in layers:
            files = site_files(site.name for site in summary.sites)
            held |= dict(zip(files, layers["path_loss_db"], strict=True))
        results = cls(with_site_files(summary, files), {}, held=held, grid=grid)
        results._held_shade = hillshade
        return results

    def of_subscriber(self, name: str | None) -> "Results":
        """One subscriber's result, by its name in any letter case; or, for None, this one."""
        if name is None or name_key(str(name)) == name_key(self.summary.subscriber or ""):
            return self
        folders = subscriber_folders(self.summary.subscribers)
        if not folders:
            raise InputError(f'there is no subscriber "{name}": these results have none')
        spellings = {name_key(each): each for each in folders}
        name = spellings.get(name_key(str(name))) or check_choice("subscriber", name, folders)
        prefix = f"{folders[name]}/"

        def own(by_file: Mapping[str, Any]) -> dict[str, Any]:
            mine = {file: each for file, each in by_file.items() if file.startswith(prefix)}
            return {file.removeprefix(prefix): each for file, each in mine.items()}

        shade = {file: self.paths[file] for file in (HILLSHADE, SURROUNDINGS) if file in self.paths}
        results = Results(
            self.summary.subscribers[name],
            own(self.paths) | shade,
            held=own(self.held),
            grid=self.grid,
            folder=self.folder and self.folder / folders[name],
        )
        results._held_shade = self._held_shade
        results._whole = self
        return results

    @functools.cached_property
    def input_files(self) -> list[Path]:
        """All that no output may replace: its study's inputs, and its own rasters and summary."""
        if self._whole:
            return self._whole.input_files
        own = [path for name, path in self.paths.items() if name.endswith((".tif", SUMMARY))]
        if self.folder:
            own.append(self.folder / SUMMARY)
        return [*study_inputs(self.summary, self.folder), *own]

    def layer_named(self, name: str) -> str:
        """A layer, from its own name or its file's."""
        layer = self._by_file.get(str(name).replace("\\", "/"))
        return layer or check_choice("layer", str(name).removesuffix(".tif"), self.files)

    def file_of(self, layer: str) -> str:
        return self.files[self.layer_named(layer)]

    def is_reliability(self, layer: str) -> bool:
        return kind_of(self.layer_named(layer)).is_reliability

    def check_reliability(self, layer: str) -> None:
        if not self.is_reliability(layer):
            names = ", ".join(filter(self.is_reliability, self.layers))
            raise InputError(f'"{layer}" is not one of this result\'s reliability layers: {names}')

    def style(self, layer: str) -> Style:
        return style_of(self.layer_named(layer), self.summary)

    def read(self, layer: str, block: Box) -> Singles:
        """With NaN for no data."""
        layer = self.layer_named(layer)
        file = self.files[layer]
        if file in self.held:
            return self._read_held(layer, block.slices)
        with self._opened(file) as dataset:
            values = dataset.read(1, window=Window.from_slices(*block.slices), out_dtype="float32")
            return _with_nan(values, dataset.nodata)

    def _read_held(self, layer: str, where: tuple[slice, slice]) -> Singles:
        values = self.held[self.files[layer]][where].astype(np.float32)
        return _with_nan(values, kind_of(layer).no_data)

    def read_as_stored(self, layer: str, block: Box) -> NDArray[Any]:
        """In the layer's own type, with its own no-data value."""
        values = self.read(layer, block)
        kind = kind_of(self.layer_named(layer))
        if np.isnan(kind.no_data):
            return values
        return np.where(np.isnan(values), kind.no_data, values).astype(kind.dtype)

    def reduced(self, layer: str, stride: int) -> Singles:
        """Every `stride`-th cell each way, from the first."""
        layer = self.layer_named(layer)
        if self.files[layer] in self.held:
            return self._read_held(layer, np.s_[::stride, ::stride])
        side = stride * max(2 * TILE // stride, 1)
        reduced = np.empty([-(-size // stride) for size in self.grid.box.shape], np.float32)
        for tile in self.grid.box.tiles(side):
            part = self.read(layer, tile)[::stride, ::stride]
            top = tile.top // stride
            left = tile.left // stride
            reduced[top : top + part.shape[0], left : left + part.shape[1]] = part
        return reduced

    def stride_for(self, most_pixels: int) -> int:
        return -(-max(self.grid.box.shape) // most_pixels)

    def hillshade(self, stride: int) -> Any:
        """From 1 to 255, at the cells of `reduced`; or None if the result has none."""
        if self._held_shade:
            shade_grid, shade = self._held_shade
            step = shade_grid.step
        elif HILLSHADE in self.paths:
            with self._opened(HILLSHADE) as dataset:
                shade = dataset.read(1)
                step = dataset.res[0]
        else:
            return None
        own_stride = round(step / self.grid.step)
        rows, cols = (np.arange(0, size, stride) // own_stride for size in self.grid.box.shape)
        return shade[np.ix_(rows, cols)]

    def surroundings(self) -> tuple[Grid, Bytes] | None:
        """The relief out to the sites, on a grid of its own, if any stands beyond the area."""
        if SURROUNDINGS not in self.paths:
            return None
        with self._opened(SURROUNDINGS) as dataset:
            step = dataset.res[0]
            cell_m = self.grid.resolution_m * step / self.grid.step
            corner = dataset.bounds.left, dataset.bounds.top
            grid = Grid(self.grid.projection, *corner, step, dataset.width, dataset.height, cell_m)
            return grid, dataset.read(1)

    def sample(self, layers: list[str], lat: Floats, lon: Floats) -> dict[str, Singles]:
        """The values of the cells that hold some points; NaN outside the area."""
        cols, rows = self.grid.cells_at(lat, lon)
        on_grid = np.flatnonzero(self.grid.box.holds(cols, rows))
        cols, rows = cols[on_grid], rows[on_grid]
        values = {layer: np.full(lat.size, np.nan, np.float32) for layer in layers}
        tiles = self.grid.box.tiles(TILE)
        tiles_across = -(-self.grid.width // TILE)
        tile_numbers = rows // TILE * tiles_across + cols // TILE
        for number in np.unique(tile_numbers):
            tile = tiles[number]
            here = tile_numbers == number
            in_tile = rows[here] - tile.top, cols[here] - tile.left
            for layer in layers:
                values[layer][on_grid[here]] = self.read(layer, tile)[in_tile]
        return values

    def _stored_grid(self) -> Grid:
        with self._opened(self.files[self.layers[0]]) as dataset:
            return grid_of(self.summary.grid, dataset.crs.to_wkt())

    @contextlib.contextmanager
    def _opened(self, name: str) -> Iterator[Any]:
        try:
            with rasterio.Env(GDAL_CACHEMAX=2**25), rasterio.open(self.paths[name]) as dataset:
                yield dataset
        except RasterioError as error:
            raise InputError(
                f"cannot read {self.paths[name]}: {error.__cause__ or error}"
            ) from None


def as_results(results: ResultsLike, subscriber: str | None = None) -> Results:
    """A result, or one subscriber's, from its folder or the Dataset that `geocov.run` returned."""
    if isinstance(results, Results):
        return results.of_subscriber(subscriber)
    if isinstance(results, str | os.PathLike):
        return Results.open(Path(results)).of_subscriber(subscriber)
    if hasattr(results, "data_vars"):
        return _from_dataset(results).of_subscriber(subscriber)
    raise InputError(
        "results must be a folder of results, or the Dataset that geocov.run returns, "
        f"not a {type(results).__name__}"
    )


def subscriber_files(summary: Summary) -> dict[str, str]:
    """The file of each layer of each subscriber, by its `layer_key`."""
    return {
        layer_key(layer, name): f"{folder}/{layer}.tif"
        for name, folder in subscriber_folders(summary.subscribers).items()
        for layer in summary.subscribers[name].layers
    }


def with_site_files(summary: Summary, files: list[str]) -> Summary:
    """The summary with each site's file of path loss; with no `files`, with none."""
    sites = tuple(
        site.model_copy(update={"path_loss_file": files[index] if files else None})
        for index, site in enumerate(summary.sites)
    )
    return summary.model_copy(update={"sites": sites})


def grid_of(described: GridSummary, crs: str) -> Grid:
    projection = Projection(parse_crs(crs), Position(*described.centre))
    left, _, _, top = described.bounds
    step = cell_step(projection, described.resolution_m)
    return Grid(
        projection, left, top, step, described.width, described.height, described.resolution_m
    )


def _from_dataset(dataset: "xarray.Dataset") -> Results:
    advice = "give the Dataset whole, as geocov.run or geocov.open_results returned it"
    try:
        summary = Summary.model_validate_json(dataset.attrs["summary"])
        grid = grid_of(summary.grid, dataset["spatial_ref"].attrs["crs_wkt"])
    except (KeyError, ValueError):
        raise InputError(f"the Dataset has lost its summary or its CRS; {advice}") from None
    if missing := [name for name in summary.layers if name not in dataset]:
        raise InputError(f"the Dataset lacks {', '.join(missing)}; {advice}")
    for axis, centres in zip("xy", grid.centres(), strict=True):
        given = dataset[axis].to_numpy()
        if given.shape != centres.shape or abs(given - centres).max() > grid.step / 1000:
            raise InputError(f"the Dataset's cells are not those of its summary; {advice}")
    layers = {name: dataset[name].transpose("y", "x").to_numpy() for name in summary.layers}
    for name, own in summary.subscribers.items():
        for layer in own.layers:
            try:
                plane = dataset[SUBSCRIBER_PREFIX + layer].sel(subscriber=name)
            except (KeyError, ValueError):
                raise InputError(f'the Dataset lacks the layers of "{name}"; {advice}') from None
            layers[layer_key(layer, name)] = plane.transpose("y", "x").to_numpy()
    if "path_loss_db" in dataset:
        if np.ravel(dataset["site"]).tolist() != [site.name for site in summary.sites]:
            raise InputError(f"the Dataset's sites are not those of its summary; {advice}")
        planes = dataset["path_loss_db"].transpose(..., "y", "x").to_numpy()
        layers["path_loss_db"] = planes.reshape(-1, *grid.box.shape)
    return Results.in_memory(summary, grid, layers)


def _with_nan(values: Singles, no_data: float) -> Singles:
    if not np.isnan(no_data):
        values[values == no_data] = np.nan
    return values
