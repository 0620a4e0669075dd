"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geocov.cli import console
from geocov.errors import InputError, check_choice
from geocov.measures import UNIT_SYSTEMS

if TYPE_CHECKING:
    from geocov.geodesy import Position
    from geocov.terrain import terrain

Study = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file, in TOML.")]
Terrain = Annotated[
    list[str] | None,
    typer.Option(
        metavar="SRC", help="A file, folder, glob or data set. If repeated, the first wins."
    ),
]
Missing = Annotated[
    str, typer.Option(metavar="error|sea", help="What to make of ground that no file covers.")
]
Units = Annotated[
    list[str] | None,
    typer.Option(
        metavar="us|metric|m|ft",
        help="us prints feet and miles. m or ft is the unit of the terrain's heights. For both, "
        "repeat it.",
    ),
]
Crs = Annotated[str | None, typer.Option(metavar="CODE", help="Of terrain files that have none.")]


Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it: PNG, PDF or SVG.")]
Results = Annotated[Path, typer.Argument(metavar="DIR", help="A folder that geocov run wrote.")]
Subscriber = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="One of the study's [[subscribers]], in place of [receiver]."
    ),
]
Layer = Annotated[
    str, typer.Option(metavar="NAME", help="As its file is named, or path_loss_db:SITE.")
]
Csv = Annotated[Path | None, typer.Option("--output", "-o", metavar="CSV", help="Write a table.")]
Floor = Annotated[float | None, typer.Option(metavar="M", help="Raise lower ground to this.")]


def open_terrain(
    source: list[str], sampling: str = "bilinear", **options: Any
) -> "terrain.Terrain":
    from geocov.terrain import sources, terrain

    return terrain.Terrain(
        sources.TerrainSources(source, sources.TerrainOptions(**options)), sampling
    )


def apply_units(words: list[str] | None) -> str | None:
    """Print in any system that --units names, and give any unit that it names for the terrain."""
    from geocov.terrain.posts import UNITS

    chosen = {check_choice("--units", word, [*UNIT_SYSTEMS, *UNITS]) for word in words or ()}
    systems, of_terrain = chosen & set(UNIT_SYSTEMS), chosen & set(UNITS)
    for rivals in systems, of_terrain:
        if len(rivals) > 1:
            raise InputError(f"--units takes only one of {' and '.join(sorted(rivals))}")
    if systems:
        console.print_in(systems.pop())
    return of_terrain.pop() if of_terrain else None


def parse_position(option: str, text: str) -> "Position":
    from geocov.files.tables.numbers import parse_degrees
    from geocov.geodesy import check_position

    try:
        lat, lon = text.split(",")
        return check_position(option, (parse_degrees(lat, "NS"), parse_degrees(lon, "EW")))
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f'{option} must be LAT,LON in degrees, such as 37.6872,-122.4353, not "{text}"'
        ) from None
