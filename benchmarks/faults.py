"""Plant faults in a copy of the code, one at a time, and report which the accuracy gate catches.

A fault counts as caught only if the run finishes and the gate reports a change. Exits with 1 if
one is missed, or if the unchanged code fails.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
_COPIED = (
    "localpp",
    "evaluation",
    "config",
    "profiles",
    "results/reference",
    "tests/benchmark/data",
)


class Fault(NamedTuple):
    name: str
    file: str
    right: str
    wrong: str
    gate: str = "regression"


FAULTS = [
    Fault(
        "lineages coalesce too slowly",
        "localpp/simulate/coalescent.py",
        "(lineages * (lineages - 1) / 2)",
        "(lineages * (lineages - 1) / 2.1)",
    ),
    Fault(
        "extinction is ignored",
        "evaluation/simulate/replicate.py",
        "birth * model.extinction",
        "0.0",
    ),
    Fault(
        "gene flow may come from a sister",
        "localpp/simulate/gene_flow.py",
        "populations.parent != populations.parent[recipient]",
        "np.arange(len(is_alive)) != recipient",
    ),
    Fault(
        "site rates have the wrong variance",
        "localpp/simulate/sequences.py",
        "rng.gamma(model.shape, 1 / model.shape, sites)",
        "rng.gamma(1 / model.shape, model.shape, sites)",
    ),
    Fault(
        "avian lengths are matched in reverse",
        "evaluation/simulate/avian_lengths.py",
        '_length_at(ranks, "internal")',
        '_length_at(1 - ranks, "internal")',
    ),
    Fault(
        "missing clades are drawn whatever their size",
        "evaluation/estimate/missing.py",
        "p=added / added.sum()",
        "p=(added > 0) / (added > 0).sum()",
    ),
    Fault(
        "perturb draws twice for the root's branch",
        "evaluation/estimate/perturb.py",
        "    draws[right] = draws[left]\n",
        "",
    ),
    Fault(
        "nj does not correct its distances",
        "evaluation/estimate/nj.py",
        "1 - share / 0.75",
        "1",
    ),
    Fault(
        "the thorough search never regrafts",
        "localpp/estimate/search.py",
        "_impartial_model(patterns, rng), _THOROUGH_SLACK)",
        "_impartial_model(patterns, rng), None)",
    ),
    Fault(
        "the fast search stops at its starting tree",
        "localpp/estimate/search.py",
        "supports = _climb(tree, patterns, counted_model(patterns, [tree]), None)",
        "supports = np.full(len(tree.across), 100.0)",
    ),
    Fault(
        "FastTree's supports stay fractions",
        "evaluation/estimate/programs.py",
        "100 * tree.supports",
        "tree.supports",
        "regression-ml",
    ),
    Fault(
        "concatenation takes only the last gene",
        "evaluation/infer/concatenation.py",
        "np.hstack(blocks)",
        "blocks[-1]",
        "regression-ml",
    ),
    Fault(
        "the quartet search returns the NJst tree",
        "localpp/search/quartet.py",
        "    search.climb()\n",
        "    return njst_tree(genes, names)\n",
    ),
    Fault(
        "NJst uses only the first gene",
        "evaluation/infer/njst.py",
        "(evidence.genes,",
        "(evidence.genes._replace(trees=evidence.genes.trees.take([0])),",
    ),
    Fault(
        "the weighted search ignores its weights",
        "evaluation/infer/quartet.py",
        "quartet_tree(genes,",
        "quartet_tree(evidence.genes,",
    ),
    Fault(
        "bootstrapping never resamples genes",
        "evaluation/infer/bootstrap.py",
        'if resampling == "sites":',
        "if resampling:",
    ),
    Fault(
        "support weights count the root's branch twice",
        "localpp/genes/weights.py",
        "doubts[root_edges(trees)[1]] = 1",
        "doubts[root_edges(trees)[1]] **= 1",
        gate="regression-ml",
    ),
    Fault(
        "length weights decay too fast", "localpp/genes/weights.py", "(-lengths)", "(-2 * lengths)"
    ),
    Fault(
        "the polytomy test has the wrong distribution",
        "localpp/statistics/hypotheses.py",
        "np.exp(-statistic / 2)",
        "np.exp(-statistic)",
    ),
    Fault(
        "the upper end of a length's interval is too low",
        "localpp/statistics/posterior.py",
        "rate, 0.975, high",
        "rate, 0.95, high",
    ),
    Fault(
        "Holm's correction is Bonferroni's",
        "localpp/statistics/hypotheses.py",
        "np.arange(len(order), 0, -1)",
        "len(order)",
    ),
    Fault(
        "bootstrap intervals hold 90%",
        "evaluation/measure/tally.py",
        "[0.025, 0.975]",
        "[0.05, 0.95]",
    ),
]


def gate_verdict(folder: Path, gate: str, cores: int) -> str:
    options = f"--configfile config/{gate}.yaml --baseline results/reference/{gate} --cores {cores}"
    done = subprocess.run(
        [sys.executable, "-m", "evaluation.cli", "regression", *options.split()],
        cwd=folder,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    return "passed" if not done.returncode else "caught" if "FAILED" in done.stdout else "crashed"


def with_fault(clean: Path, fault: Fault, cores: int) -> str:
    """The copy includes the clean run, so only the jobs that the fault reaches run again."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copytree(clean, Path(scratch, "copy")))
        source = (copy / fault.file).read_text()
        (copy / fault.file).write_text(source.replace(fault.right, fault.wrong))
        return gate_verdict(copy, fault.gate, cores).replace("passed", "MISSED")


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--cores", type=int, default=os.cpu_count())
    parser.add_argument("words", nargs="*", help="plant only the faults whose names have one")
    options = parser.parse_args()
    chosen = [f for f in FAULTS if any(word in f.name for word in options.words or [""])]
    is_sound = True
    print("fault\tfile\tgate")
    with tempfile.TemporaryDirectory() as scratch:
        clean = Path(scratch)
        for name in _COPIED:
            shutil.copytree(ROOT / name, clean / name)
        shutil.copy(ROOT / "Snakefile", clean)
        for gate in sorted({fault.gate for fault in chosen}):
            verdict = gate_verdict(clean, gate, options.cores)
            print(f"none\tconfig/{gate}.yaml\t{verdict}", flush=True)
            is_sound &= verdict == "passed"
        for fault in chosen:
            verdict = with_fault(clean, fault, options.cores)
            print(f"{fault.name}\t{fault.file}\t{verdict}", flush=True)
            is_sound &= verdict == "caught"
    return int(not is_sound)


if __name__ == "__main__":
    sys.exit(main())
