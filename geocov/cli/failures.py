"""geocov failures"""

from pathlib import Path
from typing import TYPE_CHECKING

import geocov
from geocov.cli import console, options

if TYPE_CHECKING:
    from geocov import Failures
    from geocov.measures import Measures


def failures(
    study: options.Study,
    output: options.Folder = Path("failures"),
    subscriber: options.Subscriber = None,
    threads: console.Threads = None,
    json: console.Json = False,
) -> None:
    """Switch each site off in turn, and map the ground that hangs on one site."""
    from geocov.outputs.failures import check_folder
    from geocov.study.contents import measures_of

    loaded = geocov.Study.load(study)
    check_folder(loaded, output)
    with console.notices(), console.progress_bar("Failures") as progress:
        result = geocov.failures(loaded, subscriber=subscriber, threads=threads, progress=progress)
    files = geocov.write_failures(result, output)
    if json:
        console.print_json(result.to_dict())
        return
    measures = measures_of(loaded)
    _print_whole(result, measures)
    _print_failures(result, measures)
    _print_requirements(result)
    print(f"\nWrote to {output}: {', '.join(path.name for path in files)}")


def _print_whole(result: "Failures", measures: "Measures") -> None:
    whose = f" for {result.subscriber}" if result.subscriber else ""
    figure = f"{100 * result.area_reliability:.1f} %"
    if result.two_way_area_reliability is not None:
        figure += f" in talk-out, and {100 * result.two_way_area_reliability:.1f} % two-way"
    print(f"With every site on, area reliability{whose} is {figure}")
    print(
        f"Talk-out has {100 * result.target_reliability:g} % reliability in "
        f"{measures.area_text(result.served_km2)}, of which "
        f"{measures.area_text(result.dependent_km2)} hangs on one site\n"
    )


def _print_failures(result: "Failures", measures: "Measures") -> None:
    lost = f"Lost ({measures.area_unit})"
    headings = ["Site off", "Area reliability", lost]
    if result.two_way_area_reliability is not None:
        headings += ["Two-way", lost]
    if result.requirements:
        headings.append("Requirements broken")
    rows = []
    for each in result.failures:
        row = [each.site]
        for reliability, lost_km2 in (
            (each.area_reliability, each.lost_km2),
            (each.two_way_area_reliability, each.two_way_lost_km2),
        ):
            if reliability is not None and lost_km2 is not None:
                row += [f"{100 * reliability:.1f} %", f"{measures.area(lost_km2):,.1f}"]
        if result.requirements:
            row.append(str(len(each.requirements_broken)))
        rows.append(row)
    console.print_table(headings, rows)


def _print_requirements(result: "Failures") -> None:
    if result.requirements:
        print()
    for requirement in result.requirements:
        name = requirement.name
        sites = [each.site for each in result.failures if name in each.requirements_broken]
        if not requirement.met:
            print(f"{name}: not met even with every site on")
        elif sites:
            print(f"{name}: broken by the failure of {' or '.join(sites)}")
        else:
            print(f"{name}: met whichever site fails")
