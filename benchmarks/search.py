"""Compare `localpp infer` with other searches: the quartet score reached, and the time taken."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import localpp
from benchmarks.timing import LOCALPP, measure, peer_parser, print_row
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import simulate
from evaluation.trees.gene_tree import newick_lines
from localpp.toolkit import remove_nodes

COMMAND = f"{LOCALPP} infer -i {{genes}} -o {{output}}"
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


def compare(name: str, genes: Path, output: Path, peers: list[tuple[str, str]]) -> None:
    fastest = 0.0
    for program, command in (*peers, ("localpp", COMMAND)):
        is_ours = command == COMMAND
        seconds, _ = measure(command, {"genes": genes, "output": output}, 3 if is_ours else 1)
        score = localpp.score(genes, output).quartet_score
        print_row(name, program, score, seconds, fastest / seconds if is_ours and peers else "")
        fastest = min(fastest or seconds, seconds)


def main() -> None:
    parser = peer_parser(__doc__, "{genes} and {output}")
    parser.add_argument("genes", nargs="*", type=Path, help="more files of gene trees")
    parser.add_argument("--seed", type=int, default=1, help="of the simulations")
    arguments = parser.parse_args()
    print_row("data", "program", "quartet_score", "seconds", "times_faster_than_best_peer")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "species.tre")
        for name, path in simulated(Path(folder), arguments.seed):
            compare(name, path, output, arguments.peer)
        for path in arguments.genes:
            compare(path.name, path, output, arguments.peer)


if __name__ == "__main__":
    main()
