"""An acceptance test's files: its plan for a GIS, Google Earth, a GPS and print; its outcome."""

import json
import os
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from geocov.analysis.acceptance.evaluate import AcceptanceOutcome
from geocov.analysis.acceptance.plan_file import (
    PLAN,
    AcceptancePlan,
    accessible_places,
    tile_grid,
)
from geocov.arrays import Floats
from geocov.errors import warn
from geocov.export import kml
from geocov.export.csv_file import csv_bytes
from geocov.export.vectors import add_layer
from geocov.network.layers import TALK_BACK
from geocov.results.credits import credit_line
from geocov.results.folder import ACCEPTANCE_OUTCOME, ACCEPTANCE_PLAN, replace_files, staged

MOST_PRINTED_TILES = 5_000
_FIELDS = (
    "reliability",
    "expected_reliability",
    "building_loss_db",
    "threshold_dbm",
    "road",
    "inaccessible",
)


def write_acceptance_plan(plan: AcceptancePlan, folder: str | os.PathLike[str]) -> list[Path]:
    """Write plan.gpkg, plan.kml, plan.gpx, plan.pdf, plan.csv and plan.json.

    The PDF has the tile maps and score sheets, to print. The CSV is a log to fill in from them.

    Args:
        plan: From `geocov.plan_acceptance_test`.
        folder: Only geocov's own files in it are replaced. A warning names an earlier outcome.

    Returns:
        The files.
    """
    from geocov.plots.acceptance_book.book import draw_book

    to_score = accessible_places(plan)[["tile", "lat", "lon"]].assign(result="")
    with staged(Path(folder), plan.input_files, ACCEPTANCE_PLAN) as staging:
        scratch = staging.scratch_path(".gpkg")
        _write_geopackage(plan, scratch)
        scratch.replace(staging.reserve("plan.gpkg"))
        staging.add("plan.kml", _kml(plan))
        staging.add("plan.gpx", _gpx(plan))
        if len(to_score) <= MOST_PRINTED_TILES:
            staging.add("plan.pdf", draw_book(plan))
        else:
            warn([f"there is no plan.pdf, as over {MOST_PRINTED_TILES:,} tiles are to be tested"])
        staging.add("plan.csv", csv_bytes(to_score.to_dict("records")))
        staging.add(PLAN, json.dumps(plan.to_dict()).encode())
        return [Path(folder, name) for name in staging.commit()]


def write_acceptance_outcome(
    outcome: AcceptanceOutcome, folder: str | os.PathLike[str]
) -> list[Path]:
    """Write the map outcome.png, the tiles in outcome.csv, and outcome.json.

    Args:
        outcome: From `geocov.evaluate_acceptance_test`.
        folder: Only geocov's own files in it are replaced.

    Returns:
        The files.
    """
    from geocov.plots.acceptance import draw_outcome

    figures = outcome.to_dict()
    files = {
        "outcome.png": draw_outcome(outcome),
        "outcome.csv": csv_bytes(figures["tiles"]),
        "outcome.json": json.dumps(figures, indent=2).encode(),
    }
    names = replace_files(Path(folder), files, outcome.input_files, ACCEPTANCE_OUTCOME)
    return [Path(folder, name) for name in names]


def _outlines(plan: AcceptancePlan) -> tuple[Floats, Floats]:
    """Latitudes and longitudes, with a row for each tile's closed ring."""
    cols = plan.places[["col"]].to_numpy() + np.array([0, 0, 1, 1, 0])
    rows = plan.places[["row"]].to_numpy() + np.array([0, 1, 1, 0, 0])
    return tile_grid(plan).positions(cols, rows)


def _write_geopackage(plan: AcceptancePlan, path: Path) -> None:
    import geopandas
    import shapely

    lat, lon = _outlines(plan)
    layers = {
        "tiles": shapely.polygons(np.stack([lon, lat], axis=-1)),
        "places": shapely.points(plan.places[["lon", "lat"]].to_numpy()),
    }
    fields = plan.places.filter(["tile", *_FIELDS])
    for name, shapes in layers.items():
        features = geopandas.GeoDataFrame(fields, geometry=shapes, crs=4326)
        features = features.to_crs(tile_grid(plan).crs)
        add_layer(path, name, features, shapes[0].geom_type, credit_line(plan.credits))


def _kml(plan: AcceptancePlan) -> bytes:
    root, document = kml.document(plan.name, credit_line(plan.credits))
    style = kml.element(document, "Style")
    style.set("id", "tile")
    kml.element(style, "PolyStyle", fill=0)
    if marked := plan.marked:
        shaded = kml.element(document, "Style")
        shaded.set("id", "inaccessible")
        kml.element(shaded, "PolyStyle", color="80555555")
    tiles = kml.element(document, "Folder", name="tiles")
    places = kml.element(document, "Folder", name="places")
    for place, lats, lons in zip(plan.places.to_dict("records"), *_outlines(plan), strict=True):
        fields = {name: place[name] for name in _FIELDS if name in place}
        kml.placemark(places, str(place["tile"]), place["lat"], place["lon"], fields)
        particulars = {"styleUrl": "#tile"}
        if reason := marked.get(place["tile"]):
            particulars = {"description": f"Inaccessible: {reason}", "styleUrl": "#inaccessible"}
        outline = kml.element(tiles, "Placemark", name=place["tile"], **particulars)
        polygon = kml.element(outline, "Polygon", tessellate=1)
        ring = " ".join(f"{lon:.7f},{lat:.7f}" for lat, lon in zip(lats, lons, strict=True))
        kml.element(kml.element(polygon, "outerBoundaryIs"), "LinearRing", coordinates=ring)
    return kml.xml_bytes(root)


def _gpx(plan: AcceptancePlan) -> bytes:
    gpx = Element("gpx", version="1.1", creator="geocov", xmlns="http://www.topografix.com/GPX/1/1")
    for place in plan.places.to_dict("records"):
        description = f"Predicted {100 * place['reliability']:.1f} %"
        if "expected_reliability" in place:
            description += f", expected {100 * place['expected_reliability']:.1f} %"
        if "threshold_dbm" in place and plan.layer not in TALK_BACK:
            description += f"; passes at {place['threshold_dbm']:.1f} dBm"
        if place.get("road"):
            description += f"; on {place['road']}"
        particulars = {"desc": description}
        if reason := place.get("inaccessible"):
            particulars = {"desc": f"Inaccessible: {reason}", "type": reason}
        waypoint = kml.element(gpx, "wpt", name=place["tile"], **particulars)
        waypoint.set("lat", f"{place['lat']:.7f}")
        waypoint.set("lon", f"{place['lon']:.7f}")
    return kml.xml_bytes(gpx)
