"""Names as they are compared: without case, accents or punctuation."""

import re
import unicodedata

PLAIN_LETTERS = {
    "æ": "ae", "ð": "d", "đ": "d", "ə": "a", "ħ": "h", "ı": "i", "ł": "l", "ø": "o", "œ": "oe",
    "þ": "th",
}  # fmt: skip
"""For letters that Unicode does not part into a letter and an accent."""
SHORT_WORDS = {"saint": "st", "sainte": "ste", "sankt": "st", "mount": "mt", "fort": "ft"}

_UNWRITTEN = re.compile("[\u0300-\u036f'`‘’ʻʼ]")
_BETWEEN_WORDS = re.compile(r"[^\w\n]{2,}|[^\w\n ]")


def folded(text: str) -> str:
    """Each line in plain small letters and single spaces: "St. Étienne" is "st etienne".

    A line may keep a space at either end, where it had punctuation.
    """
    text = _UNWRITTEN.sub("", unicodedata.normalize("NFKD", text).casefold())
    for letter, plain in PLAIN_LETTERS.items():
        text = text.replace(letter, plain)
    return _BETWEEN_WORDS.sub(" ", text)


def name_pattern(name: str) -> str:
    """A regular expression for a folded name, in which "st" and "saint" stand for each other."""

    def spellings(word: str) -> str:
        short = SHORT_WORDS.get(word, word)
        longer = [long for long, its_short in SHORT_WORDS.items() if its_short == short]
        return f"(?:{'|'.join([*longer, short])})" if longer else re.escape(word)

    return " ".join(map(spellings, name.split()))
