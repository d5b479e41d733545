"""How often `localpp infer` ends below another program's search, on many small, hard data sets.

Each has 16 to 41 taxa and 20 to 150 genes, estimated from 100 to 500 sites, with up to half of the
taxa missing from each gene.
"""

import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

import localpp
from benchmarks.estimated import estimated_trees
from benchmarks.search import quartet_score, weighted_score
from benchmarks.timing import measure, peer_parser, print_row
from evaluation.estimate.missing import with_missing_taxa
from evaluation.settings.model import Clock, Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Missing
from evaluation.simulate.replicate import simulate
from evaluation.trees.genes import Genes
from localpp.trees.tree import newick_lines

_OUTCOMES = {-1: "lower", 0: "equal", 1: "higher"}


def small_set(seed: int, number: int) -> str:
    identity = Identity(seed, "small searches", "all", number)
    rng = identity.rng("design")
    taxa, genes, sites = rng.integers((15, 20, 100), (40, 150, 500), endpoint=True).tolist()
    model = Model(taxa=taxa, height=rng.choice([2e5, 5e5, 2e6]), clock=Clock(rate=5e-8))
    species, complete = simulate(model, genes, identity)
    missing = Missing(fraction=rng.choice([0, 0.25, 0.5]))
    true = with_missing_taxa(Genes(complete, np.arange(taxa + 1)), species, missing, identity)
    trees = estimated_trees(true, sites, model, identity)
    # As percentages, a tree with no support above 1 would pass for one on another scale.
    return newick_lines(replace(trees, supports=trees.supports / 100))


def outcome(command: str, files: dict[str, Path], is_weighted: bool) -> str:
    """Both trees are scored by localpp, so that only the searches differ."""
    genes, output = files["genes"], files["output"]
    score_of = weighted_score if is_weighted else quartet_score
    measure(command, files)
    theirs = float(score_of(genes, output) or 0)
    found = localpp.infer(
        genes, weight="hybrid" if is_weighted else "none", normalization="wastral", threads=1
    )
    output.write_text(found.to_newick(0))
    return _OUTCOMES[int(np.sign(float(score_of(genes, output) or 0) - theirs))]


def main() -> None:
    parser = peer_parser(__doc__, "{genes} and {output}")
    parser.add_argument("--seed", type=int, default=2, help="1 was used in tuning")
    parser.add_argument("--sets", type=int, default=200)
    arguments = parser.parse_args()
    peers = [(name, command, False) for name, command in arguments.peer]
    peers += [(name, command, True) for name, command in arguments.weighted_peer]
    counts: Counter[tuple[str, bool, str]] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        files = {name: Path(folder, f"{name}.tre") for name in ("genes", "output")}
        for number in range(1, arguments.sets + 1):
            files["genes"].write_text(small_set(arguments.seed, number))
            for name, command, is_weighted in peers:
                counts[name, is_weighted, outcome(command, files, is_weighted)] += 1
    print_row("program", "weight", *_OUTCOMES.values())
    for name, _, is_weighted in peers:
        found = (counts[name, is_weighted, result] for result in _OUTCOMES.values())
        print_row(name, "hybrid" if is_weighted else "none", *found)


if __name__ == "__main__":
    main()
