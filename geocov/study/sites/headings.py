"""The words and units in a site table's headings."""

import re
import unicodedata

from geocov.files.tables import key
from geocov.files.tables.words import UNITS

_SPELLINGS = {"ht": "height", "hgt": "height", "freq": "frequency", "pwr": "power"}


def words_in(heading: str) -> list[str]:
    """In small letters with no accents: AntennaHöhe is antenna and hohe."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)
    spaced = re.sub(r"\b([a-z])\.(?=[a-z]\b)", r"\1", spaced, flags=re.I)  # e.r.p.
    spaced = re.sub(r"\b(m|ft)(agl|asl|amsl)\b", r"\1 \2", spaced, flags=re.I)
    spaced = re.sub(r"[(\[]['′][)\]]", " ft", spaced)
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", spaced))
    return [_SPELLINGS.get(word, UNITS.get(word, word)) for word in key(plain).split("_")]


def units_in(heading: str) -> list[str]:
    units = [word for word in words_in(heading) if word in UNITS]
    return [*units, "%"] if "%" in heading else units


def stem_of(heading: str) -> str:
    """A heading's words run together, less its unit: "Rx Freq (MHz)" is rxfrequency."""
    stem = "".join(word for word in words_in(heading) if word not in UNITS)
    return re.sub("freq$", "frequency", stem)
