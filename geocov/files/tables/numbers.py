"""Numbers and angles as people write them."""

import math
import re

LONGEST_NUMBER = 60
"""In characters."""

_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SPACED = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in (",.", ".,")
}
_MINUS = str.maketrans("−–‑", "---")
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""([NSEW]?)\s*([+-]?)\s*{_PART}\s*(?:°|º|˚|DEG|D)?
    (?:[\s:-]*(?<![\d.,]){_PART}\s*(?:['′’´]|M)?
    (?:[\s:-]*(?<![\d.,]){_PART}\s*(?:["″”]|['′’´]{{2}})?)?)?\s*([NSEW]?)""",
    re.VERBOSE | re.ASCII,
)
_PACKED = re.compile(r"([NSEW]?) ?(\d{2,3})(\d\d)(\d\d)?(\.\d+)? ?([NSEW]?)", re.ASCII)
_DDMMSS = re.compile(r"([+-]?)(\d{1,7})([.,]\d+)?", re.ASCII)
_NO_ANGLE = "is not an angle such as 37.6872, -122.4353 or 37°41'14\" N"


class Exact(str):
    """A value that its file stores as a number, so that its point is a decimal point."""

    unit = ""
    """What a spreadsheet's format shows after the number, such as ft."""


def readings(written: str) -> dict[str, float]:
    """The value of a text under each decimal mark that makes it a number."""
    if len(written) > LONGEST_NUMBER:
        return {}
    text = _SPACED.sub("", written.translate(_MINUS))
    values = {}
    for decimal in "." if isinstance(written, Exact) else ".,":
        thousands = "," if decimal == "." else "."
        if thousands in text and not _GROUPED[thousands].fullmatch(text):
            continue
        plain = text.replace(thousands, "").replace(decimal, ".")
        if _PLAIN.fullmatch(plain) and math.isfinite(float(plain)):
            values[decimal] = float(plain)
    return values


def parse_degrees(written: str, hemispheres: str, assumed: str = "") -> float:
    """Decimal degrees, or degrees, minutes and seconds, with a sign or a letter.

    Args:
        written: The angle.
        hemispheres: The positive letter and the negative one: "NS" or "EW".
        assumed: The letter of a value that has none.

    Raises:
        ValueError: With the reason, worded to follow the text.
    """
    text = " ".join(written.translate(_MINUS).split())
    if len(text) > LONGEST_NUMBER:
        raise ValueError(_NO_ANGLE)
    if not assumed and _PLAIN.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    match = _ANGLE.fullmatch(_tidied(text))
    if not match or (match[1] and match[6]):
        raise ValueError(_NO_ANGLE)
    parts = [float(part.replace(",", ".")) for part in match.group(3, 4, 5) if part]
    if any(part >= 60.0 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError("must have minutes and seconds under 60, and a fraction only in the last")
    own_letter = match[1] or match[6]
    letter = own_letter or assumed
    has_minus = match[2] == "-"
    if letter not in hemispheres:
        raise ValueError(f"has the letter {letter}; are latitude and longitude swapped?")
    if has_minus and own_letter == hemispheres[0]:
        raise ValueError(f"has both a minus sign and {letter}")
    degrees = sum(part / 60.0**place for place, part in enumerate(parts))
    return -degrees if has_minus or letter == hemispheres[1] else degrees


def parse_ddmmss(lat: str, lon: str) -> tuple[float, float] | None:
    """Two angles whose degrees, minutes and seconds run together, as in 373000 and -1220000.

    None if they are not of that form. Lists that round their seconds have 60 among them.
    """
    if "." in lat[:4] and "." in lon[:5]:  # the usual case, which a long log has in every row
        return None
    matches = [_DDMMSS.fullmatch(text.translate(_MINUS)) for text in (lat, lon)]
    if not (matches[0] and matches[1]) or (len(matches[0][2]) < 5 and len(matches[1][2]) < 6):
        return None
    angles = []
    for match, most_deg in (matches[0], 90.0), (matches[1], 180.0):
        degrees, rest = divmod(int(match[2]), 10_000)
        minutes, whole_seconds = divmod(rest, 100)
        seconds = whole_seconds + float((match[3] or ".0").replace(",", "."))
        angle = degrees + minutes / 60.0 + seconds / 3600.0
        if minutes >= 60 or seconds > 60.0 or angle > most_deg:
            return None
        angles.append(-angle if match[1] == "-" else angle)
    return angles[0], angles[1]


def _tidied(text: str) -> str:
    """An angle in the capitals and spacing that `_ANGLE` expects."""
    text = re.sub(r"(m\s*[\d.,]+)s", r'\1"', text)  # the s of 37d41m14s is not south
    text = re.sub(r"NORTH|SOUTH|EAST|WEST", lambda word: word[0][0], text.upper())
    if _PLAIN.fullmatch(text) and "E" in text:  # 1e-05
        return f"{float(text):.12f}"
    packed = _PACKED.fullmatch(text)  # 374114N, or NMEA's 3741.233 N
    if packed and (packed[1] or packed[6]):
        whole = " ".join(part for part in packed.group(2, 3, 4) if part)
        return f"{packed[1]}{whole}{packed[5] or ''}{packed[6]}"
    return text
