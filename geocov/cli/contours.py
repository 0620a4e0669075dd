"""geocov contours"""

import json as json_text
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import geocov
from geocov.cli import console, options
from geocov.files.text import escaped, listed

if TYPE_CHECKING:
    from geocov.analysis.contours.result import ContourPair, Contours

MOST_ROWS = 40


def contours(
    study: options.Study,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Write GeoPackage, KMZ, CSV, a map and a PDF."
        ),
    ] = None,
    population: Annotated[
        Path | None,
        typer.Option(metavar="RASTER", help="People in each pixel.  [default: that of [demand]]"),
    ] = None,
    per_km2: Annotated[
        bool, typer.Option("--per-km2", help="The population raster holds people in each km².")
    ] = False,
    json: console.Json = False,
) -> None:
    """Draw the FCC's contours, and find the overlaps that a rule bars."""
    with console.notices():
        found = geocov.site_contours(study, population=population, per_km2=per_km2)
    if output:
        files = geocov.write_contours(found, output)
        console.note(f"Wrote {', '.join(file.name for file in files)} to {output}")
    (_print_json if json else _print_contours)(found)


def _print_json(found: "Contours") -> None:
    """A record to a line: indenting every radial would take longer than finding it."""
    from pydantic_core import to_json

    members = []
    for name, value in found.to_dict().items():
        if value and isinstance(value, list):
            lines = b",\n    ".join(map(to_json, value)).decode()
            members.append(f'  "{name}": [\n    {_in_ascii(lines)}\n  ]')
        else:
            members.append(f'  "{name}": {json_text.dumps(value)}')
    print("{", ",\n".join(members), "}", sep="\n")


def _in_ascii(text: str) -> str:
    """JSON with its other letters escaped, as the other commands print it."""
    if text.isascii():
        return text
    return text.translate(
        {ord(each): json_text.dumps(each)[1:-1] for each in set(text) if each > "~"}
    )


def _print_contours(found: "Contours") -> None:
    from geocov.analysis.contours import wording

    measures = console.measures()
    unit = measures.distance_unit
    has_people = found.contours[0].population is not None
    rows = [
        [
            each.site,
            each.kind,
            wording.level_text(each),
            f"{measures.distance(each.distances_km.min()):.2f}",
            f"{measures.distance(each.distances_km.max()):.2f}",
            f"{measures.area(each.area_km2):,.0f}",
            *[wording.people_text(each.population)] * has_people,
        ]
        for each in found.contours
    ]
    headings = ["Site", "Contour", "Level", f"From {unit}", f"To {unit}", measures.area_unit]
    _print_some([*headings, *["People"] * has_people], rows, len(rows), 3)
    rows = [
        [
            site.site,
            site.rule,
            f"{measures.length(site.haat_m):z,.0f}",
            wording.watts_text(site.erp_w),
            wording.limit_text(site),
        ]
        for site in found.sites
    ]
    headings = ["Site", "Rule", f"HAAT {measures.length_unit}", "ERP", "Greatest that clears"]
    _print_some(headings, rows, len(rows), 2)
    _print_pairs("Barred: interference of", found.overlaps)
    _print_pairs("Allowed: interference of", found.allowed_overlaps)
    print(wording.finding(found), end="\n\n")
    notes = [f"{site.rule}: {wording.rule_text(site)}." for site in found.sites]
    notes += [
        f"{site.site} is taken at {measures.in_text(site.assumption)}."
        for site in found.sites
        if site.assumption
    ]
    if stated := [site.site for site in found.sites if site.ground_m is None]:
        notes.append(f"The HAAT is as stated, and not from terrain, for {listed(stated)}.")
    notes += [f"Allowed where {pair.allowed_because}." for pair in found.allowed_overlaps]
    if found.overlaps and not any(site.incumbent for site in found.sites):
        notes.append("Every site is tested as new. Give those that are licensed incumbent = true.")
    if found.overlaps and not has_people:
        notes.append("To count the people in an overlap, give --population.")
    for note in [*dict.fromkeys(notes)][:MOST_ROWS]:
        print(escaped(note))
    print(found.notice)


def _print_pairs(title: str, pairs: Sequence["ContourPair"]) -> None:
    from geocov.analysis.contours import wording

    if not pairs:
        return
    measures = console.measures()
    has_people = pairs[0].population is not None
    rows = [
        [
            pair.interferer,
            pair.victim,
            wording.levels_text(pair),
            f"{pair.offset_khz:g}",
            f"{measures.distance(-pair.clearance_km):.2f}",
            f"{measures.area(pair.area_km2):,.2f}",
            *[wording.people_text(pair.population)] * has_people,
        ]
        for pair in pairs[:MOST_ROWS]
    ]
    headings = [title, "On", "Levels", "Off kHz", f"Deep {measures.distance_unit}"]
    _print_some([*headings, measures.area_unit, *["People"] * has_people], rows, len(pairs), 3)


def _print_some(headings: list[str], rows: list[list[str]], count: int, text_columns: int) -> None:
    console.print_table(headings, rows[:MOST_ROWS], text_columns)
    if count > MOST_ROWS:
        print(f"and {count - MOST_ROWS:,} more, which -o and --json list")
    print()
