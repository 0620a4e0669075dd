"""The folder of a network's failures: a table, and maps of the ground that hangs on one site."""

import dataclasses
import itertools
import json
import os
from pathlib import Path

import numpy as np

from geocov.analysis.failures.failures import MAPS
from geocov.analysis.failures.result import Failures, SiteFailure
from geocov.engine.summary.summary import measures_in
from geocov.errors import InputError
from geocov.export.csv_file import encoded_csv, safe_cell
from geocov.network.layers import LAYERS, STANDARD
from geocov.network.target import meets_target
from geocov.plots.maps import draw_map
from geocov.results.credits import credit_line
from geocov.results.folder import Product, staged
from geocov.results.geotiff import Raster, RasterSpool
from geocov.results.hillshade import shade_terrain
from geocov.results.qgis import style_files
from geocov.results.reader import Results
from geocov.results.styles import Style
from geocov.study.inputs import study_files
from geocov.study.schema import Study

FAILURES = Product("list of failures")
TABLE = "failures.csv"
FIGURES = "failures.json"
MAP_DPI = 130
TILE_SIDE = 256
SITE_COLOURS = (
    *("#d55e00", "#532687", "#009e73", "#cc79a7", "#e69f00", "#0072b2", "#f0e442"),
    *("#882255", "#999933", "#000000", "#44aa99", "#8c510a", "#ee3377", "#117733"),
)
"""Okabe and Ito's, and then darker ones. The sites that lose most ground take the first."""
SAFE_COLOUR = "#c4dcb4"


def write_failures(result: Failures, folder: str | os.PathLike[str]) -> list[Path]:
    """Write a network's failures into a folder, in place of any earlier ones.

    The table is failures.csv, and all the figures are in failures.json. The ground that hangs on
    one site is critical_site.tif, with a QGIS style and a picture; with talk-back there is also
    two_way_critical_site.tif.

    Args:
        result: What `geocov.failures` returned.
        folder: It is made if need be. No input, and no file of another's, is replaced.

    Returns:
        The files.
    """
    if not isinstance(result, Failures):
        raise InputError(
            f"result must be what geocov.failures returns, not a {type(result).__name__}"
        )
    folder = Path(folder)
    summary, grid, layers = result.maps.summary, result.maps.prepared.area.grid, result.maps.layers
    tags = {"TIFFTAG_COPYRIGHT": credit_line(summary.credits)} if summary.credits else {}
    rasters = {f"{name}.tif": Raster(name, LAYERS[name], tags) for name in summary.layers}
    with staged(folder, result.input_files, FAILURES) as staging:
        staging.check([*rasters, TABLE, FIGURES])
        spool = RasterSpool(staging, grid, rasters)
        for tile in grid.blocks(TILE_SIDE):
            for name in summary.layers:
                spool.write(f"{name}.tif", tile, layers[name][tile.slices])
        staging.add_styles(style_files(_CriticalSites(summary, spool.finish(1), grid=grid)))
        for name, picture in _pictures(result).items():
            staging.add(name, picture)
        staging.add(TABLE, _table(result.failures))
        staging.add(FIGURES, json.dumps(result.to_dict(), indent=2).encode() + b"\n")
        return [folder / name for name in staging.commit()]


def check_folder(study: Study, folder: Path) -> None:
    """Refuse a folder that could not be written, before the long work."""
    with staged(folder, study_files(study), FAILURES) as staging:
        staging.check([TABLE, FIGURES])


def _table(failures: tuple[SiteFailure, ...]) -> bytes:
    columns = [each.name for each in dataclasses.fields(SiteFailure) if each.name != "requirements"]
    rows = []
    for failure in failures:
        cells = vars(failure) | {"requirements_broken": "; ".join(failure.requirements_broken)}
        rows.append([safe_cell(cells[name]) for name in columns])
    return encoded_csv(columns, rows)


class _CriticalSites(Results):
    """Any of the sites may be critical, though it only receives, and none of their ground fades."""

    def style(self, layer: str) -> Style:
        names = [site.name for site in self.summary.sites]
        colours = itertools.islice(itertools.cycle(SITE_COLOURS), len(names))
        return _style(LAYERS[layer].title, names, list(colours))


class _Picture(Results):
    """One layer of classes, in a style of its own."""

    own_style: Style

    def style(self, layer: str) -> Style:
        return self.own_style


def _style(title: str, labels: list[str], colours: list[str]) -> Style:
    return Style(
        title=title,
        breaks=tuple(number + 0.5 for number in range(1, len(labels))),
        colours=tuple(colours),
        opacities=(1.0,) * len(labels),
        labels=tuple(labels),
        named=True,
    )


def _pictures(result: Failures) -> dict[str, bytes]:
    """The legend has the ground that survives any failure, and then the sites, greatest first."""
    summary, prepared, layers = result.maps
    hillshade = shade_terrain(prepared)
    measures = measures_in(summary)
    pictures = {}
    for reliability, name in MAPS.items():
        if name not in layers:
            continue
        cells = np.bincount(layers[name].ravel(), minlength=len(summary.sites) + 1)[1:]
        critical = np.argsort(-cells, kind="stable")[: np.count_nonzero(cells)]
        classes = np.ones(cells.size + 1, np.uint16)
        classes[critical + 1] = np.arange(critical.size) + 2
        is_served = meets_target(layers[reliability], result.target_reliability)
        drawn = {name: classes[layers[name]] * is_served}
        one_layer = summary.model_copy(update={"layers": {name: summary.layers[name]}})
        picture = _Picture.in_memory(one_layer, prepared.area.grid, drawn, hillshade)
        assert isinstance(picture, _Picture)
        picture.own_style = _style(
            LAYERS[name].title,
            ["Survives any one failure", *(summary.sites[site].name for site in critical)],
            [SAFE_COLOUR, *itertools.islice(itertools.cycle(SITE_COLOURS), critical.size)],
        )
        is_talk_out = reliability == STANDARD.talk_out
        dependent_km2 = result.dependent_km2 if is_talk_out else result.two_way_dependent_km2
        subtitle = (
            f"{measures.area_text(dependent_km2 or 0.0)} of the "
            f"{measures.area_text(summary.coverage(reliability).served_km2)} with "
            f"{100 * result.target_reliability:g} % {LAYERS[reliability].direction} reliability"
        )
        if result.subscriber:
            subtitle = f"{result.subscriber}: {subtitle}"
        pictures[f"{name}.png"] = draw_map(picture, name, "png", MAP_DPI, subtitle=subtitle)
    return pictures
