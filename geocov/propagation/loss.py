"""The models by name, and the loss over one profile."""

import dataclasses
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from geocov.errors import InputError, check_choice, check_number, warn
from geocov.propagation.link import Link
from geocov.propagation.model import Model, PathLoss
from geocov.propagation.options import Options
from geocov.terrain.profile_table import ProfileLike, as_profile
from geocov.units import STANDARD_K_FACTOR

_HOMES = {
    "anderson2d": ("anderson2d.model", "Anderson2D"),
    "itm": ("itm.model", "Itm"),
    "p1812": ("p1812.model", "P1812"),
    "hybrid": ("hybrid.model", "Hybrid"),
    "hata-davidson": ("formulas", "HataDavidson"),
    "free-space": ("formulas", "FreeSpace"),
    "plane-earth": ("formulas", "PlaneEarth"),
}


class _Models(Mapping[str, type[Model]]):
    """Each is imported when it is first used, since a run needs only one."""

    def __getitem__(self, name: str) -> type[Model]:
        module, class_name = _HOMES[name]
        model: type[Model] = getattr(import_module(f"geocov.propagation.{module}"), class_name)
        return model

    def __iter__(self) -> Iterator[str]:
        return iter(_HOMES)

    def __len__(self) -> int:
        return len(_HOMES)


MODELS = _Models()


def create_model(name: str, link: Link) -> Model:
    return set_up(MODELS[check_choice("model", name, MODELS)], link)


def set_up(model: type[Model], link: Link) -> Model:
    """A model for one link. A setting that it does not have is refused."""
    for setting in link.settings():
        if setting not in model.settings:
            users = " and ".join(other for other in MODELS if setting in MODELS[other].settings)
            raise InputError(f"{setting} does not apply to {model.name}; it is for {users}")
    return model(link)


def path_loss(
    profile: ProfileLike,
    *,
    frequency_mhz: float,
    tx_height_m: float,
    rx_height_m: float,
    model: str = "anderson2d",
    polarization: str = "vertical",
    k_factor: float = STANDARD_K_FACTOR,
    ground: str | tuple[float, float] = "average",
    clutter_db: float = 0.0,
    **settings: Any,
) -> PathLoss:
    """Basic transmission loss over a profile, with the model's terms.

    Args:
        profile: Used as given; `profile.resample()` has the standard spacing. A DataFrame needs
            `distance_m` or `distance_km`, and `elevation_m` or `elevation_ft`.
        frequency_mhz: The carrier frequency.
        tx_height_m: Above the profile's first point.
        rx_height_m: Above its last.
        model: "anderson2d", "itm", "p1812", "hybrid", "hata-davidson", "free-space" or
            "plane-earth".
        polarization: "vertical" or "horizontal".
        k_factor: The effective earth radius over the true one.
        ground: "average", "good", "poor", "fresh-water", "sea", or
            (relative permittivity, conductivity in S/m).
        clutter_db: The loss from clutter at the receiver, which is added to the total.
        settings: The model's own. For itm: time_percent, location_percent, situation_percent,
            mdvar, climate and n0. For p1812: time_percent, location_percent with
            location_sigma_db, delta_n, n0 and latitude_deg. For hybrid: the last three of those.
            For hata-davidson: environment. For plane-earth: clutter_factor_db. With itm and p1812,
            interferer_time_percent adds `enhancement_db` to the result.

    Returns:
        The total and free-space losses, with the terms and warnings of that model.
    """
    profile = as_profile(profile)
    link = Link(
        frequency_mhz,
        tx_height_m,
        rx_height_m,
        polarization,
        k_factor,
        ground,
        Options.of(settings),
    )
    clutter_db = check_number("clutter_db", clutter_db, -100.0, 100.0)
    chosen = create_model(model, link)
    loss = chosen.path(profile)
    warn(loss.warnings)
    return dataclasses.replace(
        loss,
        total_db=loss.total_db + clutter_db,
        clutter_db=clutter_db,
        warnings=profile.warnings + loss.warnings,
    )
