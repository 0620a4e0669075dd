"""Links as tables, as lines for a GIS and Google Earth, and as a picture."""

import html
import io
import os
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from geocov.analysis.links.links import COLUMNS, LinkEnd, Links
from geocov.analysis.links.working import STRONG_DB, WorkingLink, working_links
from geocov.analysis.subscribers import for_whom
from geocov.arrays import Floats
from geocov.errors import InputError
from geocov.export.csv_file import csv_bytes, encoded_csv, safe_cell
from geocov.export.kml import document, element, placemark, xml_bytes
from geocov.export.vectors import add_layer
from geocov.files.us_keys import record_as_read
from geocov.measures import Measures
from geocov.plots.links import STRONG_COLOUR, WEAK_COLOUR, draw_links
from geocov.results.credits import credit_line
from geocov.results.folder import Product, staged

LINKS = Product("table of links")
Row = Mapping[str, str | float | bool | None]


def write_links(links: Links, folder: str | os.PathLike[str]) -> list[Path]:
    """Write links into a folder, in place of any earlier ones.

    links.csv has every link, and network.csv each server's island and hops. links.gpkg,
    links.kmz and links.png have a line for each link that works.

    Args:
        links: What `geocov.links` returned.
        folder: It is made if need be. No input, and no file of another's, is replaced.

    Returns:
        The files.
    """
    if not isinstance(links, Links):
        raise InputError(f"links must be what geocov.links returns, not a {type(links).__name__}")
    folder = Path(folder)
    working = working_links(links)
    with staged(folder, links.input_files, LINKS) as staging:
        staging.add("links.csv", _links_csv(links))
        if links.network:
            staging.add("network.csv", csv_bytes(_end_rows(links, links.sites, working)))
        scratch = staging.scratch_path(".gpkg")
        _write_geopackage(links, working, scratch)
        scratch.replace(staging.reserve("links.gpkg"))
        staging.add("links.kmz", _kmz(links, working))
        staging.add("links.png", draw_links(links, "png"))
        return [folder / name for name in staging.commit()]


def _links_csv(links: Links) -> bytes:
    """Its figures are rounded already, so only the names need care."""
    names = {end.name: safe_cell(end.name) for end in links.sites + links.points}
    rows = ((names[link.sender], names[link.receiver], *link[2:]) for link in links.links)
    return encoded_csv(COLUMNS, rows)


def _end_rows(links: Links, ends: Sequence[LinkEnd], working: Sequence[WorkingLink]) -> list[Row]:
    """The sites or the points, with their places in the network."""
    numbers = [] if ends is links.points else [each.site for each in working]
    if ends is links.points or not links.points:
        numbers += [each.station for each in working]
    counts = np.bincount(np.array(numbers, int), minlength=len(ends)).tolist()
    rows = [end._asdict() | {"links": count} for end, count in zip(ends, counts, strict=True)]
    if network := links.network:
        islands = {
            name: number for number, names in enumerate(network.islands, 1) for name in names
        }
        for row, end in zip(rows, ends, strict=True):
            row["island"] = islands.get(end.name)
            row["hops"] = network.hops.get(end.name)
            row["critical"] = end.name in network.critical_sites
    return list(rows)


def _write_geopackage(links: Links, working: Sequence[WorkingLink], path: Path) -> None:
    """In the CRS of the study's map."""
    import geopandas
    import pandas
    import shapely

    projection = links.landscape.area.grid.projection

    def places(ends: Sequence[LinkEnd]) -> Floats:
        lat = np.array([end.lat for end in ends])
        lon = np.array([end.lon for end in ends])
        return np.column_stack(projection.forward(lat, lon))

    starts = places(links.sites)[[each.site for each in working]]
    finishes = places(links.points or links.sites)[[each.station for each in working]]
    lines = pandas.DataFrame([each.link for each in working], columns=list(COLUMNS))
    lines["least_margin_db"] = [each.margin_db for each in working]
    layers = [("links", "LineString", lines, shapely.linestrings(np.stack([starts, finishes], 1)))]
    for name, ends in ("sites", links.sites), ("points", links.points):
        if ends:
            table = pandas.DataFrame(_end_rows(links, ends, working))
            if links.network:
                table = table.astype({"island": "Int64", "hops": "Int64"})
            layers.append((name, "Point", table, shapely.points(places(ends))))
    for name, kind, table, shapes in layers:
        features = geopandas.GeoDataFrame(table, geometry=shapes, crs=projection.crs)
        add_layer(path, name, features, kind, credit_line(links.credits))


def _kmz(links: Links, working: Sequence[WorkingLink]) -> bytes:
    """Each line runs between the antennas themselves, so a hill in the way shows."""
    measures = Measures(links.units)
    title = for_whom(links.name, links.subscriber)
    root, parent = document(title, html.escape(credit_line(links.credits)))
    for name, colour in ("strong", STRONG_COLOUR), ("weak", WEAK_COLOUR):
        style = element(parent, "Style")
        style.set("id", name)
        element(style, "LineStyle", color=f"ff{bytes.fromhex(colour[1:])[::-1].hex()}", width=3)
    for name, ends in ("Sites", links.sites), ("Points", links.points):
        if ends:
            folder = element(parent, "Folder", name=name)
            for end, row in zip(ends, _end_rows(links, ends, working), strict=True):
                data = {key: value for key, value in row.items() if value is not None}
                placemark(folder, end.name, end.lat, end.lon, record_as_read(data, measures))
    folder = element(parent, "Folder", name="Links")
    starts = list(map(_antenna, links.sites))
    finishes = list(map(_antenna, links.points or links.sites))
    for site, station, margin_db, link in working:
        mark = element(
            folder,
            "Placemark",
            name=f"{link.sender} to {link.receiver}",
            description=f"{measures.distance_text(link.distance_km, '.2f')}, "
            f"margin {margin_db:.1f} dB, "
            + ("" if link.chance is None else f"chance {100 * link.chance:.0f} %, ")
            + ("line of sight" if link.line_of_sight else "obstructed"),
            styleUrl="#strong" if margin_db >= links.min_margin_db + STRONG_DB else "#weak",
        )
        line = f"{starts[site]} {finishes[station]}"
        element(mark, "LineString", altitudeMode="relativeToGround", coordinates=line)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr(zipfile.ZipInfo("doc.kml"), xml_bytes(root), zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _antenna(end: LinkEnd) -> str:
    return f"{end.lon:.7f},{end.lat:.7f},{end.height_m:.1f}"
