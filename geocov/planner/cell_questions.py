"""What the page asks of the map that it shows: a cell's value, its figures, and the demand."""

from collections.abc import Mapping

import numpy as np

from geocov.analysis.causes import explain
from geocov.engine.summary.summary import measures_in
from geocov.errors import check_choice
from geocov.files.rasters.mosaic import Box
from geocov.geodesy import check_position
from geocov.network.layers import EXPECTED_OF, LAYERS, STANDARD, kind_of
from geocov.network.network import Network
from geocov.network.signals import Signals
from geocov.network.site_losses import site_losses
from geocov.percents import percent_against
from geocov.planner.cell_levels import site_levels
from geocov.planner.edits import Request
from geocov.planner.mapping import StagedMap
from geocov.plots.demand_list import STATES, demand_list
from geocov.plots.webmap.scene import Json
from geocov.results.reader import Results
from geocov.results.styles import style_of

Values = Mapping[str, float | None]


class MapQuestion(Request):
    subscriber: str | None = None
    """By default, the study's own receiver."""


class CellQuestion(MapQuestion):
    lat: float
    lon: float


class ValueQuestion(CellQuestion):
    layer: str


def layer_value(shown: StagedMap, body: bytes) -> Json:
    """One layer's value at a place, in words; None outside the area."""
    question = ValueQuestion.model_validate_json(body)
    shown = shown.of_subscriber(question.subscriber)
    summary = shown.held.summary
    layer = check_choice("layer", question.layer, summary.layers)
    cell = _cell_at(shown, question)
    if cell is None:
        return {"text": None}
    value = _values_in(shown, cell)[layer]
    if value is None:
        return {"text": "–"}
    if layer == "cause":
        return {"text": STATES[int(value)]}
    style = style_of(layer, summary)
    if style.named:
        return {"text": style.labels[int(value) - 1]}
    if kind_of(layer).is_reliability:
        return {"text": percent_against(value, summary.target_reliability)}
    return {"text": _quantity(value * style.factor, style.unit)}


def explain_cell(shown: StagedMap, body: bytes) -> Json:
    """The map's own figures in the cell that holds a place, under "cell"; None outside the area.

    They are those of the cell's centre, and can differ greatly from the place's own.
    """
    question = CellQuestion.model_validate_json(body)
    shown = shown.of_subscriber(question.subscriber)
    cell = _cell_at(shown, question)
    if cell is None:
        return {"cell": None}
    prepared = shown.held.prepared
    network = prepared.network
    measures = measures_in(shown.held.summary)
    cells = prepared.landscape.cells(cell)
    losses = site_losses(cells, network, prepared.losses(cells))
    layers = {name: shown.held.layers[name][cell.slices].ravel() for name in prepared.layer_kinds}
    values = _values_in(shown, cell)
    verdict = explain(cells, network, losses, values, layers)
    server = int(layers["best_server"][0]) - 1
    cols = np.array([cell.left, cell.right, cell.right, cell.left], np.float64)
    rows = np.array([cell.top, cell.top, cell.bottom, cell.bottom], np.float64)
    explained = {
        "size": measures.length_text(shown.grid.resolution_m),
        "corners": np.transpose(shown.grid.positions(cols, rows)).tolist(),
        "served": verdict.served,
        "sentence": measures.in_text(verdict.sentence),
        "figures": [*_reliabilities(values, network), *_signal_figures(values, network, server)],
        "levels": site_levels(Signals(cells, network, losses), server, verdict.interferer),
        "noise_dbm": network.channels.noise[max(server, 0)].median_dbm,
    }
    return {"cell": explained}


def demand_served(shown: StagedMap, body: bytes) -> Json:
    """The demand's own points, under "demand"; None if the study has none."""
    question = MapQuestion.model_validate_json(body)
    results = Results.in_memory(shown.held.summary, shown.grid, shown.held.layers)
    return {"demand": demand_list([results.of_subscriber(question.subscriber)])}


def _cell_at(shown: StagedMap, question: CellQuestion) -> Box | None:
    place = check_position("the place", (question.lat, question.lon))
    lat, lon = np.array([place.lat]), np.array([place.lon])
    if not shown.held.prepared.area.holds(lat, lon)[0]:
        return None
    col, row = (int(each[0]) for each in shown.grid.cells_at(lat, lon))
    return Box(col, row, col + 1, row + 1)


def _values_in(shown: StagedMap, cell: Box) -> Values:
    """Each in the fewest digits that name it, so that a reliability at its target stays there."""
    values = {}
    for name in shown.held.summary.layers:
        value = shown.held.layers[name][cell.top, cell.left]
        is_known = np.isfinite(value) and value != LAYERS[name].no_data
        values[name] = float(str(value)) if is_known else None
    return values


def _reliabilities(values: Values, network: Network) -> list[Json]:
    def text(layer: str) -> str:
        return percent_against(values[layer] or 0.0, network.service.target)

    return [
        _figure(
            str(LAYERS[layer].direction).capitalize() if network.talkback else "Reliability",
            text(layer),
            f"{text(EXPECTED_OF[layer])} expected" if EXPECTED_OF[layer] in values else "",
        )
        for layer in STANDARD
        if layer in values
    ]


def _signal_figures(values: Values, network: Network, server: int) -> list[Json]:
    if server < 0:
        return []
    site = network.sites[server]
    signal = _quantity(values["signal_dbm"], "dBm")
    field = _quantity(values["field_strength_dbuv_m"], "dBµV/m")
    needed = f"needs {network.receiver.required_db:.1f}".replace("-", "−")
    figures = [
        _figure("Group’s sum" if site.group else "Signal", signal, field),
        _figure("C/(I+N)", _quantity(values["cinr_db"], "dB"), needed),
        _figure("Margin", _quantity(values["margin_db"], "dB"), "at the target"),
    ]
    if site.group:
        limit_us = network.service.most_delay_spread_us
        limit = f"limit {limit_us:g}" if np.isfinite(limit_us) else "no limit is set"
        figures.append(_figure("Delay spread", _quantity(values["delay_spread_us"], "µs"), limit))
    return figures


def _figure(label: str, text: str, detail: str) -> Json:
    return {"label": label, "text": text, "detail": detail}


def _quantity(value: float | None, unit: str) -> str:
    """A count has no unit, and no decimals."""
    if value is None:
        return "–"
    return f"{value:.1f} {unit}".replace("-", "−") if unit else f"{value:.0f}"
