"""geocov proposal"""

from pathlib import Path
from typing import Annotated

import typer

import geocov
from geocov.cli import options


def proposal(
    results: options.Results,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PDF", help="[default: DIR/proposal.pdf]"),
    ] = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="By default, the study's name.")
    ] = None,
    author: Annotated[str | None, typer.Option(metavar="TEXT", help="Who prepared it.")] = None,
    client: Annotated[str | None, typer.Option(metavar="TEXT", help="For whom.")] = None,
    date: Annotated[str | None, typer.Option(metavar="TEXT", help="By default, today's.")] = None,
    logo: Annotated[Path | None, typer.Option(metavar="FILE", help="PNG, JPEG or SVG.")] = None,
    paper: Annotated[
        str | None,
        typer.Option(
            metavar="SIZE",
            help="a4, a3, letter, legal or tabloid.  [default: a4, or letter with US units]",
        ),
    ] = None,
    costs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of the sites' names and costs.")
    ] = None,
    currency: Annotated[str | None, typer.Option(metavar="SIGN", help="Such as $ or EUR.")] = None,
    plan: Annotated[
        Path | None, typer.Option(metavar="DIR", help="An acceptance plan of these results.")
    ] = None,
    failures: Annotated[bool, typer.Option(help="Switch each site off in turn.")] = True,
    subscriber: options.Subscriber = None,
    threads: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="By default, one for each processor.")
    ] = None,
) -> None:
    """Write the results as a PDF for a client."""
    path = geocov.write_proposal(
        results,
        output,
        title=title,
        author=author,
        client=client,
        date=date,
        logo=logo,
        paper=paper,
        costs=costs,
        currency=currency,
        plan=plan,
        failures=failures,
        subscriber=subscriber,
        threads=threads,
    )
    print(f"Wrote {path}")
