"""The models by name, and the loss over one profile."""

import dataclasses

from geocov.errors import InputError, check_choice, check_number, warn
from geocov.propagation.anderson2d.model import Anderson2D
from geocov.propagation.link import Link
from geocov.propagation.model import Model, PathLoss
from geocov.terrain.profile import Profile
from geocov.units import STANDARD_K_FACTOR

MODELS: dict[str, type[Model]] = {"anderson2d": Anderson2D}


def create_model(name: str, link: Link) -> Model:
    return MODELS[check_choice("model", name, MODELS)](link)


def path_loss(
    profile: Profile,
    *,
    frequency_mhz: float,
    tx_height_m: float,
    rx_height_m: float,
    model: str = "anderson2d",
    polarization: str = "vertical",
    k_factor: float = STANDARD_K_FACTOR,
    ground: str | tuple[float, float] = "average",
    clutter_db: float = 0.0,
) -> PathLoss:
    """Basic transmission loss over a profile, with the model's terms.

    Args:
        profile: Used as given; `profile.resample()` has the standard spacing.
        frequency_mhz: The carrier frequency.
        tx_height_m: Above the profile's first point.
        rx_height_m: Above its last.
        model: "anderson2d".
        polarization: "vertical" or "horizontal".
        k_factor: The effective earth radius over the true one.
        ground: "average", "good", "poor", "fresh-water", "sea", or
            (relative permittivity, conductivity in S/m).
        clutter_db: The loss from clutter at the receiver, which is added to the total.
    """
    if not isinstance(profile, Profile):
        raise InputError(f"profile must be a geocov.Profile, not {type(profile).__name__}")
    link = Link(frequency_mhz, tx_height_m, rx_height_m, polarization, k_factor, ground)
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
