"""A user's Python function, made into a command."""

import json
import subprocess
import sys
from pathlib import Path

from evaluation.settings.external import ONLY_IF_REQUIRED, PLACEHOLDERS, External
from localpp import InputError

_CALLER = [sys.executable, "-P", str(Path(__file__).with_name("caller.py"))]


def inspected(name: str, external: External) -> External:
    """With the keywords that its function takes, and with that function's file to depend on."""
    if external.function is None:
        return external
    place = f"external.{name}.function: {external.function}"
    done = subprocess.run(
        [*_CALLER, external.function], stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        raise InputError(f"{place} cannot be imported from the working folder: {cause}")
    file, is_required = json.loads(done.stdout.splitlines()[-1])
    if unknown := [key for key in is_required if is_required[key] and key not in PLACEHOLDERS]:
        raise InputError(
            f"{place} has the parameter `{unknown[0]}`; name each as one of "
            f"{', '.join(PLACEHOLDERS)}, or give it a default"
        )
    offered = set(PLACEHOLDERS).difference(ONLY_IF_REQUIRED)
    takes = external.takes or tuple(k for k in is_required if is_required[k] or k in offered)
    if file and Path(file).is_relative_to(Path.cwd()):
        file = str(Path(file).relative_to(Path.cwd()))
    files = tuple(dict.fromkeys(filter(None, [*external.depends_on, file])))
    return external.model_copy(update={"takes": takes, "depends_on": files})


def function_words(external: External) -> list[str]:
    keywords = [f"{name}={{{name}}}" for name in external.takes or ()]
    return [*_CALLER, str(external.function), "{output}", *keywords]
