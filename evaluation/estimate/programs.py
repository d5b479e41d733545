"""Maximum-likelihood trees from FastTree, RAxML and IQ-TREE."""

import tempfile
from pathlib import Path

import numpy as np

from evaluation.estimate.nj import nj_trees
from evaluation.estimate.perturb import resolved
from evaluation.programs import find, run_program
from evaluation.settings.seeds import program_seed
from evaluation.simulate.sequences import Alignment
from evaluation.trees.gene_tree import GeneTree
from localpp import read_trees
from localpp.toolkit import Array


def _arguments(estimator: str, replicates: int, seed: int) -> tuple[str, str, str]:
    """The program's options, the file of its best tree, and that of its bootstrap trees."""
    if estimator == "fasttree":
        return "-nt -gtr -gamma -nopr -out best in.fasta", "best", ""
    if estimator == "raxml":
        rapid = f"-f a -x {seed} -N {replicates}" if replicates else ""
        # Sequential builds ignore -T; a threaded one would otherwise take every core.
        options = f"-T 2 -m GTRGAMMA -s in.fasta -n out -p {seed} {rapid}"
        return options, "RAxML_bestTree.out", "RAxML_bootstrap.out"
    standard = f"-b {replicates}" if replicates else ""
    options = f"-s in.fasta -st DNA -m GTR+G4 -nt 1 -seed {seed} -keep-ident -pre out {standard}"
    return options, "out.treefile", "out.boottrees"


def _read(path: Path) -> list[GeneTree]:
    trees = read_trees(path)
    rows = np.array([int(name[1:]) for name in trees.taxa])
    return [GeneTree.of(trees, index).relabelled(rows) for index in range(len(trees))]


def _is_estimable(bases: Array) -> bool:
    """The programs refuse fewer than four distinct sequences, or a base that never occurs."""
    return len({row.tobytes() for row in bases}) >= 4 and all((bases == b).any() for b in range(4))


def likelihood_trees(
    estimator: str, alignment: Alignment, replicates: int, rng: np.random.Generator
) -> tuple[GeneTree, Array]:
    """As `nj_trees`. FastTree's own supports come back in percent."""
    rows = len(alignment.taxa)
    if estimator != "fasttree" and not _is_estimable(alignment.bases):
        return nj_trees(alignment, replicates, rng)
    options, best, bootstrap = _arguments(estimator, replicates, program_seed(rng))
    order = rng.permutation(rows)  # programs break ties by the order of their input
    shuffled = Alignment(alignment.taxa[order], alignment.bases[order])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in.fasta").write_bytes(shuffled.fasta([f"s{row}" for row in order]))
        program = find(estimator)
        is_threaded = "veryfasttree" in Path(program).name.lower()
        words = [program, *["-threads", "1"] * is_threaded, *options.split()]
        run_program(words, folder / best, folder)
        tree = _read(folder / best)[0]
        others = _read(folder / bootstrap) if replicates else []
    trees = np.array([_unrooted(resolved(other, rng).nodes) for other in others], np.int32)
    supports = tree.supports * (100 if estimator == "fasttree" else 1)
    return tree._replace(supports=supports), trees.reshape(replicates, 2 * rows - 2)


def _unrooted(nodes: Array) -> Array:
    """A rooted binary tree with one child of its root merged into the root."""
    subtrees = np.cumsum(np.where(nodes >= 0, 1, -1))
    child = len(nodes) - 2 if nodes[-2] < 0 else int(np.flatnonzero(subtrees[:-1] == 1)[-1])
    return np.append(np.delete(nodes[:-1], child), -3)
