"""Calling a user's own method."""

import re
import shlex
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from evaluation.external.functions import function_words
from evaluation.external.output import Output
from evaluation.external.running import failure, run_program
from evaluation.settings.external import External
from localpp import InputError

Result = TypeVar("Result")


def run_external(
    external: External,
    write: Callable[[str, Path], Path],
    taxa: Sequence[str],
    seed: int,
    read: Callable[[Output], Result],
) -> Result:
    """`write` puts a placeholder's file into a folder, and `read` takes a tree on `taxa`."""
    name = f"`{external.command or external.function}`"
    words = shlex.split(external.command) if external.command else function_words(external)
    with tempfile.TemporaryDirectory() as folder:
        values: dict[str, object] = {"seed": seed, "output": Path(folder, "output.tre")}
        values |= {key: write(key, Path(folder)) for key in external.placeholders - values.keys()}

        def filled(word: str) -> str:
            """Word by word, so that no value is ever read as shell syntax."""
            return re.sub(r"\{(\w+)\}", lambda found: str(values.get(found[1], found[0])), word)

        output = Path(filled(external.tree_file or "{output}"))
        try:
            log = run_program([*map(filled, words)], output, timeout=external.timeout, name=name)
        except InputError as error:
            if others := sorted(file.name for file in Path(folder).glob("output.tre?*")):
                left = ", ".join(other.replace("output.tre", "{output}") for other in others)
                raise InputError(f"{error}\nIt left {left}; `tree_file` can name one") from None
            raise
        try:
            return read(Output(output.read_bytes(), external, taxa))
        except InputError as error:
            raise failure(f"{name}: {error}", log) from None
