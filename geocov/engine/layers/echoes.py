"""Anderson 3D: echoes from patches of terrain (WG8.8 report, 5.5).

Places are east, north and up on the plane about the site, with the ground lowered by r² / 2a.
Every ray is then straight.
"""

import math
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Singles
from geocov.errors import InputError
from geocov.interruption import checkpoint
from geocov.jit.kernel import inline_kernel, kernel
from geocov.network.network import Transmitter
from geocov.propagation.free_space import free_space_loss_db
from geocov.terrain.fan import Fan
from geocov.terrain.tracer import Rays
from geocov.units import EARTH_RADIUS_M, METRES_PER_US, NEPERS_PER_DB

ECHOES_AT_ONCE = 200_000
"""Patches times receivers, between two chances to give up."""
POSTS_PER_PATCH = 4
"""Lines of sight are tested on heights this much closer together than the patches."""
MOST_POSTS = 100_000_000


class Rules(NamedTuple):
    patch_m: float
    min_slope_deg: float
    max_incidence_deg: float
    max_bisector_deg: float
    reflection_loss_db: float
    bisector: str


class Scene(NamedTuple):
    heights_m: Singles
    """By north and east, centred on the site."""
    post_m: float
    patches: Floats
    """Rows of: centre, unit normal, unit vector to the site, distance to it, and loss in dB."""
    tx_m: float
    frequency_mhz: float
    cos_incidence: float
    cos_bisector: float
    in_space: bool
    """Whether the bisector is tested in three dimensions, or as seen from above."""


class Echo(NamedTuple):
    east_m: float
    north_m: float
    delay_us: float
    loss_db: float
    """From the site's peak EIRP, without clutter."""


