"""geocov store"""

from typing import Annotated

import typer

from geocov.cli import console


def store(
    clear: Annotated[bool, typer.Option("--clear", help="Remove all of it.")] = False,
    json: console.Json = False,
) -> None:
    """Show, or clear, the path loss that is kept between runs."""
    from geocov.grid.store import LossStore

    kept = LossStore()
    if clear:
        kept.clear()
    size = kept.size_bytes()
    if json:
        console.print_json(
            {"folder": str(kept.folder), "bytes": size, "limit_bytes": kept.limit_bytes}
        )
    else:
        print(
            f"{kept.folder} holds {size / 1e9:.3f} GB; GEOCOV_STORE_GB sets its limit of "
            f"{kept.limit_bytes / 1e9:g} GB"
        )
