"""A layer of a result as a picture file."""

import os
from collections.abc import Sequence
from pathlib import Path

from geocov.errors import InputError, check_whole
from geocov.files.writing import replace_file
from geocov.plots import maps
from geocov.plots.figures import picture_format
from geocov.plots.map_choices import chosen_style, window_of
from geocov.plots.overlays import OverlaysLike, overlay_files, read_overlays
from geocov.results.folder import MAP, staged
from geocov.results.reader import ResultsLike, as_results


def draw_map(
    results: ResultsLike,
    path: str | os.PathLike[str] | None = None,
    *,
    layer: str = "reliability",
    dpi: int = 300,
    overlays: OverlaysLike = (),
    subscriber: str | None = None,
    title: str | None = None,
    extent: Sequence[float] | None = None,
    thresholds: Sequence[float] | None = None,
    colours: str | Sequence[str] | None = None,
) -> Path:
    """Draw a layer for print, with its legend, scale, north and credits.

    Args:
        results: A folder of results, or the Dataset that `geocov.run` returned. Only a folder
            has the relief to draw under the layer.
        path: A PNG, PDF, SVG or JPEG file, which is replaced. By default, a PNG beside the
            layer's own file.
        layer: As its file is named, or path_loss_db:SITE.
        dpi: From 50 to 600.
        overlays: Vector files, GeoDataFrames, geometries or DataFrames of points, to draw over
            the map.
        subscriber: One of the study's subscribers, in place of its own receiver.
        title: In place of the names of the study and the layer.
        extent: West, south, east and north in degrees, to show only that part.
        thresholds: The edges between the bands, in the legend's unit. Those of a reliability are
            in per cent, or fractions if none is over 1.
        colours: One for each band from the lowest, such as "orange", "#1b7837" or "none"; with
            one fewer, the lowest band is bare. Or the name of a matplotlib colour map.

    Returns:
        The file that was written.
    """
    whole = as_results(results)
    opened = whole.of_subscriber(subscriber)
    layer = opened.layer_named(layer)
    dpi = check_whole("dpi", dpi, 50, 600)
    folder = opened.folder
    if path is not None:
        file = Path(path)
    elif folder:
        file = (folder / opened.file_of(layer)).with_suffix(".png")
    else:
        raise InputError("name a file for the map, since the results are not in a folder")

    view = maps.View(
        window=None if extent is None else window_of(opened.grid, extent),
        style=chosen_style(opened, layer, thresholds, colours),
    )
    drawn = read_overlays(overlays)
    inputs = [*opened.input_files, *overlay_files(drawn)]
    ending = picture_format(file)
    picture = maps.draw_map(opened, layer, ending, dpi, drawn, title=title, view=view)
    write_drawing(file, picture, inputs, whole.folder, named_by_user=path is not None)
    return file


def write_drawing(
    file: Path, data: bytes, inputs: Sequence[Path], folder: Path | None, *, named_by_user: bool
) -> None:
    """Write a file made from the results in a folder. If it lies there, a new run will name it."""
    if folder and (not named_by_user or file.parent.resolve() == folder.resolve()):
        name = file.name if named_by_user else file.relative_to(folder).as_posix()
        with staged(folder, inputs, MAP) as staging:
            staging.add(name, data, named_by_user=named_by_user)
            staging.commit()
    else:
        replace_file(file, data, inputs)
