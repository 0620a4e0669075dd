"""What a result takes for granted, in a client's words."""

import re
from typing import Any

from geocov.engine.summary.summary import Summary, measures_in
from geocov.percents import stated_percent
from geocov.plots.wording import MODELS, quality, signed, simulcast_rule


def assumptions(summary: Summary) -> dict[str, str]:
    """One receiver's, by their titles."""
    settings = summary.settings
    measures = measures_in(summary)
    model, receiver = settings["model"], settings["receiver"]
    method = MODELS.get(model["name"], model["name"])
    ratio = f"The signal must be {signed(summary.required_cinr_db)} dB above interference and noise"
    grade = re.sub(r"DAQ (\S+)", r"a delivered audio quality of \1 out of 5", quality(summary))
    has_cover = "source" in settings.get("clutter", {})
    side = measures.length_text(summary.grid.resolution_m, ",.3g")
    facts = {
        "Radio": f"{receiver_height(summary)}, with an antenna gain of "
        f"{signed(receiver['gain_dbi'])} dBi",
        "Losses at the radio": _losses(receiver),
        "Quality of service": ratio if grade.startswith("C/(I+N)") else grade,
        "Target reliability": stated_percent(summary.target_reliability),
        "Talk-back": _talk_back(settings.get("talkback")),
        "Prediction model": method + ("; fitted to a drive test" if "calibration" in model else ""),
        "Buildings and trees": "Counted by land cover" if has_cover else "No land cover was used",
        "Map": f"{summary.grid.cells:,} cells of {side}, each judged at its centre",
    }
    if summary.threshold_dbuv_m is not None and "talkback" not in settings:
        del facts["Talk-back"]  # which a broadcaster does not miss
    if any(site.get("simulcast") for site in settings["sites"]):
        facts["Sites that send as one (simulcast)"] = simulcast_rule(settings.get("simulcast", {}))
    return facts


def receiver_height(summary: Summary) -> str:
    """Such as "1.5 m above the ground"."""
    measures = measures_in(summary)
    height = round(measures.length(summary.settings["receiver"]["height_m"]), 1)
    return f"{height:,g} {measures.length_unit} above the ground"


def _losses(receiver: dict[str, Any]) -> str:
    losses = []
    if body_db := receiver.get("body_loss_db"):
        losses.append(f"{body_db:g} dB for the user’s body")
    building = receiver.get("building_loss_db")
    if isinstance(building, dict):
        losses.append("a loss for walls, by the kind or place of the building")
    elif building:
        losses.append(f"{building:g} dB for a building’s walls")
    text = ", and ".join(losses) or "none: it is outdoors, and clear of the body"
    return text[0].upper() + text[1:]


def _talk_back(keys: dict[str, Any] | None) -> str:
    if not keys:
        return "Not studied: the figures are from the sites to the radio alone"
    power = f"{keys['power_w']:g} W" if "power_w" in keys else f"{keys['power_dbm']:g} dBm"
    listener = "any site" if keys.get("combining") == "voting" else "the strongest site"
    return f"The radio sends {power}, and {listener} must hear it"
