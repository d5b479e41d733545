"""Score and time the likelihood estimator beside other programs, on the same alignments.

Error is the normalized Robinson-Foulds distance from the true gene tree, in percent. Differences
and speed-ups are against the first estimator of each group. Times are core milliseconds a tree,
and ours include simulating the alignment. Use a sequential RAxML: threads spin while they wait.
"""

import hashlib
import io
import json
import shutil
import subprocess
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, get_args

import numpy as np
from veryfasttree import VFT_BINARY

from benchmarks.timing import core_seconds, print_row
from evaluation.settings.model import Model, Substitution
from evaluation.settings.seeds import Identity, program_seed
from evaluation.simulate.alignments import site_counts, substitution_model
from evaluation.simulate.replicate import simulate
from localpp import Alignment, read_trees
from localpp.base.arrays import Array
from localpp.estimation.bootstrap import bootstrap_trees
from localpp.estimation.locus import Search, estimate_locus
from localpp.simulation.sequences import evolve
from localpp.trees.gene_tree import GeneTree, tree_set
from localpp.trees.splits import robinson_foulds

HEIGHTS = {"low": 1e7, "med": 2e6, "high": 5e5}
AVIAN = Substitution(
    frequencies=(0.2968, 0.2401, 0.2290, 0.2342),
    rates=(0.2235, 1, 0.1333, 0.2944, 1.0624, 0.1955),
    shape=0.3702,
    categories=4,
)
FASTTREE = "-nt -gtr -gamma -nopr -out trees in.fasta"
RAXML = "-T 2 -m GTRGAMMA -s in.fasta -n out -p {seed}"


class Gene(NamedTuple):
    truth: GeneTree
    model: Substitution | None
    sites: int
    identity: Identity
    number: int

    def simulated(self) -> Array:
        rng = self.identity.rng("sequences", self.number)
        return evolve(self.truth, substitution_model(self.model, rng), self.sites, rng)

    def rng(self) -> np.random.Generator:
        return self.identity.rng("estimation", self.number)


Timed = tuple[list[Array], float]  # the nodes of a tree or of bootstrap trees, and core-seconds
Estimator = Callable[[Gene], Timed]


@dataclass(frozen=True)
class Program:
    executable: str
    options: str
    output: str
    kept: Path | None  # a folder of its earlier answers

    def _run(self, words: list[str], fasta: bytes) -> tuple[str, float]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "in.fasta").write_bytes(fasta)
            start = core_seconds()
            subprocess.run([self.executable, *words], cwd=folder, capture_output=True, check=True)
            return Path(folder, self.output).read_text(), core_seconds() - start

    def _answer(self, words: list[str], fasta: bytes) -> tuple[str, float]:
        if self.kept is None:
            return self._run(words, fasta)
        question = repr((Path(self.executable).name, words, fasta)).encode()
        file = self.kept / f"{hashlib.sha256(question).hexdigest()}.json"
        if not file.exists():
            self.kept.mkdir(parents=True, exist_ok=True)
            file.write_text(json.dumps(self._run(words, fasta)))
        newick, seconds = json.loads(file.read_text())
        return newick, seconds

    def __call__(self, gene: Gene) -> Timed:
        bases, rng = gene.simulated(), gene.rng()
        order = rng.permutation(len(bases))  # programs break ties by the order of rows
        fasta = Alignment("", [f"s{row}" for row in order], bases[order]).to_fasta().encode()
        newick, seconds = self._answer(self.options.format(seed=program_seed(rng)).split(), fasta)
        trees = read_trees(io.StringIO(newick))
        rows = np.array([int(name[1:]) for name in trees.taxa])
        return [GeneTree.of(trees, i).relabelled(rows).nodes for i in range(len(trees))], seconds


def timed(estimate: Callable[[Gene], list[Array]]) -> Estimator:
    def with_seconds(gene: Gene) -> Timed:
        start = core_seconds()
        return estimate(gene), core_seconds() - start

    return with_seconds


def searched(search: Search, gene: Gene) -> list[Array]:
    codes = gene.simulated()
    alignment = Alignment("", list(map(str, range(len(codes)))), codes)
    return [estimate_locus(alignment, search, 0, gene.rng()).tree.nodes]


def bootstrap(replicates: int, gene: Gene) -> list[Array]:
    return list(bootstrap_trees(gene.simulated(), replicates, gene.rng()))


def error_and_cost(estimator: Estimator, gene: Gene) -> tuple[float, float]:
    found, seconds = estimator(gene)
    milliseconds = 1000 * seconds / len(found)
    names = [str(taxon) for taxon in gene.truth.taxa]
    trees = tree_set(names, [GeneTree.unsupported(nodes, np.zeros(len(nodes))) for nodes in found])
    return 100 * robinson_foulds(trees, tree_set(names, [gene.truth])).mean(), milliseconds


def measured(estimators: dict[str, Estimator], samples: list[list[Gene]]) -> Array:
    """Error and cost, by sample and estimator. Each estimator does all its genes in a row."""
    results = [
        [[error_and_cost(estimator, gene) for gene in genes] for genes in samples]
        for estimator in estimators.values()
    ]
    means: Array = np.mean(results, axis=2).swapaxes(0, 1)
    return means


