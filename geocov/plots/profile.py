"""A path's profile over the curved earth, with its ray, Fresnel zone and obstacles."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocov.arrays import Floats
from geocov.measures import METRIC, Measures
from geocov.plots.figures import new_figure, render
from geocov.plots.scales import mark_in
from geocov.propagation.anderson2d.constants import CLEAR_FRACTION
from geocov.propagation.anderson2d.model import Anderson2DLoss, Obstacle
from geocov.propagation.clearance import Clearance
from geocov.propagation.link import Link
from geocov.propagation.model import PathLoss
from geocov.propagation.standing import measured_tops_m, standing_on
from geocov.terrain.profile import Profile
from geocov.units import EARTH_RADIUS_M, wavelength_m

MOST_LABELS = 12
RAY_COLOUR = "#c0392b"


class _Section(NamedTuple):
    """A path as it is drawn: the ground bulges, so that rays are straight."""

    profile: Profile
    link: Link

    def bulge_m(self, distance_m: ArrayLike) -> Floats:
        near_m = np.asarray(distance_m, float)
        radius_m = self.link.k_factor * EARTH_RADIUS_M
        return np.asarray(near_m * (self.profile.length_m - near_m) / (2.0 * radius_m))

    def ground_m(self, distance_m: ArrayLike) -> Floats:
        return self._bulged_m(self.profile.elevation_m, distance_m)

    def tops_m(self, distance_m: ArrayLike) -> Floats:
        """The ground with the measured buildings and trees, which the ray has to clear."""
        level_m = measured_tops_m(self.profile, (self.link.tx_height_m, self.link.rx_height_m))
        return self._bulged_m(level_m, distance_m)

    def _bulged_m(self, heights_m: Floats, distance_m: ArrayLike) -> Floats:
        """Heights at the profile's points, as they are drawn at some distances."""
        near_m = np.asarray(distance_m, float)
        level_m = np.interp(near_m, self.profile.distance_m, heights_m)
        return np.asarray(level_m + self.bulge_m(near_m))

    def antennas_m(self) -> Floats:
        heights_m = np.array([self.link.tx_height_m, self.link.rx_height_m])
        return np.asarray(self.profile.elevation_m[[0, -1]] + heights_m)

    def ray_m(self, distance_m: ArrayLike) -> Floats:
        ends_m = [0.0, self.profile.length_m]
        return np.asarray(np.interp(np.asarray(distance_m, float), ends_m, self.antennas_m()))

    def points_m(self) -> Floats:
        """Enough to show the curve, between a sparse profile's own."""
        return np.union1d(self.profile.distance_m, np.linspace(0.0, self.profile.length_m, 500))


def draw_profile(
    profile: Profile,
    link: Link,
    loss: PathLoss,
    clearance: Clearance,
    ending: str,
    heading: str = "",
    measures: Measures = METRIC,
) -> bytes:
    """`heading` is a first line for the title, such as the site and its level."""
    section = _Section(profile, link)
    length = measures.distance_text(profile.length_m / 1000, ".2f")
    title = f"{loss.total_db:.1f} dB over {length} at {link.frequency_mhz:g} MHz ({loss.model})"
    with new_figure(10, 5) as figure:
        axes = figure.subplots()
        _draw_direct_ray(axes, section, clearance)
        if not clearance.line_of_sight:
            _draw_bent_ray(axes, section)
        if isinstance(loss, Anderson2DLoss):
            _draw_obstacles(axes, section, loss.obstacles)
            _draw_reflection(axes, section, loss.reflection_point_m)
        _draw_ground(axes, section, measures)
        mark_in(axes.xaxis, measures.distance)
        mark_in(axes.yaxis, measures.length)
        axes.set(
            xlabel=f"Distance from the transmitter ({measures.distance_unit})",
            ylabel=f"Height above sea level, plus the earth's bulge ({measures.length_unit})",
            title=f"{heading}\n{title}".strip(),
        )
        axes.margins(x=0.02)
        axes.grid(alpha=0.3)
        figure.legend(loc="outside lower center", ncols=4, frameon=False)
        return render(figure, ending)


def _draw_direct_ray(axes: Any, section: _Section, clearance: Clearance) -> None:
    length_m = section.profile.length_m
    along_m = length_m * (1.0 - np.cos(np.linspace(0.0, np.pi, 200))) / 2.0
    ray_m = section.ray_m(along_m)
    wavelength = wavelength_m(section.link.frequency_mhz)
    radius_m = np.sqrt(wavelength * along_m * (length_m - along_m) / length_m)
    axes.plot(along_m / 1000, ray_m, color=RAY_COLOUR, lw=1.3, label="Direct ray", zorder=4)
    for share, label in (1.0, "First Fresnel zone"), (CLEAR_FRACTION, "0.6 of it"):
        low_m = ray_m - share * radius_m
        high_m = ray_m + share * radius_m
        alpha = 0.15 if share == 1.0 else 0.3
        axes.fill_between(
            along_m / 1000, low_m, high_m, fc="#2e86c1", alpha=alpha, label=label, zorder=3.5
        )
    for end_m in 0.0, length_m:
        mast_m = [section.ground_m(end_m), section.ray_m(end_m)]
        axes.plot([end_m / 1000] * 2, mast_m, "k-o", markevery=[1], ms=4, lw=2, zorder=5)
    at_m = clearance.tightest_m
    radii = f"{clearance.fresnel_clearance:.2f}".replace("-", "−")
    axes.plot(
        [at_m / 1000] * 2,
        [section.tops_m(at_m), section.ray_m(at_m)],
        "-_",
        color="#e69f00",
        lw=2,
        ms=9,
        mew=2,
        label=f"Least clearance: {radii} of the zone",
        zorder=5,
    )


