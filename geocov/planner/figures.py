"""The figures that the page shows over the map, each with its change since the saved study."""

from geocov.engine.summary.summary import Summary
from geocov.planner.aims import figures_with_aim
from geocov.plots.tender_tables import Cell, Row, leading_table
from geocov.plots.webmap.scene import Json


def headline_figures(summary: Summary, saved: Summary | None) -> list[Json]:
    """A result's headlines. `saved` is the result to tell changes from, if there is one."""
    old_figures = figures_with_aim(saved) if saved else []
    before = {(each.key, each.unit): each.value for each in old_figures}
    return [
        figure._asdict()
        | {
            "text": figure.text,
            "change": _change(figure.value, before.get((figure.key, figure.unit))),
        }
        for figure in figures_with_aim(summary)
    ]


def table_figures(summary: Summary, saved: Summary | None) -> Json | None:
    """A result's requirements or subscribers, if it has any. `saved` is as for the headlines."""
    table = leading_table(summary)
    if not table:
        return None
    saved_table = leading_table(saved) if saved else None
    saved_rows = saved_table.rows if saved_table and saved_table.headings == table.headings else []
    before = {_identity(row): row for row in saved_rows}
    pairs = [(row, before.get(_identity(row))) for row in table.for_a_page().rows]
    rows = [row._asdict() | {"cells": _cells(row, old)} for row, old in pairs]
    changed = [row.met for row, old in pairs if old and row.met != old.met]
    counts = {"no longer met": changed.count(False), "newly met": changed.count(True)}
    news = ", ".join(f"{count} {words}" for words, count in counts.items() if count)
    return table._asdict() | {"rows": rows, "news": news}


def _identity(row: Row) -> tuple[str, str | None, str]:
    return row.name, row.subscriber, row.layer


def _cells(row: Row, old: Row | None) -> list[Json]:
    old_cells = old.cells if old else [Cell("")] * len(row.cells)
    return [
        cell._asdict() | {"change": _change(cell.percent, old_cell.percent)}
        for cell, old_cell in zip(row.cells, old_cells, strict=True)
    ]


def _change(now: float | None, before: float | None) -> float | None:
    return None if now is None or before is None else now - before
