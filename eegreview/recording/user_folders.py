"""Where the user's settings, fallback reviews, caches and logs are kept. `EEGREVIEW_HOME` moves them all."""

import os
from pathlib import Path
from typing import Literal

import platformdirs


def user_folder(kind: Literal["config", "data", "cache", "log"]) -> Path:
    """The folder's path; whoever writes there creates it."""
    if home := os.environ.get("EEGREVIEW_HOME"):
        return Path(home) / kind
    return Path(getattr(platformdirs.PlatformDirs("eegreview", appauthor=False), f"user_{kind}_dir"))
