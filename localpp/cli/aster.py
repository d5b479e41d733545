"""The options of ASTER (ASTRAL-IV and wASTRAL), translated into ours or refused with advice.

ASTER gives -t, -c, -w, -r, -s and -g other meanings than ASTRAL does, so a command line is read as
ASTER's only if it has an option that ASTRAL lacks.
"""

import os
from collections.abc import Iterator, Sequence
from itertools import pairwise

from localpp.base.errors import InputError

_RENAMED = {
    "--root": "--outgroup",
    "--mapping": "--namemapfile",
    "--thread": "--threads",
    "--genelength": "--sites",
    "-l": "--lambda",
    "--downweightrepeat": "--generepeat",
}
_LEVELS = {
    "0": ["--branch-annotate", "0"],
    "1": ["--branch-annotate", "3"],
    "2": ["--aster-labels"],
    "3": ["--branch-annotate", "16"],
}
_MODES = {"1": "hybrid", "2": "support", "3": "length", "4": "none"}
_RANGES = {"-S": "0 100", "-L": "0 1", "-B": "0.333 1"}
_SHORT = {
    "--support": "-u",
    "--scoring": "-C",
    "--constraint": "-c",
    "--bootstrap": "-S",
    "--lrt": "-L",
    "--bayes": "-B",
    "--verbose": "-v",
}
_SHORT_IN_A_SEARCH = _SHORT | {"--constraint": "--constraint"}  # there it is our own option too
_NO_ROUNDS = "localpp's search has no rounds to set; try a few values of --seed instead"
_USE_RANGE = "give the scale of supports as --support-range LOW HIGH"
_REFUSED = {
    **dict.fromkeys(("-R", "--moreround", "--round", "--subsample", "--proportion"), _NO_ROUNDS),
    **dict.fromkeys(("-x", "--max", "-n", "--min"), _USE_RANGE),
    **dict.fromkeys(("-d", "--default"), "a branch without a value has no support here"),
    "--outgrouplength": "localpp gives the root's two edges half of their branch each",
    "--guide": "localpp's search takes no guide trees; `localpp score` compares trees of your own",
    "--treeweights": "localpp gives whole genes no weights; see --weight",
}
_REFUSED_IF_ASTERS = {"-r": _NO_ROUNDS, "-s": _NO_ROUNDS, "-g": _REFUSED["--guide"]}
_SWITCHES = ("-C", *_RANGES)
_ONLY_ASTERS = {*_RENAMED, *_SHORT, *_SWITCHES, *_REFUSED, "-u", "-v", "--mode"} - {"--constraint"}


def _separated(words: Sequence[str], short: dict[str, str]) -> Iterator[str]:
    """-u2 and --root=x as two words each, and ASTER's long names as its letters."""
    for word in words:
        flag, _, value = word.partition("=") if word.startswith("--") else (word[:2], "", word[2:])
        if flag in _ONLY_ASTERS or flag in ("-t", "-c", "--constraint"):
            yield from filter(None, (short.get(flag, flag), value))
        else:
            yield word


def _names_a_tree(words: list[str]) -> bool:
    """ASTRAL's -c is a number, or our `auto`."""
    values = (value for flag, value in pairwise(words) if flag == "-c")
    return any(
        v != "auto" and not v.replace(".", "").isdigit() and os.path.exists(v) for v in values
    )


def _choice(flag: str, value: str, choices: Sequence[str]) -> str:
    if value not in choices:
        raise InputError(f"ASTER's {flag} takes one of {', '.join(choices)}, not {value!r}")
    return value


class _Translator:
    def __init__(self, command: str, words: list[str]) -> None:
        self.command = command
        self.has_tree = _names_a_tree(words)
        self.is_wastral = any(word in (*_RANGES, "--mode") for word in words)
        # Someone who gives no more than --root may well mean our -t and -s.
        self.is_certain = self.has_tree or self.is_wastral or "-u" in words or "-C" in words

    def switch(self, flag: str) -> list[str]:
        if flag in _RANGES:
            return ["--support-range", *_RANGES[flag].split()]
        if self.command == "infer":
            raise InputError("ASTER's -C scores a given tree: use `localpp score -q SPECIES`")
        return []

    def option(self, flag: str, value: str) -> list[str] | None:
        """None if the option means the same to us."""
        if flag in _RENAMED:
            return [_RENAMED[flag], value]
        if flag == "-u":
            return _LEVELS[_choice(flag, value, list(_LEVELS))]
        if flag == "--mode":
            return ["--weight", _MODES[_choice(flag, value, list(_MODES))]]
        if flag == "-v":
            return ["--quiet"] if _choice(flag, value, ["1", "2"]) == "1" else []
        if flag == "-t":
            if not self.is_certain:
                raise InputError(
                    "-t is threads in ASTER and labels in ASTRAL; say -T or --branch-annotate"
                )
            return ["--threads", value]
        if flag == "-c" and self.has_tree:
            return ["--constraint" if self.command == "infer" else "--score-tree", value]
        if flag == "-w" and self.is_wastral:
            raise InputError("wASTRAL's -w rescales lengths, and localpp has only its default, -1")
        if flag == "--length" and value in ("CULength", "SULength"):
            return ["--length-units", "substitutions" if value == "SULength" else "coalescent"]
        return None


def translate(argv: Sequence[str]) -> tuple[list[str], str | None]:
    """The command line in our options, and a note of what was changed."""
    if not argv or argv[0] not in ("score", "infer"):
        return list(argv), None
    words = list(_separated(argv[1:], _SHORT if argv[0] == "score" else _SHORT_IN_A_SEARCH))
    if not (_ONLY_ASTERS | {"CULength", "SULength"}).intersection(words) and not _names_a_tree(
        words
    ):
        return list(argv), None
    translator = _Translator(argv[0], words)
    refused = _REFUSED | (_REFUSED_IF_ASTERS if translator.is_certain else {})
    # wASTRAL's defaults come first, so that the user's own options override them.
    ours, changes = [], []
    if translator.is_wastral:
        ours = [
            "--normalization",
            "wastral",
            *([] if "--mode" in words else ["--weight", "hybrid"]),
        ]
        changes.append(f"wASTRAL's defaults as {' '.join(ours)}")
    if "--genelength" in words:
        ours += ["--length-units", "substitutions"]
    while words:
        flag, given = words[0], words[:1] if words[0] in _SWITCHES else words[:2]
        if flag in refused:
            raise InputError(f"ASTER's {flag}: {refused[flag]}")
        meant = translator.switch(flag) if flag in _SWITCHES else None
        if flag not in _SWITCHES and flag.startswith("-"):
            meant = translator.option(flag, "".join(given[1:]))
        if meant is None:
            meant = given = [flag]
        elif meant:
            changes.append(f"{' '.join(given)} as {' '.join(meant)}")
        ours += meant
        del words[: len(given)]
    return [argv[0], *ours], f"read ASTER's options: {'; '.join(changes)}" if changes else None
