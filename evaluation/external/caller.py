"""Calls a user's function in a process of its own, so that it is timed and stopped as a command is.

`caller.py module:name` prints the function's file and parameters. With an output file and
`keyword=value` words after that, it calls it. It imports nothing of ours, whose time would be
charged to the function, and whose packages might hide the user's.
"""

import inspect
import json
import os
import pkgutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

_TYPES: dict[str, Callable[[str], object]] = {"seed": int, "gene_length": int, "outgroup": str}


def describe(function: Callable[..., Any], module: str) -> None:
    parameters = inspect.signature(function).parameters.values()
    is_required = {
        parameter.name: parameter.default is parameter.empty
        for parameter in parameters
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }
    print("\n" + json.dumps([getattr(sys.modules[module], "__file__", None), is_required]))


def call(function: Callable[..., Any], output: str, *words: str) -> None:
    given = dict(word.split("=", 1) for word in words)
    tree = function(**{key: _TYPES.get(key, Path)(text) for key, text in given.items()})
    if hasattr(tree, "to_newick"):  # ours, whose second level of labels has every digit
        tree = tree.to_newick(2) if hasattr(tree, "quartet_score") else tree.to_newick()
    elif hasattr(tree, "as_string"):  # DendroPy's
        tree = tree.as_string("newick", suppress_rooting=True)
    elif isinstance(tree, os.PathLike):
        tree = Path(tree).read_text(encoding="utf-8")
    if isinstance(tree, str):
        Path(output).write_text(tree, encoding="utf-8")
    elif tree is not None:
        sys.exit(f"it returned a {type(tree).__name__}, and not a tree as Newick text")


if __name__ == "__main__":
    sys.path.insert(0, os.getcwd())
    found = pkgutil.resolve_name(sys.argv[1])
    if sys.argv[2:]:
        call(found, *sys.argv[2:])
    else:
        describe(found, sys.argv[1].partition(":")[0])
