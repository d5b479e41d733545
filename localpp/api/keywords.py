"""Showing the options as a function's own keywords, to `help` and in notebooks."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from localpp.base.options import OPTIONS, choices_of

Function = TypeVar("Function", bound=Callable[..., Any])


def _described(name: str) -> str:
    option, choices = OPTIONS[name], ", ".join(map(repr, choices_of(name)))
    text = f"{name}: {option.meaning}." + (f" One of {choices}." if choices else "")
    return textwrap.fill(text, 88, initial_indent=" " * 4, subsequent_indent=" " * 8)


def lists_options(function: Function) -> Function:
    """For a function that ends in `**options: Unpack[Options]`, which is what editors read."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
        for name, option in OPTIONS.items()
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords])
    lines = [inspect.cleandoc(function.__doc__ or ""), "", "Keywords:", *map(_described, OPTIONS)]
    function.__doc__ = "\n".join(lines)
    return function
