"""geocov echoes"""

import functools
from typing import Annotated

import typer

import geocov
from geocov.cli import console, options


def echoes(
    study: options.Study,
    at: Annotated[str, typer.Option("--at", "--rx", metavar="LAT,LON", help="The receiver.")],
    site: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default, the best server.")
    ] = None,
    subscriber: options.Subscriber = None,
    plot: options.Plot = None,
    json: console.Json = False,
) -> None:
    """Give the power delay profile of terrain echoes at a point."""
    place = options.parse_position("--at", at)
    with console.notices():
        profile = geocov.delay_profile(study, place, site, subscriber=subscriber)
    if plot:
        from geocov.analysis.tables import inputs_of
        from geocov.plots.delay_profile import draw_delay_profile

        draw = functools.partial(draw_delay_profile, profile)
        console.write_plot(plot, draw, inputs_of(profile.taps))
    figures = profile.to_dict()
    if json:
        console.print_json(figures)
        return
    console.print_whom()
    print(f"From {profile.site}: the direct signal, then each echo and where it comes from\n")
    styles = {"delay_us": ".2f", "level_dbm": ".1f", "lat": ".5f", "lon": ".5f"}
    console.print_records(figures["taps"], styles, text_columns=0)
    print(f"\nRMS delay spread: {profile.delay_spread_us:.2f} µs")
