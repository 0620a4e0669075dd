"""The keys of [model] for a study that starts from SPLAT!'s files."""

from collections.abc import Mapping
from pathlib import Path

from geocov.errors import InputError
from geocov.propagation.link import Link
from geocov.propagation.loss import MODELS
from geocov.propagation.options import Options
from geocov.study.sites.splat import ModelKeys, settings_in_words


def model_keys(models: Mapping[Path, ModelKeys], model: str) -> tuple[ModelKeys, list[str]]:
    """The settings of the first .lrp file that a model can use, and warnings for other files.

    Args:
        models: The settings of each file.
        model: The name of the study's model.
    """
    if not models:
        return {}, []
    (first, settings), *others = models.items()
    kept = {}
    warnings = []
    for name in (name for name in settings if name in MODELS[model].settings):
        if problem := _problem(model, name, settings[name]):
            warnings.append(f"{first}: its {name} was not kept: {problem}")
        else:
            kept[name] = settings[name]
    for path, own in others:
        if differing := {name: own[name] for name in kept if own[name] != kept[name]}:
            warnings.append(
                f"{path}: a study has one model, and it follows {first.name}; these settings "
                f"were not kept: {settings_in_words(differing)}"
            )
    return kept, warnings


def _problem(model: str, name: str, value: float | str) -> str | None:
    """Why a model refuses a setting, found by giving it an ordinary link."""
    try:
        options = Options.of({name: value})
        MODELS[model](Link(frequency_mhz=450.0, tx_height_m=30.0, rx_height_m=2.0, options=options))
    except InputError as error:
        return str(error)
    return None
