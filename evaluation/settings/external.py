"""A user's own method: a command or a Python function, and the parts that it may play."""

import re
import shlex
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from evaluation.settings.base import DIGITS, NUMBER, AnyNumberOf, Count, Positive, Section, Text

_ALWAYS = ("output", "seed")
_SEQUENCES = ("alignments", "alignment_list", "supermatrix")
_OF_SEQUENCES = ("partitions", "gene_length")
_DATA, _MAPPINGS = ("genes", *_SEQUENCES), ("mapping", "astral_mapping")
_OF_ONE_GENE = ("alignment", "gene_tree")
_BESIDE_DATA = (*_OF_SEQUENCES, "outgroup", *_MAPPINGS, *_ALWAYS)
PLACEHOLDERS = (*_DATA, *_OF_ONE_GENE, "species", "backbone", *_BESIDE_DATA)
# A function's parameter of such a name keeps its default: it may well mean something else.
ONLY_IF_REQUIRED = ("alignment_list", "gene_tree", "outgroup", *_OF_SEQUENCES)

NAME_IN_BRACES = re.compile(r"(?<!\$)\{([A-Za-z][\w-]*)\}")  # ${name} is a shell's
_QUOTED = re.compile(r"""'[^']*'|"(?:\\.|[^"\\])*"|\\.""", re.DOTALL)
_AWK_STATEMENTS = ("print", "next", "nextfile", "exit", "getline")


class Part(NamedTuple):
    needs: tuple[tuple[str, ...], ...]  # one placeholder of each
    allows: tuple[str, ...]


ESTIMATOR = Part((("alignment",),), _ALWAYS)
ALIGNMENT_STEP = Part((_OF_ONE_GENE,), ("gene_length", *_ALWAYS))
SPECIES_TREE = Part((_DATA,), ("backbone", *_BESIDE_DATA))
SCORER = Part((("species",), _DATA), _BESIDE_DATA)


def _in_braces(names: tuple[str, ...]) -> str:
    return " or ".join(f"{{{name}}}" for name in names)


def unknown_placeholders(text: str) -> list[str]:
    names = dict.fromkeys(NAME_IN_BRACES.findall(text))
    return [name for name in names if name not in (*PLACEHOLDERS, *_AWK_STATEMENTS)]


class External(Section):
    """Another program, which gives alignments, gene trees, species trees, supports or lengths."""

    command: str | None = None
    """Run without a shell. It may use {genes}, {alignment}, {alignments}, {alignment_list},
    {supermatrix}, {partitions}, {gene_length}, {species}, {backbone}, {outgroup}, {mapping},
    {astral_mapping}, {gene_tree}, {output} and {seed}."""
    function: Annotated[str, Field(pattern=r"^[\w.]+:[\w.]+$")] | None = None
    """`module:name`, in place of a command. Its parameters are named as the placeholders are."""
    takes: AnyNumberOf[Literal[PLACEHOLDERS]] | None = None  # type: ignore[valid-type]
    """The keywords that the function is called with. Null reads them from its parameters."""
    needs: AnyNumberOf[Literal["supports", "lengths"]] = ()
    """What the trees of {genes} must have. Where they do not, it is left out with a note."""
    tree_file: str | None = None
    """Where it leaves its tree, such as `{output}.treefile`. Null is {output} or stdout."""
    tree_number: Annotated[int, NUMBER] = -1
    """Which of several trees to take: 1 is the first, and -1 the last."""
    support_field: Annotated[Count | str, Field(union_mode="left_to_right")] | None = None
    """Which value of a label is the support, as for `localpp score`."""
    full_support: Annotated[Literal[1, 100], DIGITS] = 1
    """The value that the program gives to a fully supported branch."""
    length_units: Literal["coalescent", "substitutions", "none"] = "coalescent"
    """Of the lengths that it gives to a species tree that it scores."""
    timeout: Positive | None = None
    """Seconds for one call."""
    may_fail: bool = False
    """A call that crashes, times out or gives no usable tree loses its replicate, not the run."""
    depends_on: AnyNumberOf[Text] = ()
    """Files or folders whose change reruns the method, besides those that the command names."""

    @field_validator("command", "tree_file")
    @classmethod
    def _with_known_placeholders(cls, text: str | None, info: ValidationInfo) -> str | None:
        """Within quotes, braces may belong to a script. A finished run's config is not judged."""
        is_stored = info.context and info.context.get("is_stored")
        if not is_stored and (unknown := unknown_placeholders(_QUOTED.sub(" ", text or ""))):
            raise ValueError(
                f"{{{unknown[0]}}} is not a placeholder. To pass it on as it is, put it in "
                f"quotes; otherwise use one of {', '.join(PLACEHOLDERS)}"
            )
        return text

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.command is None) == (self.function is None):
            raise ValueError("give either `command` or `function`")
        if self.command is not None:
            shlex.split(self.command)  # it refuses an open quote
            if not self.placeholders & {*_DATA, *_OF_ONE_GENE}:
                raise ValueError(f"`command` should contain {_in_braces((*_DATA, *_OF_ONE_GENE))}")
        differing = set(PLACEHOLDERS) - {"outgroup", "gene_length"}  # from call to call
        if self.tree_file and differing.isdisjoint(NAME_IN_BRACES.findall(self.tree_file)):
            raise ValueError("`tree_file` should contain {output}, or calls would share one file")
        if not self.tree_number:
            raise ValueError("`tree_number` counts from 1, or back from -1")
        return self

    @property
    def placeholders(self) -> set[str]:
        if self.command is None:
            return set(self.takes or ())
        return set(NAME_IN_BRACES.findall(self.command)).intersection(PLACEHOLDERS)

    @property
    def needs_supports(self) -> bool:
        return "supports" in self.needs

    @property
    def needs_lengths(self) -> bool:
        return "lengths" in self.needs

    @property
    def reads_gene_trees(self) -> bool:
        return "genes" in self.placeholders

    @property
    def reads_sequences(self) -> bool:
        return not self.placeholders.isdisjoint((*_SEQUENCES, *_OF_SEQUENCES))

    def misfit(self, part: Part) -> str:
        """Why it cannot play the part; empty if it can, or if that is not known yet."""
        if self.function and self.takes is None:
            return ""
        if lacking := [names for names in part.needs if self.placeholders.isdisjoint(names)]:
            return f"needs {_in_braces(lacking[0])}"
        unfit = self.placeholders.difference(part.allows, *part.needs)
        return f"cannot have {_in_braces((min(unfit),))}" if unfit else ""
