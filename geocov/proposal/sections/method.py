"""How the prediction was made, what it cannot show, and whose data it used."""

from geocov.engine.summary.summary import Summary, measures_in
from geocov.errors import warn
from geocov.plots.plain_warnings import in_plain_words
from geocov.plots.wording import MODELS, capitalised, counted, quality, simulcast_rule
from geocov.proposal.blocks import (
    Block,
    Bullets,
    Cell,
    Column,
    Cover,
    Heading,
    Paragraph,
    Signatures,
    Table,
)
from geocov.proposal.subject import Subject, radio_name

MOST_NOTES = 12
_SAID_ALREADY = ("with no [clutter]", "talk-back is judged", "with no [adjacent]")
"""Words of the warnings for which the limits have sentences of their own."""
_HARMLESS = ("columns were not used", "does not change the map")


def method(subject: Subject, cover: Cover) -> list[Block]:
    summary = subject.summary
    software = f"The prediction was made with geocov {summary.versions['geocov']}."
    credits = summary.credits or ("The study names no source for its terrain or other data.",)
    return [
        Heading("Method, limits and credits", starts_page=True),
        Heading("Method", 2),
        Paragraph(
            "The area is divided into square cells. For each cell and site, a propagation model "
            "gives the median loss of the signal. Signals vary about that median from place to "
            "place, so each cell has a reliability: the chance that the wanted signal stands far "
            "enough above noise and interference. Area figures weigh each cell by its size."
        ),
        Table([Column("Item", 1), Column("In this study", 2.5)], _facts(subject)),
        Heading("Limits", 2),
        Bullets([*_limits(subject), *_notes(summary)]),
        Heading("Credits", 2),
        Bullets([*credits, software]),
        Signatures([Cell("Prepared by", cover.author), Cell("Received by", cover.client)]),
    ]


def _facts(subject: Subject) -> list[list[str]]:
    summary = subject.summary
    settings = summary.settings
    model, clutter = settings["model"], settings.get("clutter", {})
    side = subject.measures.length_text(summary.grid.resolution_m, ",.0f")
    qualities = {
        radio_name(each.summary.subscriber): quality(each.summary) for each in subject.radios
    }
    is_alike = len(set(qualities.values())) == 1
    facts = {
        "Propagation model": MODELS.get(model["name"], model["name"]),
        "Calibration": "Fitted to a drive test" if "calibration" in model else "None",
        "Cells": f"{summary.grid.cells:,}, each {side} square, in {subject.results.grid.crs.name}",
        "Land cover": "Counted" if "source" in clutter else "Not counted",
        "Heights of buildings and trees": (
            "From data" if "heights" in clutter or "surface" in clutter else "Not from measurements"
        ),
        "Quality of service": "; ".join(
            dict.fromkeys(
                text if is_alike else f"{name}: {text}" for name, text in qualities.items()
            )
        ),
    }
    talkbacks = [each.summary.settings.get("talkback") for each in subject.radios]
    if votes := {keys.get("combining") == "voting" for keys in talkbacks if keys}:
        ways = {True: "any site, with voting", False: "the strongest site alone"}
        facts["Talk-back is heard by"] = capitalised("; or ".join(ways[each] for each in votes))
    if any(keys.get("simulcast") for keys in settings["sites"]):
        facts["Simulcast"] = simulcast_rule(settings.get("simulcast", {}))
    return [list(fact) for fact in facts.items()]


def _limits(subject: Subject) -> list[str]:
    summary = subject.summary
    model = summary.settings["model"]["name"]
    limits = [
        "This is a prediction, not a guarantee. It holds for the sites, antennas and radios "
        "described here, and is better over an area than at any one place."
    ]
    if not subject.leading_service.expected_layer:
        limits.append("The model’s own error is not known here, and no figure allows for it.")
    elif note := summary.expected_reliability_note:
        note = note.replace(f"how far {model} has", "how far the model has")
        limits.append(note.replace("Reliability takes", "Predicted reliability takes"))
    beyond = dict.fromkeys(each.summary.expected_reliability_limit for each in subject.radios)
    limits += [
        f"The expected figures rest on few measurements. {measures_in(summary).in_text(text)}"
        for text in beyond
        if text
    ]
    if "clutter" not in summary.settings:
        limits.append("No land cover was used, so service in towns and woods is overstated.")
    if (
        "adjacent" not in summary.settings
        and len({each.frequency_mhz for each in summary.sites}) > 1
    ):
        limits.append("Interference between different channels is not counted.")
    limits.append(
        "Interference is counted only from the sites that are listed, and from the stated noise. "
        "Capacity, backhaul, licences and access to the sites are outside this study."
    )
    if any(each.direction == "talk-back" for each in subject.services):
        limits.append("Talk-back does not count interference from other radios on the channel.")
    return limits


def _notes(summary: Summary) -> list[str]:
    """The run's warnings, without their advice to the planner. Those left out are counted."""
    notes: list[str] = []
    withheld = []
    for text in summary.warnings:
        if any(each in text for each in (*_SAID_ALREADY, *_HARMLESS)):
            continue
        if (note := in_plain_words(text, summary)) and len(notes) < MOST_NOTES:
            notes.append(note)
        else:
            withheld.append(text)
    if withheld:
        warn(
            f"the proposal counts this warning, but does not quote it: {each}" for each in withheld
        )
        notes.append(
            f"The software gave {counted(len(withheld), 'technical warning')} on the study’s "
            "files or settings that this document does not quote. The author has the details."
        )
    return notes
