"""What every command gains: flags in feet and miles, and printing in its study's units."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import typer

from geocov.cli import console
from geocov.cli.audience import audience_of
from geocov.cli.us_flags import twins_of
from geocov.errors import OutOfRangeError

Command = Callable[..., Any]


def equip_all(app: typer.Typer) -> None:
    """Equip every command that an application has, to any depth."""
    for command in app.registered_commands:
        if command.callback:
            command.callback = _equipped(command.callback)
    for group in app.registered_groups:
        if group.typer_instance:
            equip_all(group.typer_instance)


def _equipped(command: Command) -> Command:
    own = inspect.signature(command, eval_str=True).parameters
    twins = {name: pair for name in own if (pair := twins_of(own[name], own))}
    parameters: list[inspect.Parameter] = []
    for name, parameter in own.items():
        parameters += [twins[name].metric, twins[name].us] if name in twins else [parameter]
    context_name = next((name for name in own if own[name].annotation is typer.Context), "context")
    keyword = inspect.Parameter.KEYWORD_ONLY
    if context_name not in own:
        parameters.append(inspect.Parameter(context_name, keyword, annotation=typer.Context))

    @functools.wraps(command)
    def equipped(**arguments: Any) -> Any:
        typed = typed_names(arguments[context_name])
        for pair in twins.values():
            pair.settle(arguments, typed)
        console.address(audience_of(arguments))
        try:
            return command(**{name: arguments[name] for name in own})
        except OutOfRangeError as error:
            for name, pair in twins.items():
                if pair.us.name in typed and (as_typed := pair.as_typed(error, arguments[name])):
                    raise as_typed from None
            raise

    signature = inspect.Signature([each.replace(kind=keyword) for each in parameters])
    vars(equipped)["__signature__"] = signature
    equipped.__annotations__ = {each.name: each.annotation for each in parameters}
    return equipped


def typed_names(context: typer.Context) -> list[str]:
    """The parameters that were given on the command line."""
    sources = {name: context.get_parameter_source(name) for name in context.params}
    return [name for name, source in sources.items() if source and source.name == "COMMANDLINE"]
