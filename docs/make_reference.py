"""Write the manual's references from the code: python docs/make_reference.py

They are keys.md, commands.md and api.md. A test fails while any of them is out of date.
"""

import ast
import functools
import inspect
import itertools
import json
import re
import textwrap
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pydantic
import typer
from pydantic.fields import FieldInfo

import geocov
from geocov import cli, stats
from geocov.study.scenario import Scenario
from geocov.study.section import Choices, Section

DOCS = Path(__file__).parent
NOTICE = "<!-- Made by docs/make_reference.py. Edit the code, and run that. -->"
BOUNDS = {"gt": "over", "ge": "from", "lt": "under", "le": "to"}


def pages() -> dict[str, str]:
    """Each page's text, by its file's name."""
    makers = {"keys.md": _keys_page, "commands.md": _commands_page, "api.md": _api_page}
    return {name: "\n\n".join([NOTICE, *make()]) + "\n" for name, make in makers.items()}


def _keys_page() -> Iterator[str]:
    yield "# Every key"
    yield (
        "[The study file](study.md) explains the form, and [Congested bands](congestion.md) that "
        "of a scenario."
    )
    yield (
        "Every length can be [typed in feet or miles](study.md#feet-and-miles): for a key that "
        "ends in `_m`, `_km` or `_km2`, write `_ft`, `_mi` or `_mi2`. Give one form or the other. "
        "The defaults and limits below are metric."
    )
    shown: dict[type[Section], str] = {}
    yield "## Top level"
    yield from _tables(geocov.Study, "", shown)
    yield "## A scenario file"
    yield from _tables(Scenario, "", shown)


def _tables(kind: type[Section], path: str, shown: dict[type[Section], str]) -> Iterator[str]:
    """A table's keys, and then the tables within it. One that recurs is shown once."""
    rows = []
    within = []
    for name, field in kind.model_fields.items():
        key = field.alias or name
        inner = _inner_section(field)
        meaning = descriptions(kind).get(name, "")
        if inner and inner in shown:
            meaning = f"A table like `{shown[inner]}`."
        elif inner:
            is_list = any(typing.get_origin(part) is list for part in _parts(field.annotation))
            shown[inner] = f"[[{path}{key}]]" if is_list else f"[{path}{key}]"
            within.append((inner, key))
            meaning = meaning or _first_paragraph(inner) or "A table, as below."
            meaning += f" See `{shown[inner]}`." if _takes_a_number(field) else ""
        rows.append([f"`{key}`", _default(kind, key, field), _values(kind, key, field), meaning])
    yield _table(["Key", "Default", "Values", "Meaning"], rows)
    for group in kind.alternatives:
        yield f"Give no more than one of {', '.join(f'`{key}`' for key in group)}."
    for inner, key in within:
        yield f"## {shown[inner]}"
        yield from filter(None, [_first_paragraph(inner)])
        yield from _tables(inner, f"{path}{key}.", shown)


@functools.cache
def descriptions(kind: type[Section]) -> dict[str, str]:
    """The text under each field."""
    texts = {}
    for each in reversed(kind.__mro__):
        if issubclass(each, Section):
            texts |= _texts_under_fields(each)
    return texts


def _texts_under_fields(kind: type) -> dict[str, str]:
    body = _source_of(kind).body
    texts = {}
    for field, following in itertools.pairwise(body):
        if isinstance(field, ast.AnnAssign) and isinstance(following, ast.Expr):
            texts[ast.unparse(field.target)] = " ".join(ast.literal_eval(following.value).split())
    return texts


@functools.cache
def _source_of(thing: Any) -> Any:
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def _parts(annotation: Any) -> Iterator[Any]:
    """An annotation, and all that is within it."""
    yield annotation
    for part in getattr(annotation, "metadata", ()) or typing.get_args(annotation):
        yield from _parts(part)


def _inner_section(field: FieldInfo) -> type[Section] | None:
    for part in _parts(field.annotation):
        if inspect.isclass(part) and not typing.get_args(part) and issubclass(part, Section):
            return part
    return None


def _takes_a_number(field: FieldInfo) -> bool:
    return float in _parts(field.annotation)