class Echoes:
    """One site's reflecting patches."""

    def __init__(
        self, site: Transmitter, rx_height_m: float, fan: Fan, reach_m: float, rules: Rules
    ) -> None:
        self._fan = fan
        self._rx_height_m = rx_height_m
        self._bulge = 0.5 / (site.mast.k_factor * EARTH_RADIUS_M)
        post_m = rules.patch_m / POSTS_PER_PATCH
        half = math.ceil(reach_m / rules.patch_m) * POSTS_PER_PATCH
        if (2 * half + 1) ** 2 > MOST_POSTS:
            raise InputError(
                f"echoes to {reach_m / 1000:.0f} km need larger patches than {rules.patch_m:g} m"
            )
        axis_m = np.linspace(-half * post_m, half * post_m, 2 * half + 1, dtype=np.float64)
        heights_m = np.array(
            [self._ground_m(axis_m, np.full(axis_m.size, north_m)) for north_m in axis_m],
            np.float32,
        )
        self.unknown_share = float(
            np.isnan(heights_m[np.hypot(axis_m, axis_m[:, None]) <= reach_m]).mean()
        )
        scene = Scene(
            heights_m=heights_m,
            post_m=post_m,
            patches=np.empty((0, 11)),
            tx_m=site.ground_m + site.mast.height_m,
            frequency_mhz=site.mast.frequency_mhz,
            cos_incidence=math.cos(math.radians(rules.max_incidence_deg)),
            cos_bisector=math.cos(math.radians(rules.max_bisector_deg)),
            in_space=rules.bisector == "space",
        )
        self._scene = scene._replace(patches=_patches(scene, axis_m, reach_m, rules, site))

    def spread_us(self, east_m: Floats, north_m: Floats, direct_db: Floats) -> Floats:
        """The RMS delay spread at receivers whose direct signal has these losses."""
        spread_us = np.empty(east_m.size)
        receivers = self._receivers(east_m, north_m)
        step = max(ECHOES_AT_ONCE // max(len(self._scene.patches), 1), 1)
        for start in range(0, east_m.size, step):
            checkpoint()
            part = slice(start, start + step)
            _spreads(self._scene, receivers[part], direct_db[part], spread_us[part])
        return spread_us

    def at(self, east_m: float, north_m: float) -> list[Echo]:
        receiver = self._receivers(np.array([east_m]), np.array([north_m]))[0]
        found = [
            Echo(float(patch[0]), float(patch[1]), *_echo(self._scene, patch, receiver))
            for patch in self._scene.patches
        ]
        return sorted(
            (echo for echo in found if math.isfinite(echo.loss_db)), key=lambda echo: echo.delay_us
        )

    def _receivers(self, east_m: Floats, north_m: Floats) -> Floats:
        return np.column_stack(
            [east_m, north_m, self._ground_m(east_m, north_m) + self._rx_height_m]
        )

    def _ground_m(self, east_m: Floats, north_m: Floats) -> Floats:
        ends = self._fan.ends(Rays(east_m, north_m, np.ones(east_m.size, np.int64)), 1)
        return np.asarray(ends.elevation_m[:, 0] - self._bulge * (east_m**2 + north_m**2))


def _patches(
    scene: Scene, axis_m: Floats, reach_m: float, rules: Rules, site: Transmitter
) -> Floats:
    """A plane through each patch's corners; those steep enough that face and see the site."""
    corners = scene.heights_m[::POSTS_PER_PATCH, ::POSTS_PER_PATCH].astype(np.float64)
    sw, se, nw, ne = corners[:-1, :-1], corners[:-1, 1:], corners[1:, :-1], corners[1:, 1:]
    middles_m = axis_m[POSTS_PER_PATCH // 2 :: POSTS_PER_PATCH]
    east_m, north_m = np.meshgrid(middles_m, middles_m)
    centres = np.stack([east_m, north_m, (sw + se + nw + ne) / 4.0], axis=-1).reshape(-1, 3)
    normals = np.stack(
        [sw + nw - se - ne, sw + se - nw - ne, np.full(sw.shape, 2.0 * rules.patch_m)], axis=-1
    ).reshape(-1, 3)
    normals /= np.linalg.norm(normals, axis=1)[:, None]
    antenna = np.array([0.0, 0.0, scene.tx_m])
    leg_m = np.linalg.norm(antenna - centres, axis=1)
    toward = (antenna - centres) / leg_m[:, None]
    kept = (normals[:, 2] <= math.cos(math.radians(rules.min_slope_deg))) & (leg_m <= reach_m)
    kept &= (normals * toward).sum(axis=1) >= scene.cos_incidence
    kept[kept] = [_sees(scene, centre, antenna) for centre in centres[kept]]
    loss_db = np.full(leg_m.size, rules.reflection_loss_db)
    if site.pattern:
        east, north, up = -toward[kept].T
        loss_db[kept] += site.pattern.loss_db(east, north, up / np.hypot(east, north))
    return np.ascontiguousarray(np.column_stack([centres, normals, toward, leg_m, loss_db])[kept])


@kernel
def _sees(scene: Scene, patch: Floats, antenna: Floats) -> bool:
    """Whether no ground rises between the two, but for the patch's own and the antenna's."""
    east_m, north_m, up_m = antenna[0] - patch[0], antenna[1] - patch[1], antenna[2] - patch[2]
    steps, half = (
        math.ceil(math.hypot(east_m, north_m) / scene.post_m),
        scene.heights_m.shape[0] // 2,
    )
    for step in range(POSTS_PER_PATCH // 2 + 1, steps):
        share = step / steps
        x, y = (
            (patch[0] + share * east_m) / scene.post_m + half,
            (patch[1] + share * north_m) / scene.post_m + half,
        )
        col, row = math.floor(x), math.floor(y)
        if 0 <= col < 2 * half and 0 <= row < 2 * half:
            south, north = scene.heights_m[row], scene.heights_m[row + 1]
            low_m = south[col] + (south[col + 1] - south[col]) * (x - col)
            high_m = north[col] + (north[col + 1] - north[col]) * (x - col)
            if low_m + (high_m - low_m) * (y - row) > patch[2] + share * up_m:
                return False
    return True


@inline_kernel
def _echo(scene: Scene, patch: Floats, receiver: Floats) -> tuple[float, float]:
    """The delay after the direct signal in µs, and the loss, which is ∞ if there is no echo."""
    x, y, z = receiver[0] - patch[0], receiver[1] - patch[1], receiver[2] - patch[2]
    leg_m = math.sqrt(x * x + y * y + z * z)
    facing = (x * patch[3] + y * patch[4] + z * patch[5]) / leg_m
    if not facing >= scene.cos_incidence:
        return 0.0, math.inf
    east, north, up = x / leg_m + patch[6], y / leg_m + patch[7], z / leg_m + patch[8]
    if not scene.in_space:
        scale = math.sqrt((x * x + y * y) / (patch[6] ** 2 + patch[7] ** 2))
        east, north, up = x + patch[6] * scale, y + patch[7] * scale, 0.0
    normal_up = patch[5] if scene.in_space else 0.0
    lengths = (east**2 + north**2 + up**2) * (patch[3] ** 2 + patch[4] ** 2 + normal_up**2)
    agreement = east * patch[3] + north * patch[4] + up * normal_up
    if agreement < scene.cos_bisector * math.sqrt(lengths) or not _sees(scene, patch, receiver):
        return 0.0, math.inf
    direct_m = math.sqrt(receiver[0] ** 2 + receiver[1] ** 2 + (receiver[2] - scene.tx_m) ** 2)
    length_m = patch[9] + leg_m
    return (length_m - direct_m) / METRES_PER_US, free_space_loss_db(
        scene.frequency_mhz, length_m
    ) + patch[10]


@kernel
def _spreads(scene: Scene, receivers: Floats, direct_db: Floats, out: Floats) -> None:
    for cell in range(out.size):
        power, first, second = 1.0, 0.0, 0.0
        for patch in range(scene.patches.shape[0]):
            delay_us, loss_db = _echo(scene, scene.patches[patch], receivers[cell])
            if loss_db < math.inf:
                share = math.exp(NEPERS_PER_DB * (direct_db[cell] - loss_db))
                power, first, second = (
                    power + share,
                    first + share * delay_us,
                    second + share * delay_us**2,
                )
        out[cell] = math.sqrt(max(second / power - (first / power) ** 2, 0.0))
