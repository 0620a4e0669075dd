"""Options that several commands share."""

from typing import TYPE_CHECKING, Annotated

import typer

from geocov.errors import InputError

if TYPE_CHECKING:
    from geocov.geodesy import Position

Terrain = Annotated[
    list[str] | None,
    typer.Option(metavar="SRC", help="A file, folder or glob. If repeated, the first wins."),
]
Missing = Annotated[
    str, typer.Option(metavar="error|sea", help="What to make of ground that no file covers.")
]
Units = Annotated[str | None, typer.Option(metavar="m|ft", help="Of the terrain's heights.")]
Crs = Annotated[str | None, typer.Option(metavar="CODE", help="Of terrain files that have none.")]


def parse_position(option: str, text: str) -> "Position":
    from geocov.geodesy import check_position

    try:
        lat, lon = (float(part) for part in text.replace("−", "-").split(","))
    except ValueError:
        raise InputError(
            f'{option} must be LAT,LON in degrees, such as 37.6872,-122.4353, not "{text}"'
        ) from None
    return check_position(option, (lat, lon))
