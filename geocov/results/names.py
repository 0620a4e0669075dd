"""Sites' and subscribers' names as folder names that are safe on every file system."""

import re
import unicodedata
from collections.abc import Iterable

LONGEST_BYTES = 100
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^[. ]|[. ]$')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)\s*(\..*)?", re.I)


def folder_names(names: Iterable[str]) -> list[str]:
    """Each name as it is where it can be, and never the same as another but for letter case."""
    taken: set[str] = set()
    folders = []
    for name in names:
        short = name.encode(errors="replace")[:LONGEST_BYTES].decode(errors="ignore")
        safe = _FORBIDDEN.sub("_", short) or "_"
        safe = folder = f"_{safe}" if _DEVICE.fullmatch(safe) else safe
        copy = 1
        while (folded := unicodedata.normalize("NFKC", folder).casefold()) in taken:
            copy += 1
            folder = f"{safe} ({copy})"
        taken.add(folded)
        folders.append(folder)
    return folders


def site_files(names: Iterable[str]) -> list[str]:
    """Each site's file of path loss, relative to the folder of results."""
    return [f"sites/{folder}/path_loss_db.tif" for folder in folder_names(names)]


def subscriber_folders(names: Iterable[str]) -> dict[str, str]:
    """Each subscriber's folder, relative to the folder of results, by its name."""
    names = list(names)
    folders = folder_names(names)
    return {name: f"subscribers/{folder}" for name, folder in zip(names, folders, strict=True)}