def report(data: str, estimators: dict[str, Estimator], samples: Array) -> None:
    """`samples` are independent: replicates of A-200, or avian genes."""
    errors, costs = np.transpose(samples)
    for name, error, cost in zip(estimators, errors, costs, strict=True):
        difference = error - errors[0]
        standard_error = difference.std(ddof=1) / len(samples) ** 0.5
        scores = error.mean(), difference.mean(), standard_error
        print_row(data, name, len(samples), *scores, cost.mean(), costs[0].mean() / cost.mean())


def a200_replicates(condition: str, options: Namespace) -> Iterator[list[Gene]]:
    for replicate in range(1, options.replicates + 1):
        identity = Identity(options.seed, "a200", condition, replicate)
        trees = simulate(Model(height=HEIGHTS[condition]), options.genes, identity).gene_trees
        counts = enumerate(site_counts(None, options.genes, identity).tolist())
        yield [Gene(GeneTree.of(trees, i), None, sites, identity, i) for i, sites in counts]


def compare_on_a200(options: Namespace) -> None:
    estimators: dict[str, Estimator] = {
        "FastTree": Program(options.fasttree, FASTTREE, "trees", options.keep),
        "VeryFastTree": Program(str(VFT_BINARY), f"-threads 1 {FASTTREE}", "trees", options.keep),
        "likelihood, thorough": timed(partial(searched, "thorough")),
        "likelihood, fast": timed(partial(searched, "fast")),
        "nj": timed(partial(searched, "nj")),
    }
    pooled = []
    for condition in HEIGHTS:
        pooled.append(measured(estimators, list(a200_replicates(condition, options))))
        report(f"A-200, {condition} ILS", estimators, pooled[-1])
    report("A-200", estimators, np.concatenate(pooled))


def avian_genes(sites: int, options: Namespace) -> list[Gene]:
    trees, identity = read_trees(options.avian), Identity(options.seed, "avian", "", 1)
    chosen = identity.rng("genes").permutation(len(trees))[: options.avian_genes].tolist()
    return [Gene(GeneTree.of(trees, i), AVIAN, sites, identity, i) for i in chosen]


def compare_on_avian(options: Namespace) -> None:
    best: dict[str, Estimator] = {
        "RAxML": Program(options.raxml, RAXML, "RAxML_bestTree.out", options.keep),
        "likelihood, thorough": timed(partial(searched, "thorough")),
        "likelihood, fast": timed(partial(searched, "fast")),
        "nj": timed(partial(searched, "nj")),
    }
    rapid = f"{RAXML} -x {{seed}} -N {options.bootstrap}"
    resampled: dict[str, Estimator] = {
        "RAxML, rapid": Program(options.raxml, rapid, "RAxML_bootstrap.out", options.keep),
        "likelihood, rapid": timed(partial(bootstrap, options.bootstrap)),
    }
    for data, estimators, count in (
        ("avian", best, options.avian_genes),
        ("avian bootstrap", resampled, options.bootstrap_genes),
    ):
        by_length = []
        for sites in options.sites if count else []:
            genes = avian_genes(sites, options)[:count]
            by_length.append(measured(estimators, [[gene] for gene in genes]))
            report(f"{data}, {sites} sites", estimators, by_length[-1])
        if by_length:
            report(data, estimators, np.mean(by_length, axis=0))


def warm_up() -> None:
    """Compile or load every kernel before anything is timed."""
    identity = Identity(0, "warm up", "", 1)
    truth = GeneTree.of(simulate(Model(taxa=9), 1, identity).gene_trees, 0)
    gene = Gene(truth, None, 100, identity, 0)
    for search in get_args(Search):
        searched(search, gene)
    bootstrap(2, gene)


def executable(name: str) -> str:
    return str(Path(found).absolute()) if (found := shutil.which(name)) else name


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--replicates", type=int, default=10, help="of each A-200 condition; 0 leaves A-200 out")
    add("--genes", type=int, default=2, help="of each A-200 replicate")
    add("--avian", type=Path, metavar="FILE", help="true gene trees, in substitutions a site")
    add("--avian-genes", type=int, default=20)
    add(
        "--sites",
        type=int,
        nargs="+",
        default=[1500, 1000, 500, 250],
        help="of the avian alignments",
    )
    add("--bootstrap", type=int, default=50, help="replicates of each bootstrapped gene")
    add("--bootstrap-genes", type=int, default=5, help="of the avian genes; 0 leaves them out")
    add("--fasttree", type=executable, default="FastTree", metavar="PROGRAM")
    add("--raxml", type=executable, default="raxmlHPC", metavar="PROGRAM")
    add("--keep", type=Path, metavar="FOLDER", help="keep and reuse other programs' answers")
    add("--seed", type=int, default=2016)
    options = parser.parse_args()
    warm_up()
    print_row("data", "estimator", "samples", "error", "difference", "se", "core_ms", "speed_up")
    if options.replicates:
        compare_on_a200(options)
    if options.avian:
        compare_on_avian(options)


if __name__ == "__main__":
    main()
