"""Gene trees with known true lengths, made without localpp: msprime draws the genealogies, the
code here the sequences, and FastTree or IQ-TREE estimates the trees.

    python -m benchmarks.calibration_sets FOLDER --seeds 1 2

Each set is four files: NAME.genes.tre, NAME.species.tre, NAME.true.tre and NAME.sites.txt.
"""

import re
import subprocess
import tempfile
import zlib
from argparse import ArgumentParser
from pathlib import Path
from typing import Any, NamedTuple

import msprime
import numpy as np
from scipy.linalg import expm
from scipy.stats import gamma

from evaluation.external.programs import find
from evaluation.settings.methods import IQTREE

INGROUP = 25
OUTGROUP = "OUT"
SHAPE = 1.1  # to give `calibrate`: each gene's own is uniform from 0.5 to 2
_CATEGORIES = 8
_IQTREE_OPTIONS = "-s in -m GTR+G4 -fast -nt 1 -seed 1 -keep-ident"


class Scenario(NamedTuple):
    mean_branch: float  # in coalescent units, as is the next
    added_to_tips: float
    rate: float  # substitutions a site in a coalescent unit
    sites: int  # the median
    missing: float = 0  # the share of taxa that a gene lacks
    gaps: float = 0  # the mean share of a sequence that is missing
    size_spread: float = 0  # of the logarithms of population sizes
    invariant: float = 0  # the share of sites that never change
    pulses: int = 0  # of gene flow, each of 30%
    protein: bool = False
    program: str = "fasttree"
    genes: int = 500


_DEEP = Scenario(0.5, 15, 0.006, 300)
SCENARIOS = {
    "deep": _DEEP,
    "gappy": Scenario(0.35, 8, 0.004, 400, missing=0.25, gaps=0.1),
    "radiation": Scenario(0.2, 4, 0.012, 500),
    "clean": Scenario(0.35, 2, 0.012, 2000, genes=300),
    "uneven": Scenario(0.4, 8, 0.005, 400, size_spread=0.7),
    "iqtree": _DEEP._replace(program="iqtree", genes=300),
    "protein": Scenario(0.4, 10, 0.012, 200, protein=True, genes=300),
    "fragments": Scenario(0.4, 8, 0.005, 600, gaps=0.4),
    "invariant": Scenario(0.4, 8, 0.005, 600, invariant=0.4),
    "gene-flow": Scenario(0.4, 8, 0.005, 400, pulses=4),
}


class Species(NamedTuple):
    demography: Any
    spans: dict[str, tuple[float, float]]  # when each population began and ended, back in time
    newick: str  # in coalescent units


def _species(scenario: Scenario, rng: np.random.Generator) -> Species:
    """A Yule tree with longer tips. One generation is a coalescent unit at the usual size."""
    demography, texts, starts, spans = msprime.Demography(), {}, {}, {}

    def add(name: str, text: str, time: float) -> None:
        demography.add_population(name=name, initial_size=rng.lognormal(0, scenario.size_spread))
        texts[name], starts[name] = text, time

    def join(pair: list[str], time: float) -> None:
        spans.update({name: (starts[name], time) for name in pair})
        units = [(time - starts[name]) / demography[name].initial_size for name in pair]
        below = ",".join(f"{texts.pop(n)}:{u:.6f}" for n, u in zip(pair, units, strict=True))
        add(name := f"n{len(starts)}", f"({below})", time)
        demography.add_population_split(time, derived=pair, ancestral=name)

    for tip in range(INGROUP):
        add(f"t{tip}", f"t{tip}", 0)
    time = scenario.added_to_tips
    while len(texts) > 1:
        time += rng.exponential(2 * scenario.mean_branch / len(texts))
        join(rng.choice(list(texts), 2, replace=False).tolist(), time)
    add(OUTGROUP, OUTGROUP, 0)
    join(list(texts), 1.5 * time)
    for _ in range(scenario.pulses):
        source, target = (f"t{tip}" for tip in rng.choice(INGROUP, 2, replace=False))
        demography.add_mass_migration(
            rng.uniform(0.5, 1) * scenario.added_to_tips, source=source, dest=target, proportion=0.3
        )
    demography.sort_events()
    (root, text), *_ = texts.items()
    return Species(demography, spans | {root: (starts[root], np.inf)}, text + ";\n")


def _substitutions(tree: Any, species: Species, rates: dict[str, float], node: int) -> float:
    """On the branch above `node`, at the rate of each population that it passes through."""
    above = {n: e.ancestral for e in species.demography.events for n in getattr(e, "derived", [])}
    name, total = species.demography.populations[tree.population(node)].name, 0.0
    while name:
        start, end = species.spans[name]
        inside = min(end, tree.time(tree.parent(node))) - max(start, tree.time(node))
        total, name = total + max(inside, 0) * rates[name], above.get(name, "")
    return total


