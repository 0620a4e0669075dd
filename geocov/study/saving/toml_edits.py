"""Changing a TOML document, and leaving its comments and order as they are.

tomlkit counts the comments above a table's heading as the end of the table before, its "tail".
"""

from collections.abc import Mapping, Sequence
from typing import Any

import tomlkit
from tomlkit.items import AoT, Comment, Item, Table, Whitespace

from geocov.files.text import without_controls

Keys = Mapping[str, Any]


def apply_changes(table: Any, old: Keys, new: Keys) -> None:
    """Make in `table` the changes that lead from `old` to `new`."""
    tail = _take_tail(table)
    for name in old:
        if name not in new and name in table:
            del table[name]
    for name, value in new.items():
        if value == old.get(name):
            continue
        if isinstance(value, dict) and isinstance(table.get(name), Mapping):
            apply_changes(table[name], old.get(name, {}), value)
        else:
            table[name] = value
    _add_tail(table, tail)


def rearrange(document: Any, name: str, order: Sequence[int | Keys]) -> None:
    """Remake a list of tables: each of `order` is an old table's index, or a new table's keys."""
    old_tables = document.get(name)
    if order and old_tables and isinstance(old_tables, AoT):
        _rearrange_headed(document, old_tables, order)
    elif isinstance(old_tables, list) and old_tables and isinstance(old_tables[0], Mapping):
        _rearrange_inline(document, name, order)
    else:
        document.pop(name, None)
        if order:
            document[name] = list(order)


def list_with_comments(
    document: Any, name: str, tables: Sequence[tuple[Keys, Sequence[str]]], footnotes: Sequence[str]
) -> None:
    """Put a list of tables in place of a key's value.

    Args:
        tables: The keys of each, and the comments that go under its heading.
        footnotes: Comments for the end of the list.
    """
    old = document.pop(name, None)
    if isinstance(old, Item) and old.trivia.comment:
        footnotes = [old.trivia.comment.lstrip("# "), *footnotes]
    listed = tomlkit.aot()
    for keys, comments in tables:
        table = tomlkit.table()
        for text in comments:
            table.add(_comment(text))
        table.update(keys)
        listed.append(table)
    if tables:
        document[name] = listed
    if footnotes:
        document.add(tomlkit.nl())
    for text in footnotes:
        document.add(_comment(text))


def _comment(text: str) -> Comment:
    """On one line, and without the control characters that TOML forbids."""
    return tomlkit.comment(" ".join(without_controls(text).split()))


def _rearrange_inline(document: Any, name: str, order: Sequence[int | Keys]) -> None:
    """While the old tables keep their order, the list keeps its layout and its comments."""
    tables = document[name]
    kept = [each for each in order if isinstance(each, int)]
    if kept != sorted(kept):
        array = tomlkit.array().multiline(True)
        array.extend(_inline(tables[each] if isinstance(each, int) else each) for each in order)
        document[name] = array
        return
    for index in sorted(set(range(len(tables))).difference(kept), reverse=True):
        del tables[index]
    for position, each in enumerate(order):
        if not isinstance(each, int):
            tables.insert(position, _inline(each))


def _rearrange_headed(document: Any, tables: AoT, order: Sequence[int | Keys]) -> None:
    """The comments just above a table go where it goes."""
    items = [item for _, item in document.body]
    place = next((index for index, item in enumerate(items) if item is tables), 0)
    before = items[place - 1] if place else None
    tails = [_take_tail(table) for table in (before, *tables.body)]
    last_tail = tails.pop()
    preamble, tails[0] = _split_at_last_gap(tails[0])
    _add_tail(before, preamble)

    arranged: list[Any] = [
        tables[each] if isinstance(each, int) else tomlkit.item(each) for each in order
    ]
    for position, each in enumerate(order):
        above = tails[each] if isinstance(each, int) else []
        if position and not (above and isinstance(above[0], Whitespace)):
            above = [tomlkit.nl(), *above]
        if not position:
            above = _split_at_last_gap(above)[1] if each != 0 else above
        _add_tail(arranged[position - 1] if position else before, above)
    _add_tail(arranged[-1], last_tail)
    tables.body[:] = arranged
    list.__setitem__(tables, slice(None), arranged)


def _inline(keys: Keys) -> Item:
    table = tomlkit.inline_table()
    table.update(keys)
    return table


def _split_at_last_gap(tail: list[Item]) -> tuple[list[Item], list[Item]]:
    gaps = [index + 1 for index, item in enumerate(tail) if isinstance(item, Whitespace)]
    end = max(gaps, default=0)
    return tail[:end], tail[end:]


def _take_tail(table: Any) -> list[Item]:
    tail: list[Item] = []
    if isinstance(table, Table):
        body = table.value.body
        while body and isinstance(body[-1][1], Comment | Whitespace):
            tail.insert(0, body.pop()[1])
    return tail


def _add_tail(table: Any, tail: list[Item]) -> None:
    if isinstance(table, Table):
        table.value.body.extend((None, item) for item in tail)
