"""Names on a map, placed so that none covers another, or a marker."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.text import Annotation, Text

from geocov.arrays import Floats
from geocov.places import PLACES_CREDIT

LONGEST_NAME = 32
MARKER_POINTS = 4.0
"""Half the side of the square that a marker keeps clear."""
GAPS_POINTS = (5.5, 13.0, 22.0, 34.0, 48.0, 66.0, 90.0, 120.0)
"""From a place to its label, in the order in which they are tried. All but the first get a line."""
BEARINGS_DEG = (0, 180, 90, 270, 45, 315, 135, 225, 22, 338, 68, 292, 112, 248, 158, 202)
PAD_POINTS = 1.0
SQUARE_INCHES_A_TOWN = 1.3
TOWN_DOT_POINTS = 1.5
TOWN_GAPS_POINTS = (2.5, 6.5)
"""The second clears a site's marker, where one stands on the town."""
TOWN_MARGIN_POINTS = 3.0
SHARE_OF_TOWNS_FIRST = 0.3
"""They are placed before the marked places, whose names can stand further off, on a line."""
BEAM_POINTS = 17.0
"""The length of a sector's wedge."""
MOST_MARKERS_KEPT_CLEAR = 300
_BACKING = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.72}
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


def label_place(
    axes: Any,
    name: str,
    at: tuple[float, float],
    size: float | None = None,
    beam_deg: float | None = None,
) -> None:
    """Name a marked place. If room is short, the names that were given first get it.

    A sector is named beyond its wedge, which points `beam_deg` clockwise from the top of the map.
    """
    placer = _placer_of(axes)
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
    placer.labels[label] = beam_deg


