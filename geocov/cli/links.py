"""geocov links"""

import dataclasses
import json as json_text
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geocov.cli import console, options
from geocov.cli.columns import Columns, parse_columns

if TYPE_CHECKING:
    from geocov.analysis.links.graph import LinkNetwork
    from geocov.analysis.links.links import Links, RadioLink

MOST_ROWS = 90
MOST_NAMES = 12


def links(
    study: options.Study,
    to: Annotated[
        Path | None,
        typer.Option(metavar="POINTS", help="Link each site to the points of this table."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write CSV, GeoPackage, KMZ and PNG."),
    ] = None,
    min_margin_db: Annotated[
        float, typer.Option(metavar="DB", help="The margin at which a link counts as working.")
    ] = 0.0,
    min_chance: Annotated[
        float | None,
        typer.Option(
            metavar="P", help="The chance of working, from 0 to 1, that it must also have."
        ),
    ] = None,
    hops_from: Annotated[
        str | None, typer.Option(metavar="NAME", help="[default: the first server]")
    ] = None,
    column: Columns = None,
    subscriber: options.Subscriber = None,
    json: console.Json = False,
) -> None:
    """Tell which sites hear each other, and how high their masts must be."""
    from geocov.analysis.links import links as analysis

    with console.notices(), console.progress_bar("Linking") as progress:
        result = analysis.links(
            study,
            to=to,
            min_margin_db=min_margin_db,
            min_chance=min_chance,
            hops_from=hops_from,
            columns=parse_columns(column),
            subscriber=subscriber,
            progress=progress,
        )
    if output:
        from geocov.outputs.links import write_links

        files = write_links(result, output)
        console.note(f"Wrote {', '.join(file.name for file in files)} to {output}")
    (_print_json if json else _print_links)(result)


def _print_json(result: "Links") -> None:
    """A link to a line: indenting every figure would take longer than finding it."""
    from pydantic_core import to_json

    from geocov.analysis.links.links import COLUMNS

    figures = {
        "name": result.name,
        "subscriber": result.subscriber,
        "min_margin_db": result.min_margin_db,
        "min_chance": result.min_chance,
        "network": dataclasses.asdict(result.network) if result.network else None,
        "warnings": result.warnings,
        "credits": result.credits,
    }
    names = {end.name: json_text.dumps(end.name) for end in result.sites + result.points}
    print(json_text.dumps(figures, indent=2).removesuffix("\n}") + ',\n  "links": [', end="")
    for number, link in enumerate(result.links):
        rest = to_json(dict(zip(COLUMNS[2:], link[2:], strict=True))).decode().removeprefix("{")
        ends = f'"from":{names[link.sender]},"to":{names[link.receiver]}'
        print(f"{',' if number else ''}\n    {{{ends},{rest}", end="")
    print("\n  ]\n}")


def _print_links(result: "Links") -> None:
    from geocov.analysis.links.working import needs_in_words

    console.print_whom()
    if len(result.links) > MOST_ROWS:
        print(f"{len(result.links):,} links, which -o and --json list")
    elif result.links:
        _print_table(result)
    if result.network:
        _print_network(result.network, needs_in_words(result.min_margin_db, result.min_chance))
    else:
        servers = {site.name for site in result.sites if site.role == "server"}
        reached = {link.receiver for link in result.links if link.works and link.sender in servers}
        print(f"\nPoints with a working link: {len(reached):,} of {len(result.points):,}")
        if missed := [point.name for point in result.points if point.name not in reached]:
            print(f"With none: {_some(missed)}")


def _print_table(result: "Links") -> None:
    def figure(value: float | None, style: str) -> str:
        return "-" if value is None else format(value, style)

    def heights_m(link: "RadioLink") -> tuple[float, float]:
        """A site's own height is in the row of the other direction, where a point has none."""
        if result.points:
            return link.to_height_los_m, link.to_height_fresnel_m
        return link.from_height_los_m, link.from_height_fresnel_m

    measures = console.measures()
    raised = "point" if result.points else "sender"
    rows = [
        [
            link.sender,
            link.receiver,
            f"{measures.distance(link.distance_km):.2f}",
            f"{link.azimuth_deg:.1f}",
            f"{link.elevation_deg:.2f}",
            f"{link.loss_db:.1f}",
            figure(link.level_dbm, ".1f"),
            figure(link.margin_db, ".1f"),
            figure(link.chance, ".0%").replace("%", " %"),
            figure(link.fresnel_clearance, ".2f"),
            *(f"{math.ceil(measures.length(height_m)):,}" for height_m in heights_m(link)),
            "yes" if link.works else "no",
        ]
        for link in result.links
    ]
    unit = measures.length_unit
    headings = ["From", "To", measures.distance_unit, "Az°", "El°", "Loss dB", "dBm", "Margin"]
    headings += ["Chance", "Clearance", f"Sight {unit}", f"0.6 {unit}", "Works"]
    console.print_table(headings, rows, text_columns=2)
    print(
        "\nChance is that of working in this direction, given the model's measured error.\n"
        "Clearance is in radii of the first Fresnel zone, and negative if the ray is blocked.\n"
        f"The heights are those at which the {raised} would have sight, and clear 0.6 of the zone."
    )


def _print_network(network: "LinkNetwork", needs: str) -> None:
    print(f"\nLinks with {needs} both ways: {network.two_way_links:,}")
    print(f"Islands: {len(network.islands):,}")
    for island in network.islands[:MOST_NAMES] if len(network.islands) > 1 else ():
        print(f"  {_some(island)}")
    print(f"Hops from {network.hops_from}:")
    for count in sorted(set(filter(None, network.hops.values()))):
        print(f"  {count}: {_some([name for name, hops in network.hops.items() if hops == count])}")
    if apart := [name for name, hops in network.hops.items() if hops is None]:
        print(f"  No route: {_some(apart)}")
    print(f"Sites whose loss would split the network: {_some(network.critical_sites) or 'none'}")


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMES:,} more" if len(names) > MOST_NAMES else ""
    return ", ".join(names[:MOST_NAMES]) + more
