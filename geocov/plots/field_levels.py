"""The table of area and population by level of field strength, for wherever it is shown."""

from typing import Any, NamedTuple

from geocov.engine.summary.summary import FieldLevel, Summary, measures_in
from geocov.percents import percent_against

FIELD_UNIT = "dBµV/m"


class LevelsTable(NamedTuple):
    """Its cells are text. The first column names the level, and the rest are figures."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    note: str


def field_text(level_dbuv_m: float) -> str:
    """Such as "60 dBµV/m"."""
    return f"{level_dbuv_m:g} {FIELD_UNIT}"


def levels_tables(summary: Summary) -> list[LevelsTable]:
    """A table for the study's own receiver and for each subscriber, if it has levels."""
    own = "The study's receiver" if summary.subscribers else ""
    named = [(own, summary), *summary.subscribers.items()]
    return [levels_table(each, name) for name, each in named if each.field_levels]


def levels_table(summary: Summary, whom: str = "") -> LevelsTable:
    """One receiver's table. `whom` is its name, if it is one of several."""
    measures = measures_in(summary)
    headings = ["At or above", f"Area, {measures.area_unit}", "Of the area"]
    if summary.demand and summary.demand.kind == "population":
        headings += ["People", "Of the people"]
    elif summary.demand and summary.demand.kind != "area":
        headings.append("Of the land" if summary.demand.kind == "land" else "Of the demand")
    height = measures.length_text(summary.settings["receiver"]["height_m"], ",.3g")
    return LevelsTable(
        title=f"Field strength: {whom}" if whom else "Field strength",
        headings=headings,
        rows=[_row(summary, level) for level in summary.field_levels],
        note=f"The best server's median field, outdoors and {height} above the ground, within "
        "the area studied. Interference is not counted.",
    )


def levels_in_brief(summary: Summary) -> dict[str, Any] | None:
    """For one line of a page: the `figures` of each level in words, and the table's `note`."""
    if not summary.field_levels:
        return None
    measures = measures_in(summary)
    figures = []
    for level in summary.field_levels:
        people = "" if level.population is None else f", {level.population:,.0f} people"
        text = measures.area_text(level.area_km2) + people
        figures.append((f"≥ {field_text(level.level_dbuv_m)}", text))
    return {"figures": figures, "note": levels_table(summary).note}


def _row(summary: Summary, level: FieldLevel) -> list[str]:
    is_threshold = level.level_dbuv_m == summary.threshold_dbuv_m
    cells = [
        field_text(level.level_dbuv_m) + " (threshold)" * is_threshold,
        f"{measures_in(summary).area(level.area_km2):,.1f}",
        percent_against(level.area_km2 / summary.area_km2),
    ]
    if level.population is not None:
        cells.append(f"{level.population:,.0f}")
    if summary.demand and summary.demand.kind != "area":
        cells.append(percent_against(level.demand / summary.demand.total))
    return cells
