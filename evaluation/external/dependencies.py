"""The files that a user's own command depends on."""

import os
import re
import shlex
import shutil
from collections.abc import Iterator
from contextlib import suppress

from evaluation.settings.external import External

_REDIRECTION = re.compile(r"\d?>>?\s*\S+")


def _possible_paths(word: str) -> Iterator[str]:
    """The word, the value of `--option=value`, and the words of a script given to `sh -c`."""
    yield word
    yield word.partition("=")[2]
    with suppress(ValueError):
        inner = shlex.shlex(_REDIRECTION.sub("", word), posix=True, punctuation_chars=True)
        inner.whitespace_split = True
        yield from inner


def files_used(external: External) -> list[str]:
    """The program, every file that the command names, and those of `depends_on`."""
    if external.command is None:
        return list(external.depends_on)
    program, *words = shlex.split(external.command)
    named = [shutil.which(program) or "", *(p for word in words for p in _possible_paths(word))]
    return list(dict.fromkeys([*filter(os.path.isfile, named), *external.depends_on]))
