"""`localpp estimate` beside FastTree and IQ-TREE on real alignments: time, likelihood and lengths.

A tree is judged by IQ-TREE's log-likelihood of its topology. Times are core-seconds of whole
processes. FastTree and localpp take turns on all the loci, so that a drifting machine slows both.
"""

import re
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

import localpp
from benchmarks.timing import core_seconds, print_row
from localpp.base.arrays import Array

_TURNS = 3


class Locus(NamedTuple):
    file: Path
    is_dna: bool


class Judgement(NamedTuple):
    log_likelihood: float
    newick: str  # with IQ-TREE's lengths, and any supports


def timed(*words: object) -> tuple[str, float]:
    start = core_seconds()
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=True)
    return done.stdout, core_seconds() - start


def fasttree(locus: Locus) -> tuple[str, float]:
    return timed("FastTree", *(("-nt", "-gtr") if locus.is_dna else ("-lg",)), "-gamma", locus.file)


def iqtree(locus: Locus, *options: object) -> tuple[Judgement, float]:
    kind, model = ("DNA", "GTR+F+G4") if locus.is_dna else ("AA", "LG+G4")
    with tempfile.TemporaryDirectory() as folder:
        words = "-s", locus.file, "-st", kind, "-m", model, "-seed", 1, "-pre", f"{folder}/run"
        said, seconds = timed("iqtree2", *words, *options)
        (best,) = re.findall(r"BEST SCORE FOUND : (\S+)", said)
        return Judgement(float(best), Path(folder, "run.treefile").read_text()), seconds


def judged(locus: Locus, newick: str, *options: object) -> Judgement:
    given = locus.file.with_suffix(".given")
    given.write_text(re.sub(r"\)[\d.]+", ")", newick))  # without its supports
    try:
        return iqtree(locus, "-te", given, "-keep-ident", *options)[0]
    finally:
        given.unlink()


def tree_length(newick: str) -> float:
    return sum(map(float, re.findall(r":([^,();]+)", newick)))


def written(source: str, folder: Path) -> list[Locus]:
    """As FASTA files that every program reads alike, in the order of their names."""
    loci = []
    for number, alignment in enumerate(
        sorted(localpp.read_alignments(source), key=lambda a: a.name)
    ):
        loci.append(Locus(folder / f"{number:06}.fasta", alignment.alphabet.name == "dna"))
        loci[-1].file.write_text(alignment.to_fasta())
    return loci


def in_turns(loci: list[Locus]) -> tuple[list[str], float, list[str], float]:
    """Our trees and time, and then FastTree's."""
    command = sys.executable, "-m", "localpp", "estimate", "--alignments"
    timed(*command, loci[0].file)  # compiles whatever is missing
    ours, theirs = [], []
    for share in np.array_split(range(len(loci)), _TURNS):
        ours.append(timed(*command, loci[0].file.parent, "--threads", 1))
        theirs += [fasttree(loci[position]) for position in share]
    trees, seconds = zip(*theirs, strict=True)
    return ours[0][0].splitlines(), median(run[1] for run in ours), list(trees), sum(seconds)


def report(data: str, rival: str, leads: Array, times_faster: float, length_ratios: Array) -> None:
    error = leads.std(ddof=1) / len(leads) ** 0.5
    wins, losses = np.count_nonzero(leads > 1), np.count_nonzero(leads < -1)
    likelihoods = leads.mean(), error, np.median(leads), leads.min(), wins, losses
    close = 100 * np.mean(abs(length_ratios - 1) < 0.02)
    print_row(data, rival, len(leads), *likelihoods, times_faster, np.median(length_ratios), close)


def compare(source: str, loci: list[Locus], most_judged: int, full: bool) -> None:
    our_trees, our_seconds, their_trees, their_seconds = in_turns(loci)
    unseen = np.arange(1, len(loci), 2)  # those at even positions are kept for tuning
    chosen = unseen[np.linspace(0, len(unseen) - 1, min(most_judged, len(unseen))).astype(int)]
    ours = [judged(loci[i], our_trees[i]) for i in chosen]
    lengths = [(our_trees[i], found.newick) for i, found in zip(chosen, ours, strict=True)]
    length_ratios = np.array(
        [tree_length(own) / tree_length(refitted) for own, refitted in lengths]
    )
    rivals = {"FastTree": ([their_trees[i] for i in chosen], their_seconds)}
    for name, options in {"iqtree2 -fast": ["-fast"], **({"iqtree2": []} if full else {})}.items():
        runs = [iqtree(loci[i], *options) for i in chosen]
        rivals[name] = (
            [run[0].newick for run in runs],
            np.mean([run[1] for run in runs]) * len(loci),
        )
    for name, (trees, seconds) in rivals.items():
        theirs = [judged(loci[i], tree) for i, tree in zip(chosen, trees, strict=True)]
        leads = np.array(
            [a.log_likelihood - b.log_likelihood for a, b in zip(ours, theirs, strict=True)]
        )
        report(Path(source).name.split(".")[0], name, leads, seconds / our_seconds, length_ratios)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="each is anything that --alignments takes")
    parser.add_argument("--judged", type=int, default=60, help="the most loci of a set")
    parser.add_argument("--full", action="store_true", help="also run IQ-TREE's full search")
    options = parser.parse_args()
    likelihoods = "lead", "se", "median_lead", "least_lead", "better", "worse"
    print_row(
        "data", "rival", "loci", *likelihoods, "times_faster", "length_ratio", "within_2_percent"
    )
    for source in options.sets:
        with tempfile.TemporaryDirectory() as folder:
            compare(source, written(source, Path(folder)), options.judged, options.full)


if __name__ == "__main__":
    main()
