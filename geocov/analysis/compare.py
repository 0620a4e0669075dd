"""What a change gained and lost."""

import dataclasses
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas

from geocov.analysis.subscribers import for_whom
from geocov.analysis.tables import records
from geocov.analysis.zone_shapes import Zones
from geocov.arrays import Floats, Ints, Singles
from geocov.engine.summary.summary import Summary
from geocov.files.rasters.mosaic import Box
from geocov.grid.grid import Grid
from geocov.network.layers import LAYERS, Layers
from geocov.network.target import meets_target
from geocov.notebook import ShownAsTables
from geocov.results.reader import TILE, Results
from geocov.version import VERSION

OUTSIDE, NEITHER, LOST, GAINED, BOTH = CLASSES = range(5)
CHANGE_LAYERS = {
    name: LAYERS[name] for name in ("change", "reliability_change", "signal_change_db")
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Change:
    """The ground that two results serve, by one layer of reliability."""

    neither_km2: float
    lost_km2: float
    gained_km2: float
    both_km2: float
    area_reliability: tuple[float, float]


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(Change, ShownAsTables):
    """What a change gained and lost. Ground outside a result's area is not served by it.

    Attributes:
        gained_km2: Served after the change, and not before. `lost_km2`, `both_km2` and
            `neither_km2` are the rest.
        area_reliability: Before and after, each over its own area.
        layer: The layer of reliability that those figures are of.
        target_reliability: The first result's, by which both are judged.
        other_reliabilities: The same figures by each other layer of reliability that both have,
            such as expected_reliability.
        zones: If any were given, a row for each: `zone`, `area_km2`, `served_before_km2`,
            `served_after_km2`, `gained_km2` and `lost_km2`.
        before: The first result's summary; `after` is the second's.
        outputs: The files that were written, relative to their folder.
    """

    _shown_first: ClassVar = (
        "name",
        "layer",
        "target_reliability",
        "gained_km2",
        "lost_km2",
        "both_km2",
        "neither_km2",
        "zones",
    )

    name: str
    layer: str
    target_reliability: float
    other_reliabilities: dict[str, Change]
    zones: pandas.DataFrame | None = dataclasses.field(repr=False)
    warnings: tuple[str, ...]
    before: Summary = dataclasses.field(repr=False)
    after: Summary = dataclasses.field(repr=False)
    outputs: tuple[str, ...] = ()
    _grid: Grid = dataclasses.field(repr=False)

    @property
    def credits(self) -> tuple[str, ...]:
        return both_credits(self.before, self.after)

    def to_json(self) -> str:
        """The text of compare.json."""
        grid = self._grid
        sites = {site.name: site for site in (*self.before.sites, *self.after.sites)}
        keys = {
            "format_version": 1,
            "name": self.name,
            "subscribers": [self.before.subscriber, self.after.subscriber],
            "versions": {"geocov": VERSION},
            "layer": self.layer,
            "target_reliability": self.target_reliability,
            **{field.name: getattr(self, field.name) for field in dataclasses.fields(Change)},
            "other_reliabilities": {
                name: dataclasses.asdict(each) for name, each in self.other_reliabilities.items()
            },
            **({} if self.zones is None else {"zones": records(self.zones)}),
            "grid": {
                "width": grid.width,
                "height": grid.height,
                "resolution_m": grid.resolution_m,
                "centre": grid.centre,
            },
            "layers": {
                name: {"description": kind.description, "unit": kind.unit}
                for name, kind in CHANGE_LAYERS.items()
            },
            "sites": [
                site.model_dump(include={"name", "role", "lat", "lon"}) for site in sites.values()
            ],
            "credits": self.credits,
            "warnings": self.warnings,
            "outputs": self.outputs,
        }
        return json.dumps(keys, indent=2, allow_nan=False) + "\n"


def both_credits(before: Summary, after: Summary) -> tuple[str, ...]:
    return tuple(dict.fromkeys(before.credits + after.credits))


def common_grid(before: Results, after: Results) -> Grid:
    """The first one's cells, over both areas."""
    lat, lon = np.hstack([each.grid.rim(margin=-0.5) for each in (before, after)])
    return Grid.covering(lat, lon, before.grid.projection, before.grid.resolution_m)


def compare_on(
    grid: Grid,
    before: Results,
    after: Results,
    layer: str,
    zones: Zones | None = None,
    sink: Callable[[Box, Layers], None] | None = None,
) -> Comparison:
    """`sink` takes the `CHANGE_LAYERS` of each tile, row by row."""
    target = before.summary.target_reliability
    shared = [name for name in before.layers if name in after.layers]
    judged = [name for name in shared if before.is_reliability(name)]
    wanted = [*judged, "signal_dbm"] if sink else judged
    class_km2 = {name: np.zeros(len(CLASSES)) for name in judged}
    zone_km2 = np.zeros((len(zones.names) if zones else 0, len(CLASSES)))
    in_one_area_km2 = 0.0
    for tile in grid.box.tiles(TILE):
        was = _values_on(grid, tile, before, wanted)
        now = _values_on(grid, tile, after, wanted)
        (cell_km2,) = grid.areas_km2().over(tile)
        classes = {name: _classes(was[name], now[name], target) for name in judged}
        for name in judged:
            class_km2[name] += np.bincount(classes[name].ravel(), cell_km2.ravel(), len(CLASSES))
        for zone, within in zones.within(tile) if zones else ():
            zone_km2[zone] += np.bincount(classes[layer][within], cell_km2[within], len(CLASSES))
        in_one_area_km2 += cell_km2[np.isnan(was[layer]) != np.isnan(now[layer])].sum()
        if sink:
            changes = {
                "change": classes[layer],
                "reliability_change": now[layer] - was[layer],
                "signal_change_db": now["signal_dbm"] - was["signal_dbm"],
            }
            sink(tile, changes)

    figures = {name: _change(class_km2[name], name, before, after) for name in judged}
    return Comparison(
        **dataclasses.asdict(figures.pop(layer)),
        name=_title(before.summary, after.summary),
        layer=layer,
        target_reliability=target,
        other_reliabilities=figures,
        zones=_zone_table(zones, zone_km2) if zones else None,
        warnings=_warnings(in_one_area_km2, target, after.summary.target_reliability),
        before=before.summary,
        after=after.summary,
        _grid=grid,
    )


def _title(before: Summary, after: Summary) -> str:
    if before.subscriber == after.subscriber:
        return for_whom(f"{before.name} to {after.name}", before.subscriber)
    first, second = (each.subscriber or "[receiver]" for each in (before, after))
    if before.name == after.name:
        return f"{before.name}, from {first} to {second}"
    return f"{for_whom(before.name, first)}, to {for_whom(after.name, second)}"


def _values_on(grid: Grid, tile: Box, results: Results, layers: list[str]) -> dict[str, Singles]:
    own = results.grid
    if (own.bounds, own.step, own.crs) == (grid.bounds, grid.step, grid.crs):
        return {layer: results.read(layer, tile) for layer in layers}
    rows, cols = np.mgrid[tile.slices].reshape(2, -1) + 0.5
    sampled = results.sample(layers, *grid.positions(cols, rows))
    return {layer: values.reshape(tile.shape) for layer, values in sampled.items()}


def _classes(was: Singles, now: Singles, target: float) -> Ints:
    served_before = meets_target(was, target)
    served_after = meets_target(now, target)
    return np.select(
        [served_before & served_after, served_after, served_before, np.isnan(was) & np.isnan(now)],
        [BOTH, GAINED, LOST, OUTSIDE],
        NEITHER,
    )


def _change(class_km2: Floats, layer: str, before: Results, after: Results) -> Change:
    def mean(summary: Summary) -> float:
        return summary.coverage(layer).area_reliability

    km2 = class_km2.round(6).tolist()
    return Change(
        neither_km2=km2[NEITHER],
        lost_km2=km2[LOST],
        gained_km2=km2[GAINED],
        both_km2=km2[BOTH],
        area_reliability=(mean(before.summary), mean(after.summary)),
    )


def _zone_table(zones: Zones, zone_km2: Floats) -> pandas.DataFrame:
    km2 = zone_km2.T
    area_km2 = km2[NEITHER:].sum(axis=0)
    zones.warn_of_empty(area_km2)
    columns = {
        "zone": zones.names,
        "area_km2": area_km2,
        "served_before_km2": km2[BOTH] + km2[LOST],
        "served_after_km2": km2[BOTH] + km2[GAINED],
        "gained_km2": km2[GAINED],
        "lost_km2": km2[LOST],
    }
    return pandas.DataFrame(columns).round(6)


def _warnings(in_one_area_km2: float, target: float, other_target: float) -> tuple[str, ...]:
    warnings = []
    if in_one_area_km2:
        warnings.append(
            f"{in_one_area_km2:,.1f} km² lie in one of the two areas only, and count as not "
            "served by the other"
        )
    if other_target != target:
        warnings.append(
            f"the targets differ; both were judged at the first one's {100 * target:g} %"
        )
    return tuple(warnings)
