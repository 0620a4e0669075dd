"""A result in the formats that other programs take."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from geocov.errors import InputError, check_choice, check_number, warn
from geocov.network.layers import kind_of
from geocov.results.folder import EXPORT, Staging, staged
from geocov.results.qgis import style_files
from geocov.results.reader import Results, ResultsLike, as_results

VECTOR_FORMATS = ("gpkg", "geojson", "shp")
FORMATS = (*VECTOR_FORMATS, "kmz", "netcdf", "qml")
_LEVEL_RANGES = {"dBm": (-250.0, 30.0), "dBuV/m": (-150.0, 200.0), "dB": (-400.0, 400.0)}


def export_results(
    results: ResultsLike,
    folder: str | os.PathLike[str] | None = None,
    *,
    formats: str | Sequence[str] = ("gpkg", "kmz"),
    layer: str = "reliability",
    levels: float | Sequence[float] | None = None,
    subscriber: str | None = None,
) -> list[Path]:
    """Write a result as polygons, for Google Earth, or as NetCDF, with its credits.

    Args:
        results: A folder of results, or the Dataset that `geocov.run` returned.
        folder: By default, that of the results, or the subscriber's within it. Only files that
            geocov wrote are ever replaced.
        formats: Any of "gpkg", "geojson" and "shp", for polygons and the sites; "kmz";
            "netcdf", for every layer; and "qml", for the QGIS styles.
        layer: Of the polygons and the KMZ. It is named as its file is, or path_loss_db:SITE.
        levels: A polygon holds the ground at or above each. By default, the target reliability,
            a margin of 0 dB, or each site's number.
        subscriber: One of the study's subscribers, in place of its [receiver].

    Returns:
        The files that were written.
    """
    names = [formats] if isinstance(formats, str) else formats
    chosen = dict.fromkeys(check_choice("format", str(name).lower(), FORMATS) for name in names)
    if not chosen:
        raise InputError(f"name a format: {', '.join(FORMATS)}")
    opened = as_results(results, subscriber)
    layer = opened.layer_named(layer)
    destination = opened.folder if folder is None else Path(folder)
    if destination is None:
        raise InputError("name a folder for the exports, since the results are not in one")
    vector_formats = [name for name in chosen if name in VECTOR_FORMATS]
    if levels is not None and not vector_formats:
        warn([f"levels have no effect, as they are for {', '.join(VECTOR_FORMATS)} only"])
    if layer != "reliability" and not (vector_formats or "kmz" in chosen):
        warn(["the layer has no effect, as NetCDF and the styles are of every layer"])

    with staged(destination, opened.input_files, EXPORT) as staging:
        if vector_formats:
            _stage_vectors(staging, opened, layer, _levels(opened, layer, levels), vector_formats)
        if "kmz" in chosen:
            from geocov.export.kml import kmz

            staging.add("coverage.kmz", kmz(opened, layer))
        if "netcdf" in chosen:
            from geocov.export.netcdf import write_netcdf

            write_netcdf(opened, staging.reserve("coverage.nc"))
        if "qml" in chosen:
            staging.add_styles(style_files(opened))
        return [destination / name for name in staging.commit()]


def _stage_vectors(
    staging: Staging, results: Results, layer: str, levels: list[float], formats: list[str]
) -> None:
    from geocov.export.polygons import coverage_features, site_features
    from geocov.export.vectors import About, write_vectors

    layers = {
        "coverage": coverage_features(results, layer, levels),
        "sites": site_features(results),
    }
    about = About.of(results.summary, layer)
    scratch = staging.scratch_path("")
    scratch.mkdir()
    for name in formats:
        write_vectors(layers, about, name, scratch)
    for path in sorted(scratch.iterdir()):
        path.replace(staging.reserve(path.name))


def _levels(results: Results, layer: str, given: float | Sequence[float] | None) -> list[float]:
    summary = results.summary
    kind = kind_of(layer)
    if given is None or np.size(given) == 0:
        if (pass_mark := kind.pass_mark_at(summary.target_reliability)) is not None:
            return [pass_mark]
        if layer == "best_server":
            return [site.id for site in summary.sites]
        if kind.labels:
            return list(range(1, len(kind.labels) + 1))
        raise InputError(f"give the --level at which to draw polygons of {layer}")

    levels = list(dict.fromkeys(np.ravel(given).tolist()))
    if results.is_reliability(layer):
        return [check_number("a level of reliability, such as 0.95,", x, 0, 1) for x in levels]
    if layer == "best_server" and not set(levels) <= {site.id for site in summary.sites}:
        raise InputError(f"a level of best_server is a site's number, 1 to {len(summary.sites)}")
    lowest, highest = _LEVEL_RANGES.get(kind.unit, (0.0, 1e6))
    return [check_number(f"a level of {layer}", each, lowest, highest) for each in levels]