def _default(kind: type[Section], key: str, field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = kind.fallbacks.get(key, field.default)
    if value is None or field.default_factory:
        return ""
    return _number(value) if isinstance(value, float) else f"`{json.dumps(value)}`"


def _values(kind: type[Section], key: str, field: FieldInfo) -> str:
    if key == "kind" and (needs := getattr(kind, "needs", None)):
        return ", ".join(f"`{name}`" for name in needs)
    if key in kind.file_keys:
        return ", ".join([*(f"`{name}`" for name in kind.file_keys[key]), "a path"])
    words = []
    for part in [*_parts(field.annotation), *field.metadata]:
        if isinstance(choices := getattr(part, "func", None), Choices):
            return ", ".join(f"`{name}`" for name in choices.names)
        for bound, word in BOUNDS.items():
            if isinstance(limit := getattr(part, bound, None), int | float):
                words.append(f"{word} {_number(limit)}")
    return " ".join(words).removeprefix("from " if len(words) > 1 else "")


def _number(value: float) -> str:
    text = f"{value:,.0f}" if value == round(value) else f"{value:.4g}"
    return text.replace("-", "−", 1) if value < 0 else text


def _commands_page() -> Iterator[str]:
    yield "# Commands"
    yield (
        "A command that cannot go on prints one message and exits with 2. Warnings go to standard "
        "error, so they never mix with `--json`."
    )
    commands = dict(_commands(typer.main.get_command(cli.app), "geocov"))
    rows = [
        [f"[`{name}`](#{name.replace(' ', '-')})", _one_line(command.help.split("\n\n")[0])]
        for name, command in commands.items()
    ]
    yield _table(["Command", "Does"], rows)
    for name, command in commands.items():
        context = typer.Context(command, info_name=name, terminal_width=100, max_content_width=100)
        yield f"## {name}"
        yield f"```text\n{command.get_help(context)}\n```"


def _commands(command: Any, name: str) -> Iterator[tuple[str, Any]]:
    if not hasattr(command, "commands"):
        yield name, command
    for word, each in getattr(command, "commands", {}).items():
        if not each.hidden:
            yield from _commands(each, f"{name} {word}")


def _api_page() -> Iterator[str]:
    yield "# Python reference"
    yield "Every public name. [Python](python.md) shows them at work."
    for module in geocov, stats:
        things = {name: getattr(module, name) for name in module.__all__ if name != "stats"}
        yield f"## {module.__name__}"
        functions = sorted(name for name in things if not inspect.isclass(things[name]))
        classes = sorted(things.keys() - functions)
        for names in functions, classes:
            yield ", ".join(f"[`{name}`](#{name.lower()})" for name in names)
        for name in functions:
            yield f"### {name}"
            yield from _function(things[name], f"{module.__name__}.{name}")
        for name in classes:
            yield f"### {name}"
            yield from _class(things[name])


def _function(function: Any, name: str) -> Iterator[str]:
    source = _source_of(inspect.unwrap(function))
    arguments = re.sub(r"^(self|cls)\b(, )?(/, )?", "", ast.unparse(source.args))
    returns = f" -> {ast.unparse(source.returns)}" if source.returns else ""
    signature = f"{name}({arguments}){returns}".replace("'", '"')
    lines = textwrap.fill(signature, 100, subsequent_indent="    ", break_on_hyphens=False)
    yield f"```python\n{lines}\n```"
    yield from _docstring(function)


def _class(kind: type) -> Iterator[str]:
    yield from _docstring(kind)
    if issubclass(kind, Section):
        yield "Its attributes are [the keys of the file](keys.md)."
    elif "Attributes:" not in (kind.__doc__ or ""):
        texts = _texts_under_fields(kind)
        fields = [
            (ast.unparse(field.target), ast.unparse(field.annotation))
            for field in _source_of(kind).body
            if isinstance(field, ast.AnnAssign)
        ]
        rows = [
            [f"`{name}`", f"`{annotation}`", texts.get(name, "")]
            for name, annotation in fields
            if not name.startswith("_")
        ]
        if rows:
            yield _table(["Attribute", "Type", "Meaning"], rows)
    for name, member in _members(kind).items():
        if name == "__init__" and _is_written_out(kind, name) and member.__doc__:
            yield from _function(member, kind.__name__)
        if name.startswith("_") or hasattr(pydantic.BaseModel, name):
            continue
        if isinstance(member, property | functools.cached_property):
            yield f"`{kind.__name__}.{name}` {_first_paragraph(member)}".strip()
        elif _is_written_out(kind, name):
            yield from _function(getattr(kind, name), f"{kind.__name__}.{name}")


def _members(kind: type) -> dict[str, Any]:
    """A class's own members, after those that it has from the tables that it extends."""
    tables = [base for base in kind.__bases__ if issubclass(base, Section) and base is not Section]
    return {name: member for each in [*tables, kind] for name, member in vars(each).items()}


def _is_written_out(kind: type, name: str) -> bool:
    body = _source_of(kind).body
    return any(isinstance(each, ast.FunctionDef) and each.name == name for each in body)


def _docstring(thing: Any) -> Iterator[str]:
    for paragraph in filter(None, inspect.cleandoc(thing.__doc__ or "").split("\n\n")):
        heading, _, rest = paragraph.partition("\n")
        if heading in ("Args:", "Attributes:", "Raises:"):
            entries = re.split(r"\n(?=\S)", textwrap.dedent(rest))
            yield "\n".join(re.sub(r"^(.+?):", r"- `\1`:", _one_line(e)) for e in entries)
        elif re.fullmatch(r"\w+:", heading):
            yield f"**{heading}** {_one_line(rest)}"
        else:
            yield paragraph


def _first_paragraph(thing: Any) -> str:
    return _one_line((thing.__doc__ or "").split("\n\n")[0])


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines
    )


if __name__ == "__main__":
    for file_name, page in pages().items():
        (DOCS / file_name).write_text(page, encoding="utf-8")
