"""Calling a user's own method."""

import re
import shlex
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from evaluation.external.functions import function_words
from evaluation.external.output import Output
from evaluation.external.running import failure, run_program
from evaluation.settings.external import NAME_IN_BRACES, External
from localpp import InputError

Result = TypeVar("Result")


def filled(word: str, values: Mapping[str, object]) -> str:
    """Word by word, so that no value is ever read as shell syntax."""
    name, may_be_script = str(values.get("outgroup", "")), re.search(r"[\s;|&<>]", word)
    if may_be_script and "{outgroup}" in word and re.search(r"[^\w.+-]", name):
        raise InputError(
            f"the name {name} would be read as part of a script; "
            "give {outgroup} as an argument of its own"
        )
    return NAME_IN_BRACES.sub(lambda found: str(values.get(found[1], found[0])), word)


def run_external(
    external: External,
    value_of: Callable[[str, Path], object],
    taxa: Sequence[str],
    seed: int,
    read: Callable[[Output], Result],
) -> Result:
    """`value_of` may write a placeholder's file in a folder; `read` takes a tree on `taxa`."""
    name = f"`{external.command or external.function}`"
    words = shlex.split(external.command) if external.command else function_words(external)
    with tempfile.TemporaryDirectory() as folder:
        values: dict[str, object] = {"seed": seed, "output": Path(folder, "output.tre")}
        values |= {
            key: value_of(key, Path(folder)) for key in external.placeholders - values.keys()
        }
        output = Path(filled(external.tree_file or "{output}", values))
        command = [filled(word, values) for word in words]
        try:
            log = run_program(command, output, timeout=external.timeout, name=name)
        except InputError as error:
            if others := sorted(file.name for file in Path(folder).glob("output.tre?*")):
                left = ", ".join(other.replace("output.tre", "{output}") for other in others)
                raise InputError(f"{error}\nIt left {left}; `tree_file` can name one") from None
            raise
        try:
            return read(Output(output.read_bytes(), external, taxa))
        except InputError as error:
            raise failure(f"{name}: {error}", log) from None
