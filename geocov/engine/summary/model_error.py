"""Whether a study can have `expected_reliability`, and what to tell its reader."""

from collections.abc import Iterator

from geocov.engine.opening.heights import model_has_heights
from geocov.network.network import Network
from geocov.propagation.link import Link
from geocov.propagation.loss import MODELS
from geocov.propagation.measured_error import (
    MEASURED_HEIGHTS_M,
    what_is_extrapolated,
    why_unmeasured,
)
from geocov.study.schema import Study, land_cover_of

DIFFERENCE = (
    "Reliability takes the predicted levels as right, while expected reliability also counts how "
    "far {source}"
)


def expected_reliability_note(study: Study, network: Network) -> str:
    """How the two figures differ, or why there is only one."""
    model = study.model.name
    if study.model.calibration:
        source = "the calibrated model erred on its drive test"
        return f"{DIFFERENCE.format(source=source)}, so it is the figure to expect near that drive."
    if not network.has_measured_error:
        reason = next(filter(None, (why_unmeasured(model, link) for link in _links(network))))
        return f"There is no expected reliability, since {reason}; a calibration would give one."
    difference = DIFFERENCE.format(source=f"{model} has erred on measured paths")
    if not (land_cover_of(study) or model_has_heights(study)):
        return (
            f"{difference}. With no land cover it is for open country, and a town can take 20 to "
            "35 dB more."
        )
    offset = "10 to 15" if MODELS[model].takes_clutter_loss else "5 to 10"
    return (
        f"{difference}. It is an estimate, since a whole town can lie {offset} dB from it; a drive "
        "test would settle it."
    )


def expected_reliability_limit(study: Study, network: Network) -> str | None:
    """How the study lies beyond the measurements, if it does."""
    if study.model.calibration or not network.has_measured_error:
        return None
    limits = filter(None, map(what_is_extrapolated, _links(network)))
    longest = max(limits, key=len, default=None)
    sentences = [f"{longest[0].upper()}{longest[1:]}."] if longest else []
    if land_cover_of(study) and study.receiver.height_m < MEASURED_HEIGHTS_M[0]:
        sentences.append("No drive was in woods, and no town was driven under 860 MHz.")
    if model_has_heights(study):
        sentences.append("No measurement tests the heights of buildings and trees.")
    return " ".join(sentences) or None


def _links(network: Network) -> Iterator[Link]:
    return (site.mast.link(network.receiver.height_m) for site in network.sites)
