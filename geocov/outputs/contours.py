"""Contours as polygons for a GIS and Google Earth, as tables, as a map and as an exhibit."""

import html
import io
import os
import zipfile
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocov.analysis.contours.result import (
    ContourPair,
    Contours,
    ContourSite,
    contours_of,
    single_figures,
)
from geocov.analysis.contours.wording import level_text, levels_text, rule_text
from geocov.arrays import Floats
from geocov.contours.polygon import polygons_in
from geocov.contours.radials import AZIMUTHS_DEG, RADIALS
from geocov.errors import InputError, warn
from geocov.export.csv_file import encoded_csv, safe_cell
from geocov.export.kml import document, element, placemark, xml_bytes
from geocov.export.vectors import add_layer
from geocov.files.us_keys import record_as_read
from geocov.measures import Measures
from geocov.plots.contours import INCUMBENT_COLOUR, NEW_COLOUR, OVERLAP_COLOUR, draw_contours
from geocov.proposal.contour_exhibit import exhibit
from geocov.results.credits import credit_line
from geocov.results.folder import Product, staged

CONTOURS = Product("set of contours")
MOST_OVERLAPS_DRAWN = 500
RADIAL_COLUMNS = (
    *("site", "azimuth_deg", "haat_m", "erp_w", "max_erp_w"),
    *("service_km", "interference_km"),
)
_FILES = (
    *("contours.gpkg", "contours.kmz", "radials.csv"),
    *("overlaps.csv", "contours.png", "exhibit.pdf"),
)
_ENDINGS_OF_FIGURES = ("_m", "_km", "_km2", "_w", "_db", "_dbu", "_khz", "population")
"""Their columns are numbers even when all are empty."""

Drawn = list[tuple[ContourPair, BaseGeometry]]


def write_contours(contours: Contours, folder: str | os.PathLike[str]) -> list[Path]:
    """Write contours into a folder, in place of any earlier ones.

    contours.gpkg and contours.kmz have the contours, the barred overlaps and the sites, in WGS 84.
    radials.csv has every radial, and overlaps.csv every barred overlap. contours.png is a map, and
    exhibit.pdf a document for a filing.

    Args:
        contours: What `geocov.site_contours` returned.
        folder: It is made if need be. No input, and no file of another's, is replaced.

    Returns:
        The files.
    """
    if not isinstance(contours, Contours):
        given = type(contours).__name__
        raise InputError(f"contours must be what geocov.site_contours returns, not a {given}")
    folder = Path(folder)
    with staged(folder, contours.input_files, CONTOURS) as staging:
        staging.check(_FILES)
        shapes = [contour.polygon for contour in contours.contours]
        overlaps = _overlap_shapes(contours, shapes)
        scratch = staging.scratch_path(".gpkg")
        _write_geopackage(contours, shapes, overlaps, scratch)
        scratch.replace(staging.reserve("contours.gpkg"))
        staging.add("contours.kmz", _kmz(contours, shapes, overlaps))
        staging.add("radials.csv", _radials_csv(contours))
        staging.add("overlaps.csv", _overlaps_csv(contours))
        staging.add("contours.png", draw_contours(contours))
        staging.add("exhibit.pdf", exhibit(contours))
        written = [folder / name for name in staging.commit()]
    if len(contours.overlaps) > MOST_OVERLAPS_DRAWN:
        warn(
            [f"only the {MOST_OVERLAPS_DRAWN} largest overlaps have polygons; overlaps.csv has all"]
        )
    return written


def _overlap_shapes(contours: Contours, shapes: Sequence[BaseGeometry]) -> Drawn:
    shape_of = dict(zip(contours.contours, shapes, strict=True))
    pairs = contours.overlaps[:MOST_OVERLAPS_DRAWN]
    return [
        (pair, polygons_in(shape_of[interference] & shape_of[service]))
        for pair, (interference, service) in zip(pairs, contours_of(contours, pairs), strict=True)
    ]


