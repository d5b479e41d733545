"""How often `compare` finds a change between runs that differ only in their seed, and how often
it finds a real loss of accuracy: the same runs with shorter alignments.
"""

import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from itertools import combinations
from pathlib import Path

from benchmarks.timing import print_row
from evaluation.measure.compare import compare_runs

SITES, FEWER_SITES = 500, 250
CONFIG = """
run: {run}
seed: {seed}
figures: false
experiments:
  small:
    replicates: 20
    replicates_per_job: 20
    genes: [20, 50, 100]
    model: {{taxa: 20, height: 5.0e+5}}
    gene_trees:
      estimated: {{error_model: sequences, estimator: nj, sites: {sites}}}
    species_trees: ["true", quartet, njst]
"""


def finished_run(folder: Path, seed: int, sites: int) -> Path:
    name = f"seed-{seed}-sites-{sites}"
    (folder / "run.yaml").write_text(CONFIG.format(run=name, seed=seed, sites=sites))
    command = [sys.executable, "-m", "evaluation.cli", "run", "--configfile", "run.yaml"]
    subprocess.run([*command, "--cores", "1"], cwd=folder, check=True, capture_output=True)
    return folder / "results" / name


def report(difference: str, pairs: list[tuple[Path, Path]]) -> None:
    verdicts = [compare_runs(*pair).verdict for pair in pairs]
    changed = sum(not found.isin(["same", "unclear"]).all() for found in verdicts)
    worse = sum(found.eq("worse").any() for found in verdicts)
    print_row(difference, len(pairs), max(map(len, verdicts)), changed, worse)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=7, help="every two of them are compared")
    parser.add_argument("--worse-seeds", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        usual, worse = (
            [finished_run(Path(scratch), seed, sites) for seed in range(1, seeds + 1)]
            for sites, seeds in ((SITES, options.seeds), (FEWER_SITES, options.worse_seeds))
        )
        print_row("difference", "pairs", "measures", "any_changed", "any_worse")
        report("the seed", list(combinations(usual, 2)))
        report("half the sites", list(zip(usual, worse, strict=False)))
        others = usual[len(worse) :]
        report("half the sites, and the seed", [(a, b) for a in others for b in worse])


if __name__ == "__main__":
    main()