def _draw_bent_ray(axes: Any, section: _Section) -> None:
    """A string pulled taut from one antenna to the other."""
    distance_m = section.points_m()
    height_m = section.tops_m(distance_m)
    height_m[[0, -1]] = section.antennas_m()
    corners = [0]
    while (last := corners[-1]) < distance_m.size - 1:
        beyond = slice(last + 1, None)
        slopes = (height_m[beyond] - height_m[last]) / (distance_m[beyond] - distance_m[last])
        corners.append(last + 1 + int(slopes.argmax()))
    axes.plot(
        distance_m[corners] / 1000,
        height_m[corners],
        "--",
        color=RAY_COLOUR,
        lw=1.0,
        label="Over the obstacles",
        zorder=4,
    )


def _draw_obstacles(axes: Any, section: _Section, obstacles: Sequence[Obstacle]) -> None:
    """One label for each cluster, since obstacles often stand a few points apart."""
    if not obstacles:
        return
    distance_m = np.array([each.distance_m for each in obstacles])
    heights_m = section.ground_m(distance_m)
    axes.plot(distance_m / 1000, heights_m, "v", color="k", ms=5, label="Obstacle", zorder=5)
    breaks = np.flatnonzero(np.diff(distance_m) > section.profile.length_m / MOST_LABELS) + 1
    for cluster in np.split(np.arange(distance_m.size), breaks):
        top = cluster[np.argmax(heights_m[cluster])]
        text = f"{sum(obstacles[i].loss_db for i in cluster):.1f} dB"
        axes.annotate(
            text if cluster.size == 1 else f"{text} ({cluster.size})",
            (distance_m[top] / 1000, heights_m[top]),
            xytext=(0, 8),
            textcoords="offset points",
            ha="center",
            zorder=6,
        )


def _draw_reflection(axes: Any, section: _Section, at_m: float | None) -> None:
    if at_m is None:
        return
    tx_m, rx_m = section.antennas_m()
    km = np.array([0.0, at_m, section.profile.length_m]) / 1000
    bounce_m = [tx_m, section.ground_m(at_m), rx_m]
    axes.plot(km, bounce_m, "--", color="#7d3c98", lw=0.9, label="Reflected ray", zorder=4)


def _draw_clutter(axes: Any, section: _Section) -> None:
    """A class's usual height is paler than a measured one. A surface model has it already."""
    profile = section.profile
    if profile.clutter_height_m is None:
        return
    is_measured = ~np.isnan(standing_on(profile).measured_m)
    ground_m = section.ground_m(profile.distance_m)
    kinds = {
        "Buildings, trees: measured": (is_measured, "#4f7d45"),
        "Buildings, trees: by land cover": (~is_measured & (not profile.is_surface), "#a9cc9b"),
    }
    for label, (is_of_kind, colour) in kinds.items():
        heights_m = np.where(is_of_kind, profile.clutter_height_m, 0.0)
        if heights_m.any():
            km, tops_m = profile.distance_m / 1000, ground_m + heights_m
            axes.fill_between(km, ground_m, tops_m, step="mid", fc=colour, label=label, zorder=2)


def _draw_ground(axes: Any, section: _Section, measures: Measures) -> None:
    """It comes last, and sets the height of the axes."""
    profile = section.profile
    distance_m = section.points_m()
    km = distance_m / 1000
    ground_m = section.ground_m(distance_m)
    _draw_clutter(axes, section)
    lowest_m = profile.elevation_m.min()
    base_m = min(lowest_m, 0.0)
    top_m = max(axes.get_ylim()[1], ground_m.max())
    if lowest_m > 0.3 * top_m:  # high country: leave out the rock below
        base_m = 100.0 * np.floor(lowest_m / 100.0 - 0.2)
    base = measures.length_text(base_m, ".0f")
    floor_m = base_m - 0.05 * (top_m - base_m)
    axes.fill_between(km, floor_m, ground_m, fc="#cdb891", ec="#6b5636", label="Ground", zorder=2)
    axes.fill_between(
        km,
        floor_m,
        base_m + section.bulge_m(distance_m),
        fc="#9a8866",
        lw=0,
        label=f"Earth curve at {base}, k = {section.link.k_factor:.3g}",
        zorder=3,
    )
    axes.set_ylim(floor_m, top_m + 0.1 * (top_m - base_m))
