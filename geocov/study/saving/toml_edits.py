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
            _remove(table, name)
    for name, value in new.items():
        if value == old.get(name):
            continue
        if isinstance(value, dict) and isinstance(table.get(name), Mapping):
            apply_changes(table[name], old.get(name, {}), value)
        elif _are_named_tables(value) and _are_named_tables(old.get(name)) and name in table:
            _change_named_tables(table, name, old[name], value)
        elif _are_named_tables(value):
            table[name] = list(map(_with_inline_tables, value))
        elif isinstance(value, dict) and not isinstance(table, tomlkit.TOMLDocument):
            table[name] = _inline(value)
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


def _remove(table: Any, name: str) -> None:
    """The comments above the next table's heading stay, though they are this one's tail."""
    item = table.item(name) if isinstance(table, Table | tomlkit.TOMLDocument) else None
    tail = _take_tail(item)
    if any(isinstance(each, Comment) for each in tail):
        body = table.value.body if isinstance(table, Table) else table.body
        place = next(index for index, (_, each) in enumerate(body) if each is item)
        del table[name]
        body[place] = (None, Whitespace("".join(each.as_string() for each in tail), fixed=True))
    else:
        del table[name]


def _are_named_tables(value: Any) -> bool:
    """Whether a value is a list such as that of the subscribers."""
    is_list = isinstance(value, list) and bool(value)
    return is_list and all(isinstance(each, dict) and "name" in each for each in value)


def _change_named_tables(parent: Any, name: str, old: Sequence[Keys], new: Sequence[Keys]) -> None:
    """Each table keeps its comments, and so does one that has only been renamed or changed."""
    order: list[int | Keys] = []
    for keys, index in zip(new, _old_indexes(old, new), strict=True):
        if index is not None:
            apply_changes(parent[name][index], old[index], keys)
        order.append(_with_inline_tables(keys) if index is None else index)
    if order != list(range(len(old))):
        rearrange(parent, name, order)


def _old_indexes(old: Sequence[Keys], new: Sequence[Keys]) -> list[int | None]:
    """For each new table, the old one of its name; or else one that is left, by keys or place."""
    by_name = {keys["name"]: index for index, keys in enumerate(old)}
    indexes = [by_name.pop(keys["name"], None) for keys in new]
    left = list(by_name.values())
    for place, keys in enumerate(new):
        if indexes[place] is None:
            alike = [index for index in left if {**old[index], "name": keys["name"]} == keys]
            if found := alike or [index for index in left if index == place]:
                indexes[place] = found[0]
                left.remove(found[0])
    return indexes


def _with_inline_tables(keys: Keys) -> dict[str, Any]:
    return {key: _inline(each) if isinstance(each, dict) else each for key, each in keys.items()}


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
    if isinstance(table := _last_within(table), Table):
        body = table.value.body
        while body and isinstance(body[-1][1], Comment | Whitespace):
            tail.insert(0, body.pop()[1])
    return tail


def _add_tail(table: Any, tail: list[Item]) -> None:
    if isinstance(table := _last_within(table), Table):
        table.value.body.extend((None, item) for item in tail)


def _last_within(item: Any) -> Any:
    """The table under whose heading the last lines of a table, or of a list of tables, stand."""
    if isinstance(item, AoT) and item.body:
        return _last_within(item.body[-1])
    if isinstance(item, Table):
        keyed = [each for key, each in item.value.body if key and not key.is_dotted()]
        if keyed and isinstance(keyed[-1], Table | AoT):
            return _last_within(keyed[-1])
    return item
