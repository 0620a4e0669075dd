"""A layer of a result as a picture file."""

import os
from pathlib import Path

from geocov.errors import InputError, check_whole
from geocov.files.writing import replace_file
from geocov.plots import maps
from geocov.plots.figures import picture_format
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

    Returns:
        The file that was written.
    """
    opened = as_results(results)
    layer = opened.layer_named(layer)
    dpi = check_whole("dpi", dpi, 50, 600)
    folder = opened.folder
    if path is not None:
        file = Path(path)
    elif folder:
        file = (folder / opened.file_of(layer)).with_suffix(".png")
    else:
        raise InputError("name a file for the map, since the results are not in a folder")

    drawn = read_overlays(overlays)
    inputs = [*opened.input_files, *overlay_files(drawn)]
    picture = maps.draw_map(opened, layer, picture_format(file), dpi, drawn)
    if folder and (path is None or file.parent.resolve() == folder.resolve()):
        name = file.relative_to(folder).as_posix() if path is None else file.name
        with staged(folder, inputs, MAP) as staging:  # so that a new run names it
            staging.add(name, picture, named_by_user=path is not None)
            staging.commit()
    else:
        replace_file(file, picture, inputs)
    return file
