"""Draws the pictures of the README and the tutorial: `python -m example.pictures`."""

import io
from pathlib import Path

from matplotlib.figure import Figure

import localpp
from evaluation.simulate.model_tree import read_model_tree
from example.simulate import SPECIES
from localpp.output.drawing.style import COLOURS
from localpp.trees.branches import branch_ids, internal_branches
from localpp.trees.tree import Tree

EXAMPLE = Path(__file__).parent
DOCS = EXAMPLE.with_name("docs")


def true_lengths() -> dict[str, float]:
    tree = Tree.from_set(read_model_tree(io.BytesIO(SPECIES)))
    branches = internal_branches(tree)
    return {
        i: tree.lengths[b.node] for i, b in zip(branch_ids(tree, branches), branches, strict=True)
    }


def calibration() -> Figure:
    genes, species = EXAMPLE / "short-loci.tre", EXAMPLE / "species.tre"
    calibrated = localpp.calibrate(genes, species, sites=100, shape=0.7, outgroup="Mus")
    figure = Figure(figsize=(7, 2.9))
    calibrated.plot(figure.add_axes((0, 0, 0.55, 1)), ladderize=True, italic=True)
    table, axes = calibrated.to_dataframe(), figure.add_axes((0.64, 0.15, 0.35, 0.75))
    truth = table.branch.map(true_lengths())
    axes.plot([0, 2.1], [0, 2.1], color="#999999", ls="--", lw=0.8, label="The truth")
    axes.vlines(truth, table.length, table.length_calibrated, color="#cccccc", lw=1)
    axes.plot(truth, table.length, "o", color="#555555", mfc="white", ms=4, label="As in ASTRAL")
    axes.plot(truth, table.length_calibrated, "o", color=COLOURS[0], ms=4, label="Calibrated")
    axes.set_title("300 simulated genes of 100 sites", fontsize=8)
    axes.set_xlabel("True length (coalescent units)", fontsize=8)
    axes.set_ylabel("Estimated length", fontsize=8)
    axes.tick_params(labelsize=7)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, fontsize=8)
    return figure


if __name__ == "__main__":
    calibration().savefig(DOCS / "calibration.png", dpi=200)
    inferred = localpp.infer(EXAMPLE / "genes.tre", outgroup="Mus")
    tutorial = inferred.plot(ladderize=True, italic=True, width=120)
    tutorial.savefig(DOCS / "tutorial-tree.png", dpi=150)
