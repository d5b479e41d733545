"""A user's own programs, which make or alter each gene's alignment in turn."""

import io
import shlex
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from evaluation.external.commands import filled
from evaluation.external.functions import function_words
from evaluation.external.running import failure, run_program
from evaluation.settings.external import External
from evaluation.settings.seeds import program_seed
from localpp import Alignment, InputError, TreeSet, read_alignments
from localpp.trees.tree import newick_lines
from localpp.trees.treeset import name_key

_DIGITS = 9


def _holds_fasta(path: Path) -> bool:
    return path.read_bytes().lstrip().startswith(b">")


def _run(step: External, values: Mapping[str, object]) -> tuple[Path, str]:
    """The file that it made, and the end of its log."""
    words = shlex.split(step.command) if step.command else function_words(step)
    output = Path(filled(step.tree_file or "{output}", values))
    log = run_program(
        [filled(word, values) for word in words],
        output,
        timeout=step.timeout,
        name=f"`{step.command or step.function}`",
        product=("alignment", _holds_fasta),
    )
    return output, log


def _read(path: Path, start: Alignment) -> Alignment:
    """Under the names that the locus had. It may have lost sequences, but cannot gain any."""
    stream = io.BytesIO(path.read_bytes())
    stream.name = "its output"
    found, spelling = read_alignments(stream), {name_key(name): name for name in start.taxa}
    if len(found) > 1:
        raise InputError(f"it gave {len(found):,} alignments, and not one")
    if unknown := set(map(name_key, (alignment := found[0]).taxa)) - spelling.keys():
        raise InputError(f"its alignment has the sequence {min(unknown)}, which the gene lacks")
    return replace(alignment, name=start.name, taxa=[spelling[name_key(n)] for n in alignment.taxa])


def after_steps(
    start: Alignment, tree: TreeSet | None, steps: Sequence[External], rng: np.random.Generator
) -> Alignment:
    """Each step is given the file of the one before it as it is, so that need not be aligned."""
    if tree is None and any("gene_tree" in step.placeholders for step in steps):
        raise InputError("{gene_tree} needs true gene trees")
    with tempfile.TemporaryDirectory() as folder:
        latest, tree_file = Path(folder, "0.fasta"), Path(folder, "gene.tre")
        latest.write_bytes(replace(start, taxa=list(map(name_key, start.taxa))).to_fasta().encode())
        if tree:
            lengths = np.append(tree.lengths[:-1], np.nan)  # simulators may refuse a root's
            named = replace(tree, taxa=tuple(map(name_key, tree.taxa)), lengths=lengths)
            tree_file.write_text(newick_lines(named, _DIGITS), encoding="utf-8")
        for number, step in enumerate(steps, 1):
            values = {"alignment": latest, "gene_tree": tree_file, "gene_length": start.sites}
            output = Path(folder, f"{number}.fasta")
            latest, log = _run(step, values | {"output": output, "seed": program_seed(rng)})
        try:
            return _read(latest, start)
        except InputError as error:
            raise failure(f"`{step.command or step.function}`: {error}", log) from None
