"""A study's error, in the terms of the field that caused it."""

import re

PERCENT_KEYS = ("target_reliability", "duty_cycle")
"""Fractions in a study, and percentages on the page."""

_PLACE_IN_STUDY = re.compile(r'^the study: (sites: |site \d+ \(".*?"\):? )?')
_OTHER_KEYS = re.compile(r"(?<=needs a height): one of .*|(?<=needs a power), such as .*")
_NUMBER = r"-?\d[\d.]*(?:e[+-]?\d+)?"
_FRACTION_LIMIT = re.compile(
    rf"(?P<rule>(?:{'|'.join(PERCENT_KEYS)}): must be [a-z ]+) "
    rf"(?P<limit>{_NUMBER}), not (?P<given>{_NUMBER})"
)


def beside_its_cause(message: str) -> str:
    """An error's message, as the page shows it under a field.

    It loses the place in the study and the keys that the field cannot give, and has the field's
    unit.
    """
    message = _OTHER_KEYS.sub("", _PLACE_IN_STUDY.sub("", message))
    return _FRACTION_LIMIT.sub(_in_percent, message)


def _in_percent(match: re.Match[str]) -> str:
    limit = 100 * float(match["limit"])
    given = 100 * float(match["given"])
    return f"{match['rule']} {limit:.10g} %, not {given:.10g} %"
