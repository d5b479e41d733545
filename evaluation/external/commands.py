"""Calling a user's own command."""

import shlex
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from evaluation.external.running import failure, run_program
from evaluation.settings.config import External
from evaluation.trees.exchange import newick_lines, samples_by_species
from localpp import InputError, TreeSet
from localpp.genes.gene_set import Genes
from localpp.trees.tree import Tree

Result = TypeVar("Result")


def _inputs(genes: Genes, species: Sequence[str], species_tree: TreeSet | None) -> dict[str, str]:
    """The text of the file behind each placeholder."""
    samples = samples_by_species(genes, species)
    return {
        "genes": newick_lines(genes.trees),
        "species": Tree.from_set(species_tree).newick() + "\n" if species_tree else "",
        "mapping": "".join(f"{one}\t{name}\n" for name, own in samples.items() for one in own),
        "astral_mapping": "".join(f"{name}:{','.join(own)}\n" for name, own in samples.items()),
    }


def run_external(
    external: External,
    genes: Genes,
    species: Sequence[str],
    seed: int,
    read: Callable[[Path], Result],
    species_tree: TreeSet | None = None,
) -> Result:
    """Call a command, and `read` the file that it writes."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "output.tre")
        values: dict[str, object] = {"seed": seed, "output": output}
        for name, text in _inputs(genes, species, species_tree).items():
            values[name] = path = Path(folder, name + (".txt" if "mapping" in name else ".tre"))
            path.write_text(text, encoding="utf-8")
        # Placeholders are filled in word by word, so no value is ever read as shell syntax.
        words = shlex.split(external.command)
        for name, value in values.items():
            words = [word.replace(f"{{{name}}}", str(value)) for word in words]
        log = run_program(words, output, timeout=external.timeout, name=f"`{external.command}`")
        try:
            return read(output)
        except InputError as error:
            cause = str(error).replace(str(output), "its output")
            raise failure(f"`{external.command}`: {cause}", log) from None
