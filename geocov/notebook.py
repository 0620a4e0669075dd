"""Results as tables, for Jupyter and the like."""

import dataclasses
import html
import numbers
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import PurePath
from typing import Any, ClassVar

MOST_ROWS = 20
MOST_LISTED = 12
_LEFT = 'style="text-align: left"'


class ShownAsTables:
    """A result that a notebook shows as a table of its figures, and then its own tables.

    Each figure stands under the name of its attribute, which carries its unit.
    """

    _shown_first: ClassVar[Sequence[str]] = ()
    """Its main figures. If it names any, the others are folded away."""
    _not_shown: ClassVar[Sequence[str]] = ()

    def _repr_html_(self) -> str:
        return f"<div><b>{type(self).__name__}</b>{_body(self)}</div>"


def _body(result: Any) -> str:
    parts = _attributes(result)
    warnings = parts.pop("warnings", ())
    first = {name: parts.pop(name) for name in getattr(result, "_shown_first", ()) if name in parts}
    shown = _parts(first) + _folded("More", _parts(parts)) if first else _parts(parts)
    return shown + "".join(f"<p>Warning: {html.escape(text)}</p>" for text in warnings)


def _attributes(value: Any) -> dict[str, Any]:
    """The public attributes of a record of any kind that have a value; none for anything else."""
    names: Iterable[str] = ()
    if isinstance(value, Mapping):
        return {str(name): each for name, each in value.items()}
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
    elif hasattr(value, "_fields"):
        names = value._fields
    elif hasattr(type(value), "model_fields"):
        names = type(value).model_fields
    hidden = getattr(value, "_not_shown", ())
    return {
        name: getattr(value, name)
        for name in names
        if name[0] != "_" and name not in hidden and getattr(value, name) is not None
    }


def _parts(parts: Mapping[str, Any]) -> str:
    """Plain figures in one table; then tables; then, folded, the records that have parts."""
    figures, tables, records = [], [], []
    for name, value in parts.items():
        if (text := _text(value, name)) is not None:
            if text:
                heading = f"<th {_LEFT}>{html.escape(name)}</th>"
                figures.append(f"<tr>{heading}<td {_LEFT}>{text}</td></tr>")
        elif table := _table(value):
            tables.append(f"<p><b>{html.escape(name)}</b></p>{table}")
        elif _attributes(value):
            records.append(_folded(name, _body(value)))
    return "".join([f"<table>{''.join(figures)}</table>" if figures else "", *tables, *records])


def _folded(title: str, body: str) -> str:
    return f"<details><summary>{html.escape(title)}</summary>{body}</details>" if body else ""


def _text(value: Any, name: str) -> str | None:
    """A plain value, or a list of them, as HTML. None for anything else."""
    if value is None:
        return ""
    value = getattr(value, "reference", value)  # of an input that is in memory
    if isinstance(value, str | bool | PurePath | numbers.Integral):
        return html.escape(str(value))
    if isinstance(value, numbers.Real):
        return _number(float(value), name)
    if isinstance(value, list | tuple) and not hasattr(value, "_fields"):
        texts = [_text(each, name) for each in value[:MOST_LISTED]]
        if None not in texts:
            more = f" and {len(value) - MOST_LISTED:,} more" if len(value) > MOST_LISTED else ""
            return ", ".join(filter(None, texts)) + more
    return None


def _number(value: float, name: str) -> str:
    """Decibels and metres to a hundredth; all else with the digits that a position needs."""
    if name.endswith(("_db", "_dbm", "_dbi", "_m")):
        return f"{value:.2f}"
    return f"{value:.7g}"


def _table(value: Any) -> str | None:
    """A DataFrame, or a list or dict of records, as HTML. None for anything else."""
    if isinstance(value, list | tuple) and not hasattr(value, "_fields"):
        rows = [_attributes(record) for record in value[:MOST_ROWS]]
    elif isinstance(value, Mapping):
        rows = [{"": name} | _attributes(each) for name, each in list(value.items())[:MOST_ROWS]]
    elif hasattr(value, "columns") and hasattr(value, "head"):
        rows = value.head(MOST_ROWS).to_dict("records")
    else:
        return None
    cells = [{str(name): _text(each, str(name)) for name, each in row.items()} for row in rows]
    names = [name for name in dict.fromkeys(chain(*cells)) if any(row.get(name) for row in cells)]
    if not any(names):
        return None
    lines = ["".join(f"<th>{html.escape(name)}</th>" for name in names)]
    lines += ["".join(f"<td>{row.get(name) or ''}</td>" for name in names) for row in cells]
    more = f"<p>and {len(value) - MOST_ROWS:,} more rows</p>" if len(value) > MOST_ROWS else ""
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>{more}"
