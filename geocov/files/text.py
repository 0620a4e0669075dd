"""Text files, however they were saved or named."""

import codecs
import contextlib
import os
import re
from collections.abc import Sequence
from pathlib import Path

from geocov.errors import InputError

LARGEST_FILE_BYTES = 100_000_000
LONGEST_NAME = 200

_UNWRITABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
"""Control characters, and the others that XML or UTF-8 cannot hold."""
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it goes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_XML_CODE_PAGE = re.compile(
    rb"""<\?xml[^>]{0,60}encoding=["']((?:windows-|cp|iso-8859-|shift_|gb|euc-)[\w-]+)""", re.I
)


def user_path(name: str | os.PathLike[str], folder: Path = Path()) -> Path:
    """A path as a user writes it, relative to `folder`.

    A leading ~ or ~user is a home folder. Any other ~, as in ~sites.csv, is part of the name.
    """
    if "\0" in os.fspath(name):
        raise InputError(f"{os.fspath(name)!r} is no file name: it holds a null character")
    path = Path(name)
    if path.parts and path.parts[0].startswith("~"):
        home = os.path.expanduser(path.parts[0])  # noqa: PTH111 - Path's method would raise
        is_lone_name = len(path.parts) == 1 and path.name != "~"
        if not is_lone_name and (path.parts[0] == "~" or os.path.isdir(home)):  # noqa: PTH112
            path = Path(home, *path.parts[1:])
    return folder / path


def split_layer(path: Path) -> tuple[Path, str | None]:
    """The file, and the layer or sheet, of a name such as county.gpkg:districts."""
    match = re.fullmatch(r"(.*?\.\w{2,8}):(.+)", str(path))
    if match and not os.path.exists(path):  # noqa: PTH110 - Path's method raises on long names
        return Path(match[1]), match[2]
    return path, None


def is_file(path: Path) -> bool:
    """False also for a name that no file could have, where `Path.is_file` raises."""
    return os.path.isfile(path)  # noqa: PTH113


def listed(names: Sequence[object], most: int = 8) -> str:
    """Names for a message, with a count in place of a long tail."""
    shown = ", ".join(map(str, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def escaped(text: str) -> str:
    """For a message: with each control character spelt out, so that no terminal obeys it."""
    return _UNWRITABLE.sub(lambda match: ascii(match[0]).strip("'"), text)


def is_control(letter: str) -> bool:
    """Whether a character is no part of any text, so that XML or TOML could not hold it."""
    return bool(_UNWRITABLE.match(letter))


def without_controls(text: str) -> str:
    """For a title or a label: on one line, with a space for each control character."""
    return _UNWRITABLE.sub(" ", text)


def check_name(name: str, label: str = "the name") -> str:
    """The name of a site, point, group or zone, trimmed, if every output format can hold it.

    Args:
        name: As it was given.
        label: What an error calls it, such as "the name of zone 3".
    """
    if not 0 < len(name.strip()) <= LONGEST_NAME:
        raise InputError(f"{label} must have from 1 to {LONGEST_NAME} characters".lstrip())
    if _UNWRITABLE.search(name):
        problem = f'must be one line, with no control characters, not "{escaped(name)}"'
        raise InputError(f"{label} {problem}".lstrip())
    return name.strip()


def read_text(path: Path, largest_bytes: int = LARGEST_FILE_BYTES) -> tuple[str, list[str]]:
    """A file's text with plain line ends, and a warning if its code page had to be assumed."""
    data = _read_bytes(path, largest_bytes)
    warnings = []
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        text = data.decode("cp1252", errors="replace")
        line = data.count(b"\n", 0, error.start) + 1
        warnings.append(
            f"{path} is not UTF-8 (line {line}) and was read as Windows-1252; "
            "if names look wrong, save it as UTF-8"
        )
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), warnings


def is_utf8(path: Path) -> bool:
    data = _read_bytes(path, LARGEST_FILE_BYTES)
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return _encoding(data).startswith("utf-8")


def sibling(path: Path, ending: str) -> Path | None:
    """The file of the same name with another ending, in either letter case."""
    candidates = path.with_suffix(ending), path.with_suffix(ending.upper())
    return next((each for each in candidates if is_file(each)), None)


def _read_bytes(path: Path, largest_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(largest_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > largest_bytes:
        raise InputError(f"{path} is over the limit of {largest_bytes // 10**6} MB for text")
    return data


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if declared := _XML_CODE_PAGE.match(data):
        with contextlib.suppress(LookupError):
            return codecs.lookup(declared[1].decode()).name
    head = data[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    return "utf-8"
