"""Output files: checked before the work starts, and put in place together after it."""

import os
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from localpp.base.errors import InputError
from localpp.base.files import replacing
from localpp.reading.text import expanded, folder_files


def _identity(path: str | Path) -> object:
    """Equal for two names of one file, through symbolic and hard links."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def check_outputs(outputs: Iterable[str | None], inputs: list[str | None]) -> None:
    if inputs.count("-") > 1:
        raise InputError("only one input can come from standard input")
    read = {
        _identity(file)
        for given in inputs
        if given and given != "-"
        for path in expanded(given)
        for file in (folder_files(Path(path)) if os.path.isdir(path) else [Path(path)])
    }
    written = set()
    for path in outputs:
        if path is None or path == "-":
            continue
        folder = os.path.dirname(os.path.realpath(path))
        if os.path.isdir(path):
            raise InputError(f"{path}: this is a folder; name a file to write")
        if os.path.exists(path) and not os.path.isfile(path):
            continue  # a device or a pipe
        if _identity(path) in read:
            raise InputError(f"{path}: this is one of the inputs, and will not be overwritten")
        if _identity(path) in written:
            raise InputError(f"{path}: two outputs would be written to this file")
        if not os.path.isdir(folder):
            raise InputError(f"{path}: its folder does not exist")
        if not os.access(folder, os.W_OK) or (
            os.path.exists(path) and not os.access(path, os.W_OK)
        ):
            raise InputError(f"{path}: there is no permission to write it")
        written.add(_identity(path))


def write_outputs(texts: list[tuple[str | None, str]]) -> None:
    """Write each text to its path, or to standard output. No file changes unless all succeed."""
    with ExitStack() as files:
        for path, text in texts:
            if path and path != "-":
                try:
                    files.enter_context(replacing(path)).write_bytes(text.encode())
                except OSError as error:
                    raise InputError(f"{path}: cannot write it: {error.strerror}") from None
    for path, text in texts:
        if not path or path == "-":
            sys.stdout.buffer.write(text.encode())


def separator_of(path: str | None) -> str:
    return "," if path and path.lower().endswith(".csv") else "\t"
