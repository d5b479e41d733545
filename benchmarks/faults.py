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
    "example",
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
        "everything = np.ones(",
        "everything = np.zeros(",
    ),
    Fault(
        "the fast search stops at its starting tree",
        "localpp/estimate/search.py",
        "    partials, agenda = partials_of(patterns, model), Agenda.full(tree)\n",
        "    return tree, np.full(len(tree.across), 100.0)\n",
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
        gate="regression-files",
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
        "intervals hold 90%",
        "evaluation/measure/intervals.py",
        "_TAIL = 0.025",
        "_TAIL = 0.05",
    ),
    Fault(
        "gamma categories are not equally likely",
        "localpp/simulate/sequences.py",
        "np.linspace(0, 1, categories + 1)",
        "np.linspace(0, 1, categories + 1) ** 1.1",
    ),
    Fault(
        "simulated sites never get the fastest category",
        "localpp/simulate/sequences.py",
        "rng.integers(model.categories,",
        "rng.integers(model.categories - 1,",
    ),
    Fault(
        "intervals are not widened for the paper's own error",
        "evaluation/measure/paper.py",
        "np.sqrt(1 + cells.replicates.astype(float) / theirs)",
        "np.sqrt(1 + 0 * theirs)",
    ),
    Fault(
        "a claim's margin has the wrong sign",
        "evaluation/report/verdicts.py",
        "self.bound - self.sign * self.margin",
        "self.bound + self.sign * self.margin",
    ),
    Fault(
        "power ignores the second alternative",
        "localpp/statistics/power.py",
        "1 - 2 * tails",
        "1 - tails",
    ),
    Fault(
        "concatenation takes a gap for a base",
        "evaluation/infer/concatenation.py",
        "gene.bases.shape[1]), GAP,",
        "gene.bases.shape[1]), 0,",
    ),
    Fault(
        "another program's alternatives are swapped",
        "evaluation/score/external.py",
        '("pp1", "pp2", "pp3")',
        '("pp1", "pp3", "pp2")',
        "regression-files",
    ),
    Fault(
        "concordance factors count a gene with most of the quartets",
        "localpp/counting/sums.py",
        "count == quartets",
        "2 * count > quartets",
        "regression-files",
    ),
    Fault(
        "the consensus takes the rarest splits first",
        "localpp/bootstrap/consensus.py",
        "most_common():",
        "most_common()[::-1]:",
        "regression-files",
    ),
]


def gate_verdict(folder: Path, gate: str) -> str:
    options = f"--configfile config/{gate}.yaml --baseline results/reference/{gate} --one-process"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "localpp_bench.py", "evaluation.cli", "regression", *options.split()],
        cwd=folder,
        # The gate's commands must run the copy too.
        env=os.environ | {"PATH": path, "PYTHONPATH": str(folder)},
        capture_output=True,
        text=True,
    )
    return "passed" if not done.returncode else "caught" if "FAILED" in done.stdout else "crashed"


def with_fault(clean: Path, fault: Fault) -> str:
    """The copy includes the clean run, so only the jobs that the fault reaches run again."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copytree(clean, Path(scratch, "copy")))
        source = (copy / fault.file).read_text()
        (copy / fault.file).write_text(source.replace(fault.right, fault.wrong))
        return gate_verdict(copy, fault.gate).replace("passed", "MISSED")


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="plant only the faults whose names have one")
    options = parser.parse_args()
    chosen = [f for f in FAULTS if any(word in f.name for word in options.words or [""])]
    is_sound = True
    print("fault\tfile\tgate")
    with tempfile.TemporaryDirectory() as scratch:
        clean = Path(scratch)
        for name in _COPIED:
            shutil.copytree(ROOT / name, clean / name)
        for name in ("Snakefile", "localpp_bench.py"):
            shutil.copy(ROOT / name, clean)
        for gate in sorted({fault.gate for fault in chosen}):
            verdict = gate_verdict(clean, gate)
            print(f"none\tconfig/{gate}.yaml\t{verdict}", flush=True)
            is_sound &= verdict == "passed"
        for fault in chosen:
            verdict = with_fault(clean, fault)
            print(f"{fault.name}\t{fault.file}\t{verdict}", flush=True)
            is_sound &= verdict == "caught"
    return int(not is_sound)


if __name__ == "__main__":
    sys.exit(main())
