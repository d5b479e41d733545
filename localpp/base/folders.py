"""A folder for caches, even where the home is read-only or there is none."""

import os
from contextlib import suppress
from pathlib import Path


def writable(folder: Path) -> Path | None:
    """The folder, made if need be; None if nothing can be written there."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    return None


def user_cache(name: str) -> Path | None:
    """A folder of this name where the user keeps caches, if it can be written."""
    # Without a home, `~` stays as it is, and would name a folder within the working one.
    places = (os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache"))
    place = next(filter(os.path.isabs, places), None)
    return writable(Path(place, name)) if place else None


def private_temporary_folder() -> Path | None:
    """The same one in every run of this user."""
    if not hasattr(os, "getuid"):
        return None
    import tempfile

    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"localpp-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        # Cached files are executed, so a folder that another user planted is not used.
        if folder.lstat().st_uid == os.getuid():
            return folder
    return None