def label_town(axes: Any, name: str, at: tuple[float, float], size: float) -> None:
    """Name a town, with a dot, if it has room. Give the most important first."""
    placer = _placer_of(axes)
    label = axes.annotate(
        name,
        at,
        (0, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=size,
        color="0.12",
        bbox=_BACKING,
        in_layout=False,
        zorder=4.5,
    )
    placer.add_town(label)


def _placer_of(axes: Any) -> "_Placer":
    placer = next((each for each in axes.artists if isinstance(each, _Placer)), None)
    return placer or axes.add_artist(_Placer(axes))


class _Room:
    """What is taken of a map, in points. A box is its left, bottom, right and top."""

    def __init__(self, frame: Floats, markers: Floats) -> None:
        self.frame = frame
        self.markers = np.hstack([markers - MARKER_POINTS, markers + MARKER_POINTS])
        self.texts = np.empty((0, 4))

    def is_free(self, box: Floats, margin: float = 0.0) -> bool:
        """`margin` is kept from other text."""
        if not _is_within(box, self.frame) or _overlaps(box, self.markers):
            return False
        return not _overlaps(box + margin * np.array([-1, -1, 1, 1]), self.texts)

    def take(self, box: Floats) -> None:
        self.texts = np.vstack([self.texts, box])


class _Placer(Artist):
    """Moves the labels just before they are drawn, since only then is the map's size known."""

    def __init__(self, axes: Any) -> None:
        super().__init__()
        self.labels: dict[Annotation, float | None] = {}
        """Each with the bearing of its beam, if it has one."""
        self._towns: list[Annotation] = []
        self._map = axes
        in_corner = {"transform": axes.transAxes, "in_layout": False, "zorder": 4.5}
        self._apology = axes.text(0.01, 0.01, "", fontsize=7, path_effects=_HALO, **in_corner)
        self._credit = axes.text(0, 0, "", fontsize=5, ha="right", bbox=_BACKING, **in_corner)
        self._dots = Line2D([], [], ls="", marker="o", ms=3, mfc="0.12", mec="white", mew=0.5)
        self.set(zorder=-1, in_layout=False)

    def add_town(self, label: Annotation) -> None:
        if not self._towns:
            self._map.add_artist(self._dots).set(in_layout=False, zorder=1.95)
        self._towns.append(label)

    def draw(self, renderer: Any) -> None:
        point = renderer.points_to_pixels(1.0)
        room = self._room(renderer)
        for town in self._towns:
            town.set_visible(False)
        self._dots.set_data([], [])
        self._place_credit(renderer, room)
        square_inches = np.prod(self._map.bbox.size / point / 72)
        most_towns = max(round(square_inches / SQUARE_INCHES_A_TOWN), 3)
        waiting = iter(self._towns)
        named = self._place_towns(renderer, room, waiting, int(SHARE_OF_TOWNS_FIRST * most_towns))
        left_out = sum(not self._place_name(renderer, room, label) for label in self.labels)
        self._apology.set_text(f"Labels left out for want of room: {left_out}" if left_out else "")
        if left_out:
            room.take(self._apology.get_window_extent(renderer).extents / point)
        named += self._place_towns(renderer, room, waiting, most_towns - named)
        self._credit.set_visible(named > 0)

    def _room(self, renderer: Any) -> _Room:
        """With the markers, and the text that others have put on the map."""
        axes = self._map
        point = renderer.points_to_pixels(1.0)
        marked = [np.reshape([label.xy for label in self.labels], (-1, 2))]
        for line in axes.lines:
            has_markers = line is not self._dots and line.get_marker() not in ("None", "")
            if has_markers and len(line.get_xydata()) <= MOST_MARKERS_KEPT_CLEAR:
                marked.append(line.get_xydata())
        room = _Room(axes.bbox.extents / point, axes.transData.transform(np.vstack(marked)) / point)
        own = {self._apology, self._credit, *self.labels, *self._towns}
        others = [text for text in axes.texts if text not in own and text.get_text()]
        for other in filter(None, [*others, axes.get_legend()]):
            room.take(other.get_window_extent(renderer).extents / point)
        return room

    def _place_credit(self, renderer: Any, room: _Room) -> None:
        """In a corner on the right: the lower, unless that is taken."""
        if not self._towns:
            return
        self._credit.set(text=PLACES_CREDIT, visible=True)
        if self._credit.get_window_extent(renderer).width > self._map.bbox.width:
            self._credit.set_text(PLACES_CREDIT.replace(" (", "\n("))
        for up, alignment in (0.006, "bottom"), (0.994, "top"):
            self._credit.set(position=(0.994, up), va=alignment)
            box = self._credit.get_window_extent(renderer).extents / renderer.points_to_pixels(1.0)
            if not _overlaps(box, room.texts):
                break
        room.take(box)

    def _place_name(self, renderer: Any, room: _Room, label: Annotation) -> bool:
        """False if it is in view, but has no room."""
        place, half = self._measure(renderer, label)
        if not _is_within(np.tile(place, 2), room.frame):
            label.set_visible(False)
            return True
        gaps: Sequence[float] = GAPS_POINTS
        bearings_deg: Sequence[float] = BEARINGS_DEG
        if (beam_deg := self.labels[label]) is not None:
            gaps = [BEAM_POINTS, *(gap for gap in GAPS_POINTS if gap > BEAM_POINTS)]
            bearings_deg = [beam_deg + turn_deg for turn_deg in (0, 20, -20, 45, -45, 90, -90, 180)]
        for gap, offset in _offsets(half, gaps, bearings_deg):
            box = np.concatenate([place + offset - half, place + offset + half])
            if room.is_free(box):
                label.xyann = tuple(offset)
                if label.arrow_patch:
                    label.arrow_patch.set_visible(gap > gaps[0])
                room.take(box)
                return True
        label.set_visible(False)
        return False

    def _place_towns(
        self, renderer: Any, room: _Room, waiting: Iterator[Annotation], most: int
    ) -> int:
        """Name the next towns that have room, and count them."""
        placed = (town for town in waiting if self._place_town(renderer, room, town))
        return len(list(itertools.islice(placed, most)))

    def _place_town(self, renderer: Any, room: _Room, label: Annotation) -> bool:
        place, half = self._measure(renderer, label)
        dot = np.concatenate([place - TOWN_DOT_POINTS, place + TOWN_DOT_POINTS])
        gaps = TOWN_GAPS_POINTS if _overlaps(dot, room.markers) else TOWN_GAPS_POINTS[:1]
        has_room = _is_within(dot, room.frame) and not _overlaps(dot, room.texts)
        for _, offset in _offsets(half, gaps, (90, 270, 0, 180)) if has_room else ():
            box = np.concatenate([place + offset - half, place + offset + half])
            if room.is_free(box, TOWN_MARGIN_POINTS):
                label.xyann = tuple(offset)
                self._dots.set_data(*np.vstack([self._dots.get_xydata(), label.xy]).T)
                room.take(box)
                room.take(dot)
                return True
        label.set_visible(False)
        return False

    def _measure(self, renderer: Any, label: Annotation) -> tuple[Floats, Floats]:
        """Show a label. Returns its place and half its size, in points."""
        point = renderer.points_to_pixels(1.0)
        label.set_visible(True)
        label.update_positions(renderer)
        half = Text.get_window_extent(label, renderer).size / point / 2 + PAD_POINTS
        return self._map.transData.transform(label.xy) / point, half


def _offsets(
    half: Floats, gaps: Sequence[float], bearings_deg: Sequence[float]
) -> Iterator[tuple[float, Floats]]:
    """Each gap, and the centre of a label of some half-size that lies that far from its place."""
    for gap in gaps:
        for bearing in map(math.radians, bearings_deg):
            toward = np.array([math.sin(bearing), math.cos(bearing)])
            yield gap, toward * gap + toward / np.abs(toward).max() * half


def _is_within(box: Floats, frame: Floats) -> bool:
    return bool((box[:2] >= frame[:2]).all() and (box[2:] <= frame[2:]).all())


def _overlaps(box: Floats, others: Floats) -> bool:
    return bool(((box[:2] < others[:, 2:]) & (box[2:] > others[:, :2])).all(axis=1).any())
