"""A run's warnings as notes for a client: what each means for the map, and no advice on keys."""

import re
from typing import NamedTuple

from geocov.engine.summary.summary import Summary, measures_in
from geocov.plots.plain_warnings import in_plain_words

_FILES = {
    "study": "the table of sites",
    "demand": "the demand’s table",
    "calibration": "the calibration",
    "boundary": "the area’s boundary",
    "requirements": "its ground",
    "terrain": "the terrain",
    "clutter": "the land cover",
}
"""What an input file is called, by the part that it plays."""
_REWORDINGS = {
    r"with no \[clutter\], .*": "no land cover was used, so service in towns and woods is "
    "overstated",
    r"sites .* kHz apart, but with no \[adjacent\].*": "some sites are on neighbouring channels, "
    "and interference between channels is not counted",
    r"with no \[simulcast\].*": "no limit was set on simulcast delay spread, so service where "
    "sites overlap may be overstated",
    r"max_delay_spread_us counts .*": "the limit on delay spread does not count echoes",
    r"and the \[clutter\] table both": "and that for land cover both",
    r"the heights under \[clutter\], as p1812 and hybrid do": "the heights of buildings and trees",
    r"\[receiver\] environment and \[background.noise\] both add outside noise": "outside noise "
    "is added both for the surroundings and as a stated level",
    r"\[background\] does not apply to talk-back.*": "background noise and interference are not "
    "counted in talk-back",
    r"minimum_dbm does not apply": "the stated least level does not apply",
    r"was fitted with .* under \[model\]": "was fitted with other settings of the model",
    r"(?<=do not count as demand): .*|(?<=do not count): .*": "",
    r"the study's own servers": "interference among the network’s own sites",
    r"0 dB of clutter loss": "no loss for buildings or trees",
}
"""By pattern, the words that take its place."""
_ADVICE = re.compile(r"; (?:if [^;]*, )?(?:check|use|set|give|list|calibrate|include|add|run)\b.*")
_MODEL_NAME = re.compile(r'("[^"]*")|(?<![\w/.-])(?:anderson2d|itm|p1812|hybrid|hata-davidson)\b')


class Notes(NamedTuple):
    plain: list[str]
    technical: int
    """The number of warnings of which nothing can be said without a key or a file."""


def notes_of(summary: Summary) -> Notes:
    """Every warning is either among the plain notes or counted."""
    notes = [in_plain_words(_reworded(warning, summary), summary) for warning in summary.warnings]
    return Notes(list(dict.fromkeys(filter(None, notes))), notes.count(""))


def expected_note(summary: Summary) -> str:
    """How far the expected figures can be trusted, or why there are none."""
    notes = summary.expected_reliability_note, summary.expected_reliability_limit
    return _without_model_names(measures_in(summary).in_text(" ".join(filter(None, notes))))


def _reworded(warning: str, summary: Summary) -> str:
    for file in summary.inputs:
        warning = warning.replace(file.path, _FILES.get(file.role, "an input file"))
    for pattern, words in _REWORDINGS.items():
        warning = re.sub(pattern, words, warning)
    return _without_model_names(_ADVICE.sub("", warning))


def _without_model_names(text: str) -> str:
    """A site's name, in quotes, stays as it is."""
    return _MODEL_NAME.sub(lambda match: match[1] or "the model", text)
