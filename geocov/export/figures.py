"""What all pictures share."""

import contextlib
import io
import warnings
from collections.abc import Iterator
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from geocov.errors import InputError

FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")


def picture_format(path: Path) -> str:
    if (ending := path.suffix.lower().lstrip(".")) not in FORMATS:
        raise InputError(f"cannot draw {path}: its name must end in .{', .'.join(FORMATS)}")
    return ending


@contextlib.contextmanager
def new_figure(width_in: float, height_in: float) -> Iterator[Figure]:
    """A figure in which names stay text, dollar signs and all."""
    with (
        matplotlib.rc_context({"text.parse_math": False, "font.size": 9}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield Figure((width_in, height_in), dpi=130, layout="constrained")


def render(figure: Figure, ending: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=ending)
    return buffer.getvalue()
