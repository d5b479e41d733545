"""Output files: checked before the work starts, and put in place together after it."""

import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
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
    if "-" in inputs:
        with suppress(OSError, AttributeError):  # it may be closed, or no file at all
            status = os.fstat(sys.stdin.fileno())
            read.add((status.st_dev, status.st_ino))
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


@contextmanager
def _unwinding_when_terminated() -> Iterator[None]:
    """So that partial files are removed. Outside the block, these signals end a kernel at once."""
    is_main = threading.current_thread() is threading.main_thread()
    fatal = [n for n in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(n) == signal.SIG_DFL]
    with ExitStack() as handlers:
        for number in fatal if is_main else ():
            signal.signal(number, lambda received, _: sys.exit(128 + received))
            handlers.callback(signal.signal, number, signal.SIG_DFL)
        yield


def write_outputs(texts: Sequence[tuple[str | None, str | bytes]]) -> None:
    """Write each text to its path, or to standard output. No file changes unless all succeed."""
    contents = [(path, own.encode() if isinstance(own, str) else own) for path, own in texts]
    with _unwinding_when_terminated(), ExitStack() as files:
        for path, content in contents:
            if path and path != "-":
                try:
                    files.enter_context(replacing(path)).write_bytes(content)
                except OSError as error:
                    raise InputError(f"{path}: cannot write it: {error.strerror}") from None
    for path, content in contents:
        if not path or path == "-":
            sys.stdout.buffer.write(content)


def separator_of(path: str | None) -> str:
    return "," if path and path.lower().endswith(".csv") else "\t"
