"""geocov coordinate"""

from typing import Annotated, Any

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
_CONTOUR_STYLES = {
    "site": "",
    "area_km2": ",.1f",
    "served_before_km2": ",.1f",
    "lost_km2": ",.1f",
    "lost_share": ".1%",
    "population_served_before": ",.0f",
    "population_lost": ",.0f",
}


def coordinate(
    study: options.Study,
    site: Annotated[str, typer.Option(metavar="NAME", help="The proposed site, in the study.")],
    contour: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Judge the ground within this site's service contour, or NAME:interference, in "
            "place of the study's area. It may be repeated.",
        ),
    ] = None,
    subscriber: options.Subscriber = None,
    json: console.Json = False,
) -> None:
    """Show what one proposed site costs each of the others."""
    with console.notices():
        impact = geocov.coordinate(study, site, subscriber=subscriber, contour=contour or None)
    figures = impact.to_dict()
    if json:
        console.print_json(figures)
        return
    console.print_whom()
    if (percent := impact.interferer_time_percent) is not None:
        print(f"Interferers are at the level that they reach for {percent:g} % of the time.\n")
    if figures["contours"]:
        _print_contours(figures["contours"])
    if impact.within:
        print(f"Within {', '.join(impact.within)}, where each site is the best server:")
    console.print_records(figures["sites"], _STYLES)
    print()
    for when, whole in figures["network"].items():
        served = console.measures().area_text(whole["served_km2"])
        print(
            f"The network {when} {impact.site}: {served} served, "
            f"area reliability {100 * whole['area_reliability']:.1f} %"
        )


def _print_contours(rows: list[dict[str, Any]]) -> None:
    styles = {key: style for key, style in _CONTOUR_STYLES.items() if key in rows[0]}
    print("Within each incumbent's own service contour:")
    console.print_records(rows, styles)
    print()
