"""Plant faults in a copy of the code, one at a time, and report which the accuracy gate catches.

Each is tried on one of the gate's experiments, against the unchanged code's results. It counts as
caught only if the run finishes and the gate reports a change. Exits with 1 if one is missed.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any, NamedTuple

import yaml

ROOT = Path(__file__).resolve().parents[1]
_COPIED = (
    "localpp",
    "evaluation",
    "config",
    "profiles",
    "snakemake_logger_plugin_localpp",
    "Snakefile",
    "localpp_bench.py",
    "tests/data/benchmark",
    "example",
)


class Fault(NamedTuple):
    name: str
    file: str
    right: str
    wrong: str
    experiment: str  # of the gate, which should catch it


FAULTS = [
    Fault(
        "lineages coalesce too slowly",
        "localpp/simulation/coalescent.py",
        "(lineages * (lineages - 1) / 2)",
        "(lineages * (lineages - 1) / 2.1)",
        "simulators",
    ),
    Fault(
        "extinction is ignored",
        "evaluation/simulate/replicate.py",
        "birth * model.extinction",
        "0.0",
        "simulators",
    ),
    Fault(
        "gene flow may come from a sister",
        "localpp/simulation/gene_flow.py",
        "populations.parent != populations.parent[recipient]",
        "np.arange(len(is_alive)) != recipient",
        "simulators",
    ),
    Fault(
        "site rates have the wrong variance",
        "localpp/simulation/sequences.py",
        "rng.gamma(model.shape, 1 / model.shape, sites)",
        "rng.gamma(1 / model.shape, model.shape, sites)",
        "estimators",
    ),
    Fault(
        "avian lengths are matched in reverse",
        "evaluation/simulate/avian_lengths.py",
        '_length_at(ranks, "internal")',
        '_length_at(1 - ranks, "internal")',
        "simulators",
    ),
    Fault(
        "missing clades are drawn whatever their size",
        "evaluation/estimate/missing.py",
        "p=added / added.sum()",
        "p=(added > 0) / (added > 0).sum()",
        "simulators",
    ),
    Fault(
        "perturb draws twice for the root's branch",
        "evaluation/estimate/perturb.py",
        "    draws[right] = draws[left]\n",
        "",
        "simulators",
    ),
    Fault(
        "nj does not correct its distances",
        "localpp/estimation/neighbour_joining.py",
        "1 - share / 0.75",
        "1",
        "weights",
    ),
    Fault(
        "the thorough search never regrafts",
        "localpp/estimation/thorough.py",
        "movable = unsettled.repeat(3)",
        "movable = unsettled.repeat(3) & False",
        "estimators",
    ),
    Fault(
        "the fast search stops at its starting tree",
        "localpp/estimation/fast.py",
        "    agenda = Agenda.full(tree)\n",
        "    return RoughTree(tree, Agenda.full(tree), partials, matrix)\n",
        "estimators",
    ),
    Fault(
        "FastTree's supports stay fractions",
        "evaluation/estimate/programs.py",
        "100 * tree.supports",
        "tree.supports",
        "fasttree",
    ),
    Fault(
        "concatenation takes only the last gene",
        "evaluation/trees/exchange.py",
        "np.hstack(blocks)",
        "blocks[-1]",
        "estimators",
    ),
    Fault(
        "the quartet search returns the NJst tree",
        "localpp/search/quartet.py",
        "    search.run(np.random.default_rng(seed))\n",
        "    return njst_tree(genes, names)\n",
        "large",
    ),
    Fault(
        "NJst uses only the first gene",
        "localpp/scoring/infer.py",
        "njst_tree(genes,",
        "njst_tree(genes._replace(trees=genes.trees.take([0])),",
        "yule",
    ),
    Fault(
        "the weighted search ignores its weights",
        "evaluation/infer/quartet.py",
        "        **keywords,\n",
        "",
        "weights",
    ),
    Fault(
        "bootstrapping never resamples genes",
        "evaluation/infer/bootstrap.py",
        'resample_genes=resampling != "sites"',
        "resample_genes=False",
        "estimators",
    ),
    Fault(
        "support weights count the root's branch twice",
        "localpp/genes/weights.py",
        "doubts[root_edges(trees)[1]] = 1",
        "doubts[root_edges(trees)[1]] **= 1",
        "published",
    ),
    Fault(
        "length weights decay too fast",
        "localpp/genes/weights.py",
        "(-lengths)",
        "(-2 * lengths)",
        "weights",
    ),
    Fault(
        "the polytomy test has the wrong distribution",
        "localpp/statistics/hypotheses.py",
        "np.exp(-statistic / 2)",
        "np.exp(-statistic)",
        "simulators",
    ),
    Fault(
        "the upper end of a length's interval is too low",
        "localpp/statistics/posterior.py",
        "rate, 0.975, high",
        "rate, 0.95, high",
        "simulators",
    ),
    Fault(
        "Holm's correction is Bonferroni's",
        "localpp/statistics/hypotheses.py",
        "np.arange(len(order), 0, -1)",
        "len(order)",
        "simulators",
    ),
    Fault(
        "intervals hold 90%",
        "evaluation/measure/intervals.py",
        "_TAIL = 0.025",
        "_TAIL = 0.05",
        "simulators",
    ),
    Fault(
        "gamma categories are not equally likely",
        "localpp/sequences/models.py",
        "np.linspace(0, 1, categories + 1)",
        "np.linspace(0, 1, categories + 1) ** 1.1",
        "sequences",
    ),
    Fault(
        "simulated sites never get the fastest category",
        "localpp/simulation/sequences.py",
        "rng.integers(model.categories,",
        "rng.integers(model.categories - 1,",
        "sequences",
    ),
    Fault(
        "intervals are not widened for the paper's own error",
        "evaluation/measure/paper.py",
        "np.sqrt(1 + cells.replicates.astype(float) / theirs)",
        "np.sqrt(1 + 0 * theirs)",
        "yule",
    ),
    Fault(
        "a claim's margin has the wrong sign",
        "evaluation/report/verdicts.py",
        "self.bound - self.sign * self.margin",
        "self.bound + self.sign * self.margin",
        "yule",
    ),
    Fault(
        "power ignores the second alternative",
        "localpp/statistics/power.py",
        "1 - 2 * tails",
        "1 - tails",
        "yule",
    ),
    Fault(
        "concatenation takes a gap for a base",
        "evaluation/trees/exchange.py",
        "gene.sites), gene.alphabet.gap,",
        "gene.sites), 0,",
        "estimators",
    ),
    Fault(
        "another program's alternatives are swapped",
        "evaluation/score/external.py",
        '("pp1", "pp2", "pp3")',
        '("pp1", "pp3", "pp2")',
        "commands",
    ),
    Fault(
        "concordance factors count a gene with most of the quartets",
        "localpp/counting/sums.py",
        "count == quartets",
        "2 * count > quartets",
        "example",
    ),
    Fault(
        "the consensus takes the rarest splits first",
        "localpp/bootstrapping/consensus.py",
        "most_common():",
        "most_common()[::-1]:",
        "commands",
    ),
    Fault(
        "a new locus need not coalesce before its duplication",
        "localpp/simulation/locus_tree.py",
        "for is_new in (False, True):",
        "for is_new in (False, False):",
        "families",
    ),
    Fault(
        "a duplication forgets the species of its smaller child",
        "localpp/genes/families.py",
        "nodes[leaf] >= 0 and previous[leaf] < start",
        "nodes[leaf] >= 0 and previous[leaf] < -1",
        "families",
    ),
    Fault(
        "families are cut without joining the edges at a duplication",
        "localpp/genes/families.py",
        "lengths[node] += lengths[above]",
        "lengths[node] += 0",
        "families",
    ),
    Fault(
        "lengths in substitutions count the third topology as agreeing",
        "localpp/scoring/substitutions.py",
        "shares[:, :, 1:].sum(axis=2)",
        "shares[:, :, 1:2].sum(axis=2)",
        "backbones",
    ),
    Fault(
        "a constraint is ignored unless every clade breaks it",
        "localpp/search/quartet.py",
        "if not all(allowed[clade] for clade in search.tree)",
        "if not any(allowed[clade] for clade in search.tree)",
        "backbones",
    ),
    Fault(
        "calibration forgets that lineages pass through a branch",
        "localpp/calibration/model.py",
        "passing = np.exp(-self.lengths[node])",
        "passing = 0.0",
        "calibrated",
    ),
    Fault(
        "a method's error and the low end of its interval are swapped",
        "evaluation/measure/methods.py",
        'row[error[0]], row["ci_low"],',
        'row["ci_low"], row[error[0]],',
        "failing",
    ),
    Fault(
        "pairs of methods are not limited to shared replicates",
        "evaluation/measure/methods.py",
        "own.value, other.value,",
        "methods[method][metric].value, methods[against][metric].value,",
        "failing",
    ),
    Fault(
        "a branch is outvoted only if both rivals lead",
        "localpp/calibration/branches.py",
        "np.minimum(*scores)",
        "np.maximum(*scores)",
        "misplaced",
    ),
]


def config_of(experiment: str) -> dict[str, Any]:
    """The part of the gate that has this experiment or real data set, and nothing else."""
    for file in sorted(ROOT.glob("config/regression*.yaml")):
        config: dict[str, Any] = yaml.safe_load(file.read_text())
        studies = {s: name for s, name in config.get("studies", {}).items() if name == experiment}
        experiments, data = config["experiments"], config.get("real_data", {})
        if experiment in experiments:
            chosen = {"experiments": {experiment: experiments[experiment]}, "real_data": {}}
            return config | chosen | {"run": experiment, "studies": studies}
        if experiment in data:  # the gate needs an experiment too
            first = dict([next(iter(experiments.items()))])
            chosen = {"experiments": first, "real_data": {experiment: data[experiment]}}
            return config | chosen | {"run": experiment}
    raise KeyError(experiment)


def gate_verdict(folder: Path, experiment: str, *more: str) -> str:
    options = f"regression --one-process --configfile {experiment}.yaml --baseline old/{experiment}"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "localpp_bench.py", "evaluation.cli", *options.split(), *more],
        cwd=folder,
        env=os.environ | {"PATH": path, "PYTHONPATH": str(folder)},  # for the gate's commands
        capture_output=True,
        text=True,
    )
    return "passed" if not done.returncode else "caught" if "FAILED" in done.stdout else "crashed"


def with_fault(clean: Path, fault: Fault) -> str:
    """The copy includes the clean run, so only the jobs that the fault reaches run again."""
    if not (clean / f"{fault.experiment}.yaml").exists():
        config = yaml.safe_dump(config_of(fault.experiment), sort_keys=False)
        (clean / f"{fault.experiment}.yaml").write_text(config)
        if {gate_verdict(clean, fault.experiment, *more) for more in (["--accept"], [])} != {
            "passed"
        }:
            sys.exit(f"the unchanged code fails on {fault.experiment}")
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copytree(clean, Path(scratch, "copy")))
        source = (copy / fault.file).read_text()
        (copy / fault.file).write_text(source.replace(fault.right, fault.wrong))
        return gate_verdict(copy, fault.experiment).replace("passed", "MISSED")


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="plant only the faults whose names have one")
    words = parser.parse_args().words or [""]
    verdicts = []
    print("fault\tfile\texperiment\tgate")
    with tempfile.TemporaryDirectory() as scratch:
        clean = Path(scratch)
        for name in _COPIED:
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, clean / name)
        for fault in (fault for fault in FAULTS if any(word in fault.name for word in words)):
            verdicts.append(with_fault(clean, fault))
            print(fault.name, fault.file, fault.experiment, verdicts[-1], sep="\t", flush=True)
    return int(set(verdicts) != {"caught"})


if __name__ == "__main__":
    sys.exit(main())
