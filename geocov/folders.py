"""Where geocov keeps things between runs."""

import os
from pathlib import Path

import platformdirs


def cache_root() -> Path:
    named = os.environ.get("GEOCOV_CACHE_DIR")
    return Path(named or platformdirs.user_cache_dir("geocov", False)).expanduser().absolute()
