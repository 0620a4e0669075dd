"""geocov delays"""

import geocov
from geocov.cli import console, options


def delays(
    study: options.Study, subscriber: options.Subscriber = None, json: console.Json = False
) -> None:
    """Propose the simulcast launch delays that leave the least area failing."""
    with console.notices():
        figures = geocov.propose_delays(study, subscriber=subscriber).to_dict()
    if json:
        console.print_json(figures)
        return
    console.print_whom()
    area = console.measures().area_text
    for group in figures["groups"]:
        print(
            f"Group {group['group']}: about {area(group['failing_now_km2'])} fail for delay "
            f"spread now, and {area(group['failing_km2'])} would with these delays"
        )
        console.print_records(
            group["sites"], {"site": "", "now_us": ".1f", "launch_delay_us": ".1f"}
        )
