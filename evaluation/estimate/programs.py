"""Maximum-likelihood trees from FastTree, RAxML and IQ-TREE."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from evaluation.estimate import built_in
from evaluation.external.programs import find
from evaluation.external.running import run_program
from evaluation.settings.methods import FASTTREE, IQTREE, RAXML
from evaluation.settings.seeds import program_seed
from evaluation.settings.variants import Treatment
from evaluation.trees.arrays import Array
from evaluation.trees.resolve import resolved
from localpp import Alignment, read_trees
from localpp.trees.gene_tree import GeneTree
from localpp.trees.splits import with_bootstrap_supports


def _read(path: Path) -> list[GeneTree]:
    trees = read_trees(path)
    rows = np.array([int(name[1:]) for name in trees.taxa])
    return [GeneTree.of(trees, index).relabelled(rows) for index in range(len(trees))]


def _unrooted(nodes: Array) -> Array:
    """A rooted binary tree with one child of its root merged into the root."""
    subtrees = np.cumsum(np.where(nodes >= 0, 1, -1))
    child = len(nodes) - 2 if nodes[-2] < 0 else int(np.flatnonzero(subtrees[:-1] == 1)[-1])
    return np.append(np.delete(nodes[:-1], child), -3)


def with_bootstrap(
    best: GeneTree, trees: list[GeneTree], rng: np.random.Generator
) -> tuple[GeneTree, Array]:
    """The best tree with their supports, and their nodes."""
    nodes = np.array([_unrooted(resolved(tree, rng).nodes) for tree in trees], np.int32)
    nodes = nodes.reshape(len(trees), 2 * len(best.taxa) - 2)
    return with_bootstrap_supports(best, nodes), nodes


def shuffled_fasta(alignment: Alignment, rng: np.random.Generator) -> bytes:
    """Programs break ties by the order of their input. Row i is named `s<i>`."""
    order = rng.permutation(len(alignment.taxa))
    names = [f"s{row}" for row in order]
    return replace(alignment, taxa=names, codes=alignment.codes[order]).to_fasta().encode()


def _is_dna(alignment: Alignment) -> bool:
    return alignment.alphabet.name == "dna"


def _is_estimable(alignment: Alignment) -> bool:
    """RAxML and IQ-TREE refuse fewer than four distinct sequences, or a base that never occurs."""
    codes = alignment.codes
    lacks_a_base = _is_dna(alignment) and not all((codes == base).any() for base in range(4))
    return len({row.tobytes() for row in codes}) >= 4 and not lacks_a_base


def _instead(
    alignment: Alignment, treatment: Treatment, rng: np.random.Generator
) -> tuple[GeneTree, Array]:
    return built_in.estimate(alignment, treatment, rng, "nj" if _is_dna(alignment) else None)


def _trees_from(
    words: list[str], best: str, bootstrap: str, alignment: Alignment, rng: np.random.Generator
) -> tuple[GeneTree, Array]:
    """Run a program on `in.fasta`. `best` and `bootstrap` name the files that it writes."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in.fasta").write_bytes(shuffled_fasta(alignment, rng))
        run_program(words, folder / best, folder)
        tree = _read(folder / best)[0]
        others = _read(folder / bootstrap) if (folder / bootstrap).is_file() else []
    return with_bootstrap(tree, others, rng)


def fasttree(
    alignment: Alignment, _: Treatment, rng: np.random.Generator, executable: str = ""
) -> tuple[GeneTree, Array]:
    program = executable or find(FASTTREE)
    threads = ["-threads", "1"] if "veryfasttree" in Path(program).name.lower() else []
    model = ["-nt", "-gtr"] if _is_dna(alignment) else ["-lg"]
    words = [program, *threads, *model, "-gamma", "-nopr", "-out", "best", "in.fasta"]
    program_seed(rng)  # unused, so that every program is given the rows in the same order
    tree, no_bootstrap = _trees_from(words, "best", "", alignment, rng)
    return tree._replace(supports=100 * tree.supports), no_bootstrap


def raxml(
    alignment: Alignment, treatment: Treatment, rng: np.random.Generator
) -> tuple[GeneTree, Array]:
    if not _is_estimable(alignment):
        return _instead(alignment, treatment, rng)
    seed = program_seed(rng)
    rapid = f"-f a -x {seed} -N {treatment.bootstrap}" if treatment.bootstrap else ""
    model = "GTRGAMMA" if _is_dna(alignment) else "PROTGAMMALG"
    # Sequential builds ignore -T; a threaded one would otherwise take every core.
    options = f"-T 2 -m {model} -s in.fasta -n out -p {seed} {rapid}"
    words = [find(RAXML), *options.split()]
    return _trees_from(words, "RAxML_bestTree.out", "RAxML_bootstrap.out", alignment, rng)


def iqtree(
    alignment: Alignment, treatment: Treatment, rng: np.random.Generator
) -> tuple[GeneTree, Array]:
    if not _is_estimable(alignment):
        return _instead(alignment, treatment, rng)
    standard = f"-b {treatment.bootstrap}" if treatment.bootstrap else ""
    model = "-st DNA -m GTR+G4" if _is_dna(alignment) else "-st AA -m LG+G4"
    options = f"-s in.fasta {model} -nt 1 -seed {program_seed(rng)} -keep-ident -pre out"
    words = [find(IQTREE), *options.split(), *standard.split()]
    return _trees_from(words, "out.treefile", "out.boottrees", alignment, rng)