def _process(scenario: Scenario, rng: np.random.Generator) -> tuple[str, Any, Any]:
    """The letters, their frequencies, and a generator with one substitution a site."""
    if scenario.protein:
        pam = msprime.PAM()
        letters, frequencies = "".join(pam.alleles), pam.root_distribution
        moves = np.array(pam.transition_matrix)
    else:
        letters, frequencies, moves = "ACGT", rng.dirichlet([30] * 4), np.zeros((4, 4))
        moves[np.triu_indices(4, 1)] = rng.dirichlet([4, 14, 4, 4, 14, 4])
        moves = (moves + moves.T) * frequencies
    np.fill_diagonal(moves, 0)
    leaving = moves.sum(axis=1)
    return letters, frequencies, (moves - np.diag(leaving)) / (frequencies @ leaving)


def _sequences(
    tree: Any, lengths: dict[int, float], scenario: Scenario, sites: int, rng: np.random.Generator
) -> dict[int, str]:
    letters, frequencies, generator = _process(scenario, rng)
    speeds = gamma.ppf((np.arange(_CATEGORIES) + 0.5) / _CATEGORIES, rng.uniform(0.5, 2))
    speeds = np.append(speeds / speeds.mean() / (1 - scenario.invariant), 0)
    category = rng.integers(_CATEGORIES, size=sites)
    category[rng.random(sites) < scenario.invariant] = _CATEGORIES
    states = {tree.root: rng.choice(len(letters), sites, p=frequencies / frequencies.sum())}
    for node in list(tree.nodes(order="preorder"))[1:]:
        reach = expm(generator * lengths[node] * speeds[:, None, None]).cumsum(axis=2)[..., :-1]
        passed = rng.random((sites, 1)) > reach[category, states[tree.parent(node)]]
        states[node] = passed.sum(axis=1)
    found = {}
    for leaf in tree.samples():
        row = np.array(list(letters))[states[leaf]]
        gap = min(round(rng.uniform(0, 2 * scenario.gaps) * sites), sites)
        start = rng.integers(sites - gap + 1)
        row[start : start + gap] = "-"
        found[leaf] = "".join(row)
    return found


def _estimated(fasta: str, scenario: Scenario) -> str:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "in").write_text(fasta)
        if scenario.program == "iqtree":
            words = [find(IQTREE), *_IQTREE_OPTIONS.split()]
        else:
            model = ["-lg"] if scenario.protein else ["-nt", "-gtr"]
            words = ["fasttree", *model, "-gamma", "-nosupport", "-out", "in.treefile", "in"]
        subprocess.run(words, cwd=folder, check=True, capture_output=True)
        return (Path(folder) / "in.treefile").read_text()


def write_set(prefix: Path, scenario: Scenario, rng: np.random.Generator) -> None:
    species = _species(scenario, rng)
    rates = {name: scenario.rate * rng.gamma(8, 1 / 8) for name in species.spans}
    tips = [OUTGROUP, *(f"t{tip}" for tip in range(INGROUP))]
    trees, counts = [], []
    for _ in range(scenario.genes):
        present = [
            tip for tip in rng.permutation(tips).tolist() if rng.random() >= scenario.missing
        ]
        tree = msprime.sim_ancestry(
            dict.fromkeys(present, 1),
            demography=species.demography,
            ploidy=1,
            random_seed=rng.integers(1, 2**31),
        ).first()
        speed, sites = rng.gamma(4, 1 / 4), round(scenario.sites * rng.lognormal(0, 0.4))
        lengths = {
            node: _substitutions(tree, species, rates, node) * speed * rng.gamma(5, 1 / 5)
            for node in tree.nodes()
            if node != tree.root
        }
        rows = _sequences(tree, lengths, scenario, sites, rng)
        fasta = "".join(f">{name}\n{rows[leaf]}\n" for leaf, name in enumerate(present))
        trees.append(_estimated(fasta, scenario))
        counts.append(f"{sites}\n")
    for suffix, lines in (
        ("true.tre", [species.newick]),
        ("species.tre", [re.sub(r":[\d.]+", "", species.newick)]),
        ("sites.txt", counts),
        ("genes.tre", trees),
    ):
        Path(f"{prefix}.{suffix}").write_text("".join(lines))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument(
        "--scenarios", "--kinds", nargs="+", choices=SCENARIOS, default=list(SCENARIOS)
    )
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for seed in options.seeds:
        for name in options.scenarios:
            rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
            write_set(options.folder / f"{name}.{seed}", SCENARIOS[name], rng)


if __name__ == "__main__":
    main()
