"""A study's building loss, where it is more than one number."""

import math
from dataclasses import replace

import numpy as np

from geocov.arrays import Floats
from geocov.clutter.classes import NAMES, find_class
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError
from geocov.files.memory.inputs import Input, located
from geocov.files.vectors import field_named, read_polygons, vector_files
from geocov.grid.regions import Regions
from geocov.network.receiver import LocalBuildingLoss, Receiver
from geocov.propagation.building_entry import building_entry_loss_db
from geocov.study.building_settings import LOSS_RANGE_DB, BuildingLossSettings
from geocov.study.schema import Study

LOSS_FIELDS = ("building_loss_db", "loss_db")
FITTED_AT = (0.95, 1.6449)
"""P.2109 is taken as the normal curve through its median and this probability, with its deviate."""
SAME_LOSS_DB = 1.0


def in_buildings(
    receiver: Receiver, study: Study, settings: BuildingLossSettings, provenance: Provenance
) -> Receiver:
    """A receiver with the building loss that a table gives."""
    if settings.p2109:
        return _by_p2109(receiver, study, settings, provenance)
    by_class_db = np.full(len(NAMES), settings.elsewhere or 0.0)
    for name, loss_db in (settings.classes or {}).items():
        by_class_db[find_class(name)] = loss_db
    regions = None
    if settings.polygons:
        regions = _regions(located(settings.polygons, study.folder), settings, provenance)
    return replace(receiver, local_building_loss=LocalBuildingLoss(by_class_db, regions))


def _by_p2109(
    receiver: Receiver, study: Study, settings: BuildingLossSettings, provenance: Provenance
) -> Receiver:
    """Every signal passes one wall, so the loss is that of the servers' highest-loss channel."""
    assert settings.p2109
    channels_mhz = [site.frequency_mhz for site in study.sites if site.role == "server"]
    probability = (settings.percent or 50.0) / 100.0
    try:
        losses_db = building_entry_loss_db(channels_mhz, probability, building=settings.p2109)
    except InputError as error:
        raise InputError(f"[receiver] building_loss_db: {error}") from None
    worst = int(losses_db.argmax())
    loss_db = float(losses_db[worst])
    if np.ptp(losses_db) > SAME_LOSS_DB:
        provenance.warnings.append(
            f"P.2109's loss differs by {np.ptp(losses_db):.1f} dB among the servers' bands; the "
            f"greatest, {loss_db:.1f} dB, was taken for all"
        )
    if settings.percent is not None or study.receiver.building_sigma_db is not None:
        return replace(receiver, building_loss_db=loss_db)
    probability, deviate = FITTED_AT
    high_db = building_entry_loss_db(channels_mhz[worst], probability, building=settings.p2109)
    return replace(
        receiver, building_loss_db=loss_db, building_sigma_db=(high_db - loss_db) / deviate
    )


def _regions(path: Input, settings: BuildingLossSettings, provenance: Provenance) -> Regions:
    polygons = read_polygons(path)
    provenance.inputs.setdefault("buildings", []).extend(vector_files(path))
    provenance.warnings += polygons.attrs["warnings"]
    if settings.inside is not None:
        return Regions(polygons.geometry.to_numpy(), np.full(len(polygons), settings.inside))
    field = field_named(path, polygons, settings.field, LOSS_FIELDS, needed=False)
    if field is None:
        raise InputError(
            f"{path} has no field {LOSS_FIELDS[0]}; under building_loss_db, give the loss as "
            "inside, or name the field that has it"
        )
    return Regions(polygons.geometry.to_numpy(), _losses_db(path, field, polygons[field].tolist()))


def _losses_db(path: Input, field: str, values: list[object]) -> Floats:
    low, high = LOSS_RANGE_DB
    losses_db = []
    for value in values:
        try:
            losses_db.append(float(str(value)))
        except ValueError:
            losses_db.append(math.nan)
        if not low <= losses_db[-1] <= high:
            raise InputError(
                f'{path}: every polygon needs a {field} from {low:g} to {high:g} dB, not "{value}"'
            )
    return np.array(losses_db)
