"""Compare `localpp infer` with other searches: the quartet score reached, and the time taken."""

import math
import tempfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

import localpp
from benchmarks.scoring import WEIGHTS
from benchmarks.timing import LOCALPP, measure, measure_warm, peer_parser, print_row, shown_seconds
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import simulate
from localpp.genes.weights import branch_weights
from localpp.search.join_scores import JoinScores, join_of
from localpp.search.weighted_scores import WeightedForest
from localpp.trees.edit import remove_nodes
from localpp.trees.tree import Tree, newick_lines

COMMAND = f"{LOCALPP} infer -i {{genes}} -o {{output}}"
WEIGHTED_GENES = 100
# Name, model, genes, the share of leaves that is missing, and replicates.
CASES = (
    ("201 taxa, 200 genes", Model(), 200, 0.0, 1),
    ("high ILS", Model(taxa=79, height=2e5), 50, 0.0, 3),
    ("half missing", Model(taxa=79, height=5e5), 100, 0.5, 3),
)


def simulated(folder: Path, seed: int) -> Iterator[tuple[str, Path]]:
    for name, model, genes, missing, replicates in CASES:
        for replicate in range(1, replicates + 1):
            identity = Identity(seed, "search", name, replicate)
            trees = simulate(model, genes, identity).gene_trees
            is_lost = identity.rng("missing").random(len(trees.nodes)) < missing
            path = folder / "genes.tre"
            path.write_text(newick_lines(remove_nodes(trees, is_lost & (trees.nodes >= 0))))
            yield f"{name} #{replicate}", path


def quartet_score(genes: Path, species: Path) -> int | None:
    return localpp.score(genes, species).quartet_score


def weighted_score(genes: Path, species: Path) -> str:
    """The hybrid score, as the sum of the scores of the tree's joins."""
    trees, tree = localpp.read_trees(genes), Tree.from_set(localpp.read_trees(species))
    tree = tree.rooted_on({trees.taxa[0]})
    clades = [sum(1 << trees.taxa.index(name) for name in tree.clade(n)) for n in range(len(tree))]
    weights = branch_weights(trees, "hybrid", like_wastral=True)
    assert weights
    bits = np.arange(len(trees.taxa))
    scores = JoinScores(WeightedForest.of(trees, weights), bits, len(bits), 1)
    scores.add(join_of(*(clades[c] for c in below)) for below in tree.children[:-1] if below)
    return f"{sum(scores.values()):.2f}"


def compare(
    name: str, files: dict[str, Path], peers: list[tuple[str, str]], is_weighted: bool, limit: float
) -> None:
    score_of = weighted_score if is_weighted else quartet_score
    fastest = math.inf
    for program, command in peers:
        seconds, _ = measure(command, files, limit=limit)
        score = "" if math.isinf(seconds) else score_of(files["genes"], files["output"])
        print_row(name, program, score, shown_seconds(seconds, limit), "")
        fastest = min(fastest, seconds)
    seconds, _ = measure_warm(COMMAND + WEIGHTS * is_weighted, files, 1)
    ratio = "" if math.isinf(fastest) else fastest / seconds
    print_row(name, "localpp", score_of(files["genes"], files["output"]), seconds, ratio)


def main() -> None:
    parser = peer_parser(__doc__, "{genes} and {output}")
    add = parser.add_argument
    add("genes", nargs="*", type=Path, help="more files of gene trees, with supports and lengths")
    add("--seed", type=int, default=1, help="of the simulations")
    add("--limit", type=float, default=0, help="seconds after which a peer is stopped")
    arguments = parser.parse_args()
    print_row("data", "program", "quartet_score", "seconds", "times_faster_than_best_peer")
    with tempfile.TemporaryDirectory() as folder:
        output, some = Path(folder, "species.tre"), Path(folder, "some.tre")
        given = ((path.name, path) for path in arguments.genes)
        for name, path in chain(simulated(Path(folder), arguments.seed), given):
            compare(name, {"genes": path, "output": output}, arguments.peer, False, arguments.limit)
        for path in arguments.genes:
            some.write_text("".join(path.read_text().splitlines(keepends=True)[:WEIGHTED_GENES]))
            name, files = (
                f"{path.name}, {WEIGHTED_GENES} genes, hybrid",
                {"genes": some, "output": output},
            )
            compare(name, files, arguments.weighted_peer, True, arguments.limit)


if __name__ == "__main__":
    main()
