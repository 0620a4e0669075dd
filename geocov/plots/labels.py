"""Names on a map, placed so that none covers another, or a marker."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.artist import Artist
from matplotlib.text import Annotation, Text

from geocov.arrays import Floats

LONGEST_NAME = 32
MARKER_POINTS = 4.0
"""Half the side of the square that a marker keeps clear."""
GAPS_POINTS = (5.5, 13.0, 22.0, 34.0, 48.0, 66.0, 90.0, 120.0)
"""From a place to its label, in the order in which they are tried. All but the first get a line."""
BEARINGS_DEG = (0, 180, 90, 270, 45, 315, 135, 225, 22, 338, 68, 292, 112, 248, 158, 202)
PAD_POINTS = 1.0
_HALO: list[Any] = [patheffects.withStroke(linewidth=2.5, foreground="white")]


def shortened(name: str, longest: int = LONGEST_NAME) -> str:
    """A name that is cut in the middle, since names often differ only at their ends."""
    if len(name) <= longest:
        return name
    tail = name[-(longest // 3) :]
    head = name[: longest - len(tail) - 1]
    if " " in head.strip() and " " in tail.strip():
        return f"{head.rpartition(' ')[0]} … {tail.partition(' ')[2]}"
    return f"{head.rstrip()}…{tail.lstrip()}"


def label_place(axes: Any, name: str, at: tuple[float, float], size: float | None = None) -> None:
    """Name a marked place. If room is short, the names that were given first get it."""
    placer = next((each for each in axes.artists if isinstance(each, _Placer)), None)
    if placer is None:
        placer = axes.add_artist(_Placer(axes))
    label = axes.annotate(
        shortened(name),
        at,
        (0, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=size,
        path_effects=_HALO,
        arrowprops={
            "arrowstyle": "-",
            "lw": 0.6,
            "shrinkA": 0,
            "shrinkB": 3,
            "path_effects": _HALO,
        },
        bbox={"pad": 0.5, "fc": "none", "ec": "none"},
        in_layout=False,
        zorder=4,
    )
    placer.labels.append(label)


class _Placer(Artist):
    """Moves the labels just before they are drawn, since only then is the map's size known."""

    def __init__(self, axes: Any) -> None:
        super().__init__()
        self.labels: list[Annotation] = []
        self._map = axes
        self._apology = axes.text(
            0.01, 0.01, "", transform=axes.transAxes, fontsize=7, in_layout=False, zorder=4
        )
        self._apology.set_path_effects(_HALO)
        self.set(zorder=-1, in_layout=False)

    def draw(self, renderer: Any) -> None:
        point = renderer.points_to_pixels(1.0)
        frame = self._map.bbox.extents / point
        places = self._map.transData.transform([label.xy for label in self.labels]) / point
        taken = np.hstack([places - MARKER_POINTS, places + MARKER_POINTS])
        left_out = 0
        for label, place in zip(self.labels, places, strict=True):
            if not _is_within(np.tile(place, 2), frame):
                continue
            label.set_visible(True)
            label.update_positions(renderer)
            half = Text.get_window_extent(label, renderer).size / point / 2 + PAD_POINTS
            for gap, offset in _offsets(half):
                box = np.concatenate([place + offset - half, place + offset + half])
                if _is_within(box, frame) and not _overlaps(box, taken):
                    label.xyann = tuple(offset)
                    if label.arrow_patch:
                        label.arrow_patch.set_visible(gap > GAPS_POINTS[0])
                    taken = np.vstack([taken, box])
                    break
            else:
                label.set_visible(False)
                left_out += 1
        self._apology.set_text(f"Labels left out for want of room: {left_out}" if left_out else "")


def _offsets(half: Floats) -> Iterator[tuple[float, Floats]]:
    """Each gap, and the centre of a label of some half-size that lies that far from its place."""
    for gap in GAPS_POINTS:
        for bearing in map(math.radians, BEARINGS_DEG):
            toward = np.array([math.sin(bearing), math.cos(bearing)])
            yield gap, toward * gap + toward / np.abs(toward).max() * half


def _is_within(box: Floats, frame: Floats) -> bool:
    return bool((box[:2] >= frame[:2]).all() and (box[2:] <= frame[2:]).all())


def _overlaps(box: Floats, others: Floats) -> bool:
    return bool(((box[:2] < others[:, 2:]) & (box[2:] > others[:, :2])).all(axis=1).any())
