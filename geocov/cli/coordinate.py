"""geocov coordinate"""

from typing import Annotated

import typer

import geocov
from geocov.cli import console, options

_STYLES = {
    "site": "",
    "coupling_db": ".1f",
    "reliability_before": ".1%",
    "reliability_after": ".1%",
    "served_before_km2": ",.1f",
    "lost_km2": ",.1f",
}


def coordinate(
    study: options.Study,
    site: Annotated[str, typer.Option(metavar="NAME", help="The proposed site, in the study.")],
    subscriber: options.Subscriber = None,
    json: console.Json = False,
) -> None:
    """Show what one proposed site costs each of the others."""
    with console.notices():
        impact = geocov.coordinate(study, site, subscriber=subscriber)
    figures = impact.to_dict()
    if json:
        console.print_json(figures)
        return
    console.print_whom()
    console.print_records(figures["sites"], _STYLES)
    print()
    for when, whole in figures["network"].items():
        served = console.measures().area_text(whole["served_km2"])
        print(
            f"The network {when} {impact.site}: {served} served, "
            f"area reliability {100 * whole['area_reliability']:.1f} %"
        )
