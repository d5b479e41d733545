"""Telling files apart by their content."""

import hashlib
from pathlib import Path


def files_in(folder: Path) -> list[Path]:
    """At any depth, without what Snakemake, Python and file browsers leave there."""
    return sorted(
        file
        for file in folder.rglob("*")
        if not any(part.startswith((".", "__pycache__")) for part in file.relative_to(folder).parts)
        and file.is_file()
    )


def digest(path: Path) -> str | None:
    """The SHA-256 of a file, or of everything in a folder; None if it cannot be read."""
    if path.is_dir():
        listed = [(str(file.relative_to(path)), digest(file)) for file in files_in(path)]
        return hashlib.sha256(ascii(listed).encode()).hexdigest()
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None
