"""The page: page.html with the figures, and report.js to fill its map from the packed layers."""

import bisect
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import jinja2

from geocov.engine.summary.summary import SiteSummary, Summary, measures_in
from geocov.measures import Measures
from geocov.plots.demand_list import demand_list
from geocov.plots.field_levels import LevelsTable, levels_table
from geocov.plots.headlines import caption, directions_of, headlines, whom
from geocov.plots.overlays import Overlay, boundary_overlays
from geocov.plots.report.assumptions import assumptions
from geocov.plots.report.lead import lead_sentence
from geocov.plots.report.notes import expected_note, notes_of
from geocov.plots.report.packing import SHADE_STEP, PackedReceiver, pack_layers
from geocov.plots.report.settings import settings_tables
from geocov.plots.report.terms import layer_meaning, leading_terms
from geocov.plots.tender_tables import leading_table, subscribers_table
from geocov.plots.webmap import assets
from geocov.plots.webmap.offline import offline_scene
from geocov.plots.webmap.scene import Json, frame_of, scene_of
from geocov.plots.webmap.tiles import TileSource
from geocov.plots.wording import counted
from geocov.results.hillshade import coarsened
from geocov.results.reader import Results

_HERE = Path(__file__).parent


class _Band(NamedTuple):
    label: str
    area_km2: float
    share: float
    colour: str


class _Receiver(NamedTuple):
    """What the page shows only while one receiver is chosen."""

    summary: Summary
    whom: str
    bands: list[_Band]
    levels: LevelsTable | None
    expected_note: str
    assumptions: dict[str, str]
    settings: dict[str, dict[str, str]]


def report_html(
    results: Results, tiles: TileSource | None = None, overlays: Sequence[Overlay] = ()
) -> bytes:
    """`tiles` adds a base map, which the page then loads from the network."""
    summary = results.summary
    receivers = [results, *map(results.of_subscriber, summary.subscribers)]
    packed = pack_layers(receivers)
    measures = measures_in(summary)
    leading = leading_table(summary)
    data = {
        "scene": scene_of(results.grid, [*boundary_overlays(summary), *overlays], tiles)
        | offline_scene(results),
        "frame": frame_of(coarsened(results.grid, packed.stride)),
        "units": measures.system,
        "receivers": [
            _for_script(each.summary, layers)
            for each, layers in zip(receivers, packed.receivers, strict=True)
        ],
        "has_captions": bool(leading) or len(directions_of(summary)) > 1,
        "demand": demand_list(receivers),
        "rasters": packed.rasters,
        "shade": packed.shade,
        "shade_step": SHADE_STEP,
    }
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"sort_keys": True, "separators": (",", ":")}
    environment.filters["percent"] = _percent
    page = environment.from_string((_HERE / "page.html").read_text("utf-8")).render(
        s=summary,
        measures=measures,
        lead=lead_sentence(summary),
        terms=leading_terms(summary),
        notes=notes_of(summary),
        causes=layer_meaning("cause"),
        counted=counted,
        headlines=headlines(summary),
        leading=leading and leading.for_a_page(),
        subscribers=subscribers_table(summary) if summary.subscribers else None,
        receivers=[_receiver(each) for each in receivers],
        site_figures=_site_figures,
        stride=packed.stride,
        data=data,
        styles=[
            assets.leaflet("leaflet.css"),
            (assets.STATIC / "map.css").read_text("utf-8"),
            (assets.STATIC / "points.css").read_text("utf-8"),
            (_HERE / "page.css").read_text("utf-8"),
            (_HERE / "print.css").read_text("utf-8"),
        ],
        leaflet=assets.leaflet("leaflet.js"),
        script=assets.one_script(_HERE / "report.js"),
    )
    return page.encode(errors="replace")


def _receiver(results: Results) -> _Receiver:
    summary = results.summary
    return _Receiver(
        summary=summary,
        whom=whom(summary),
        bands=_bands(results),
        levels=levels_table(summary) if summary.field_levels else None,
        expected_note=expected_note(summary),
        assumptions=assumptions(summary),
        settings=settings_tables(summary),
    )


def _for_script(summary: Summary, packed: PackedReceiver) -> Json:
    """What report.js needs to show one receiver."""
    measures = measures_in(summary)
    return {
        "subscriber": summary.subscriber,
        "title": whom(summary),
        "layers": [
            coding._asdict()
            | {
                "raster": raster,
                "caption": caption(summary, coding.name),
                "meaning": layer_meaning(coding.name),
            }
            for coding, raster in packed.layers
        ],
        "service": packed.service,
        "servers": [
            _site_figures(site, measures) for site in summary.sites if site.role == "server"
        ],
    }


def _site_figures(site: SiteSummary, measures: Measures) -> list[str]:
    """Where a site is the best server: that area, the part that is served, and its reliability."""
    areas = [f"{measures.area(km2):,.1f}" for km2 in (site.area_km2, site.served_km2)]
    return [*areas, _percent(site.area_reliability)]


def _bands(results: Results) -> list[_Band]:
    """The summary's bands of reliability, each in the colour of its lowest value."""
    summary = results.summary
    style = results.style("reliability")
    tops = [*(band.lowest for band in summary.reliability_bands[1:]), 1.0]
    return [
        _Band(
            label=f"{100 * band.lowest:g} to {100 * top:g} %",
            area_km2=band.area_km2,
            share=band.area_km2 / summary.area_km2,
            colour=style.colours[bisect.bisect_right(style.breaks, band.lowest)],
        )
        for band, top in zip(summary.reliability_bands, tops, strict=True)
    ]


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.1f} %"
