"""Google Earth files."""

import html
import io
import math
import zipfile
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from geocov.analysis.subscribers import for_whom
from geocov.arrays import Floats, Ints
from geocov.engine.summary.summary import measures_in
from geocov.files.text import without_controls
from geocov.files.us_keys import record_as_read
from geocov.geodesy import unwrap
from geocov.grid.grid import METRES_PER_RADIAN
from geocov.results.credits import credit_line
from geocov.results.reader import Results

MOST_PIXELS = 2048
OPACITY = 0.7


def element(parent: Element, tag: str, **children: Any) -> Element:
    made = SubElement(parent, tag)
    for name, text in children.items():
        SubElement(made, name).text = str(text)
    return made


def document(name: str, description: str) -> tuple[Element, Element]:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    return root, element(root, "Document", name=name, description=description)


def placemark(parent: Element, name: str, lat: float, lon: float, data: Mapping[str, Any]) -> None:
    mark = element(parent, "Placemark", name=name)
    extended = element(mark, "ExtendedData")
    for key, value in data.items():
        element(extended, "Data", value=value).set("name", key)
    element(mark, "Point", coordinates=f"{lon:.7f},{lat:.7f}")


def xml_bytes(root: Element) -> bytes:
    """Well formed whatever its texts hold: each control character but a line's end is a space."""
    for each in root.iter():
        if each.text:
            each.text = "\n".join(map(without_controls, each.text.split("\n")))
        each.attrib = {name: without_controls(value) for name, value in each.attrib.items()}
    return bytes(tostring(root, "utf-8", xml_declaration=True))


def kmz(results: Results, layer: str) -> bytes:
    """One layer as an overlay, with its legend, the sites and the credits."""
    from geocov.plots.maps import draw_legend

    summary = results.summary
    style = results.style(layer)
    overlay, edges = _overlay(results, layer)
    title = for_whom(summary.name, summary.subscriber)
    root, parent = document(title, html.escape(credit_line(summary.credits)))
    tint = f"{round(255 * OPACITY):02x}ffffff"
    ground = element(parent, "GroundOverlay", name=style.heading, color=tint)
    element(ground, "Icon", href="overlay.png")
    element(ground, "LatLonBox", **edges)
    legend = element(parent, "ScreenOverlay", name="Legend")
    element(legend, "Icon", href="legend.png")
    for tag in "overlayXY", "screenXY":
        SubElement(legend, tag, x="0", y="1", xunits="fraction", yunits="fraction")
    for site in summary.sites:
        data = site.model_dump(include={"role", "frequency_mhz", "eirp_dbm", "height_m"})
        placemark(parent, site.name, site.lat, site.lon, record_as_read(data, measures_in(summary)))

    members = {"doc.kml": xml_bytes(root), "overlay.png": overlay, "legend.png": draw_legend(style)}
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        for name, content in members.items():
            file.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _overlay(results: Results, layer: str) -> tuple[bytes, dict[str, float]]:
    """A PNG of the layer, redrawn on even steps of latitude and longitude, and its edges."""
    from matplotlib.image import imsave

    grid = results.grid
    lat, lon = grid.rim(64)
    lon = unwrap(lon, grid.centre.lon)
    north, south = lat.max(), lat.min()
    east, west = lon.max(), lon.min()
    # Finer than the cells where that fits, so that their edges stay where they are.
    pixel_deg = math.degrees(grid.resolution_m / METRES_PER_RADIAN) / 3.0
    across_deg = (east - west) * math.cos(math.radians(grid.centre.lat))
    height = min(math.ceil((north - south) / pixel_deg), MOST_PIXELS)
    width = min(math.ceil(across_deg / pixel_deg), MOST_PIXELS)
    lats = north - (np.arange(height) + 0.5) * (north - south) / height
    lons = west + (np.arange(width) + 0.5) * (east - west) / width

    stride = results.stride_for(MOST_PIXELS)
    colours = results.style(layer).paint(results.reduced(layer, stride))
    colours = np.pad(colours, [(1, 1), (1, 1), (0, 0)])  # clear, for all that is off the grid

    def index(places: Floats, size: int) -> Ints:
        return np.clip(np.nan_to_num(places / stride + 1), 0, size - 1).astype(np.int64)

    image = np.empty((height, width, 4), np.uint8)
    for line, line_lat in zip(image, lats, strict=True):
        cols, rows = grid.place(np.full(width, line_lat), lons)
        line[:] = colours[index(rows, colours.shape[0]), index(cols, colours.shape[1])]
    png = io.BytesIO()
    imsave(png, image, format="png")
    return png.getvalue(), {"north": north, "south": south, "east": east, "west": west}