def _radials_csv(contours: Contours) -> bytes:
    """A row for each site and azimuth. Each further level of interference has its own column."""
    distances: dict[str, dict[str, Floats]] = {site.site: {} for site in contours.sites}
    for contour in contours.contours:
        own = distances[contour.site]
        heading = f"{contour.kind}_km"
        if heading in own:
            level = "betrs" if contour.level_dbu is None else f"{contour.level_dbu:g}_dbu"
            heading = f"interference_{level}_km"
        own[heading] = contour.distances_km
    further = sorted({name for own in distances.values() for name in own} - {*RADIAL_COLUMNS})
    rows = [_radial_rows(site, distances[site.site], further) for site in contours.sites]
    text = ",".join([*RADIAL_COLUMNS, *further]) + "\r\n" + "".join(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _radial_rows(site: ContourSite, distances_km: dict[str, Floats], further: list[str]) -> str:
    """Formatted a site at a time, which is four times as quick as a cell at a time."""
    headings = (*RADIAL_COLUMNS[-2:], *further)
    columns = [AZIMUTHS_DEG, site.radial_haat_m, site.radial_erp_w, site.radial_max_erp_w]
    columns += [distances_km[name] for name in headings if name in distances_km]
    styles = ["%d,%.2f,%.9g,%.9g", *("%.4f" if name in distances_km else "" for name in headings)]
    numbers = tuple(np.column_stack(columns).ravel().tolist())
    lines = (f"{','.join(styles)}\r\n" * RADIALS % numbers).replace("inf", "").splitlines(True)
    name = encoded_csv([site.site], []).decode("utf-8-sig").removesuffix("\r\n")
    return "".join([f"{name},{line}" for line in lines])


def _overlaps_csv(contours: Contours) -> bytes:
    """Without the last field, which gives the reason that an overlap is allowed."""
    names = {site.site: safe_cell(site.site) for site in contours.sites}
    rows = ((names[pair.interferer], names[pair.victim], *pair[2:-1]) for pair in contours.overlaps)
    return encoded_csv(ContourPair._fields[:-1], rows)


def _write_geopackage(
    contours: Contours, shapes: Sequence[BaseGeometry], overlaps: Drawn, path: Path
) -> None:
    import geopandas
    import pandas

    def as_multipolygons(polygons: Sequence[BaseGeometry]) -> list[BaseGeometry]:
        return [shapely.multipolygons(shapely.get_parts(each)) for each in polygons]

    pairs = pandas.DataFrame([pair for pair, _ in overlaps], columns=list(ContourPair._fields))
    sites = [single_figures(site) | {"source": rule_text(site)} for site in contours.sites]
    layers = {
        "contours": (pandas.DataFrame(map(single_figures, contours.contours)), shapes),
        "overlaps": (pairs.drop(columns="allowed_because"), [shape for _, shape in overlaps]),
        "sites": (
            pandas.DataFrame(sites),
            shapely.points([(s.lon, s.lat) for s in contours.sites]),
        ),
    }
    for name, (table, geometry) in layers.items():
        figures = [each for each in table if each.endswith(_ENDINGS_OF_FIGURES)]
        features = geopandas.GeoDataFrame(
            table.astype(dict.fromkeys(figures, float)),
            geometry=geometry if name == "sites" else as_multipolygons(geometry),
            crs=4326,
        )
        kind = "Point" if name == "sites" else "MultiPolygon"
        add_layer(path, name, features, kind, contours.notice, credit_line(contours.credits))


def _kmz(contours: Contours, shapes: Sequence[BaseGeometry], overlaps: Drawn) -> bytes:
    measures = Measures(contours.units)
    about = html.escape(credit_line([contours.notice, *contours.credits]))
    root, parent = document(contours.name, about)
    for whose, colour in ("new", NEW_COLOUR), ("incumbent", INCUMBENT_COLOUR):
        _add_style(parent, f"{whose}-service", colour, width=3, opacity=0x30)
        _add_style(parent, f"{whose}-interference", colour, width=1.5, opacity=0)
    _add_style(parent, "overlap", OVERLAP_COLOUR, width=1, opacity=0x70)
    folder = element(parent, "Folder", name="Sites")
    for site in contours.sites:
        data = {key: value for key, value in single_figures(site).items() if value is not None}
        placemark(folder, site.site, site.lat, site.lon, record_as_read(data, measures))
    whose_is = {site.site: "incumbent" if site.incumbent else "new" for site in contours.sites}
    rings: list[bytes] = []
    folder = element(parent, "Folder", name="Contours")
    for contour, shape in zip(contours.contours, shapes, strict=True):
        mark = element(
            folder,
            "Placemark",
            name=f"{contour.site}: {contour.kind}, {level_text(contour)}",
            description=f"Rule {contour.rule}, {measures.area_text(contour.area_km2)}",
            styleUrl=f"#{whose_is[contour.site]}-{contour.kind}",
        )
        rings += _add_polygons(mark, shape)
    folder = element(parent, "Folder", name="Overlaps")
    for pair, shape in overlaps:
        mark = element(
            folder,
            "Placemark",
            name=f"{pair.interferer} on {pair.victim}",
            description=f"{levels_text(pair)}, {measures.area_text(pair.area_km2, ',.2f')}",
            styleUrl="#overlap",
        )
        rings += _add_polygons(mark, shape)
    first, *rest = xml_bytes(root).split(b"<coordinates />")
    kml = b"".join([first, *(ring + after for ring, after in zip(rings, rest, strict=True))])
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr(zipfile.ZipInfo("doc.kml"), kml, zipfile.ZIP_DEFLATED, 1)
    return archive.getvalue()


def _add_style(parent: Element, name: str, colour: str, width: float, opacity: int) -> None:
    blue_first = bytes.fromhex(colour[1:])[::-1].hex()
    style = element(parent, "Style")
    style.set("id", name)
    element(style, "LineStyle", color=f"ff{blue_first}", width=width)
    element(style, "PolyStyle", color=f"{opacity:02x}{blue_first}", fill=int(opacity > 0))


def _add_polygons(mark: Element, shape: BaseGeometry) -> list[bytes]:
    """Add a shape's parts with no coordinates, and return those, which need no slow escaping."""
    parts = shapely.get_parts(shape)
    parent = mark if len(parts) == 1 else element(mark, "MultiGeometry")
    rings = []
    for part in parts:
        polygon = element(parent, "Polygon", tessellate=1)
        for number, ring in enumerate(shapely.get_rings(part)):
            boundary = element(polygon, "innerBoundaryIs" if number else "outerBoundaryIs")
            element(element(boundary, "LinearRing"), "coordinates")
            corners = shapely.get_coordinates(ring)
            text = b"%.6f,%.6f " * len(corners) % tuple(corners.ravel().tolist())
            rings.append(b"<coordinates>" + text.rstrip() + b"</coordinates>")
    return rings
