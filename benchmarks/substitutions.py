"""The error of lengths in substitutions, beside another program's, on simulated genes.

Species trees are A-200's at three levels of ILS, with 31 taxa and a rate for each branch. Each has
400 true gene trees, and the same estimated from 200 or 800 sites. The error is the mean of
|log10(estimate / truth)|, without the root's branch.
"""

import io
import logging
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import localpp
from benchmarks.estimated import estimated_trees
from benchmarks.timing import measure, peer_parser, print_row
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import in_substitutions, simulate
from localpp import TreeSet
from localpp.api.calibrating import prepared
from localpp.base.options import SIMULATIONS, checked_options
from localpp.base.parallel import thread_count
from localpp.calibration.calibrate import fitted
from localpp.trees.tree import Tree, newick_lines

GENES, HEIGHTS, SITES, FLOOR = 400, (5e5, 2e6, 1e7), (200, 800), 1e-6
_AS_GOOD_AS_TRUE = 10**6  # sites


def _lengths(trees: TreeSet) -> dict[frozenset[str], float]:
    tree = Tree.from_set(trees)
    nodes = (node for node in range(tree.root) if tree.parent[node] != tree.root)
    return {frozenset(tree.clade(node)): tree.lengths[node] for node in nodes}


def _errors(found: TreeSet, true: TreeSet) -> list[float]:
    """Of terminal branches, and of internal ones."""
    estimates, errors = _lengths(found), defaultdict(list)
    for clade, length in _lengths(true).items():
        errors[len(clade) > 1].append(abs(np.log10(max(estimates[clade], FLOOR) / length)))
    return [float(np.mean(errors[is_internal])) for is_internal in (False, True)]


def _from_calibration(true: TreeSet, genes: TreeSet, sites: int) -> TreeSet:
    """Each branch's length by its rate, in the simulation that `calibrate` fits."""
    options = checked_options({"outgroup": "outgroup"})
    tree, _, plain, properties = prepared(genes, true, (sites, None, False), options)
    model = fitted(tree, plain, properties, SIMULATIONS, 0, thread_count(None))[0].model
    return replace(model.species_tree, lengths=model.lengths * model.rates)


def _sets(seed: int, replicates: int) -> Iterator[tuple[str, TreeSet, TreeSet, int]]:
    """Each kind of gene trees, the true species tree, the gene trees and their sites."""
    for number in range(1, replicates + 1):
        identity = Identity(seed, "substitutions", "all", number)
        model, sites = Model(taxa=30, height=HEIGHTS[number % 3]), SITES[number % 2]
        species, genes = simulate(model, GENES, identity)
        true = in_substitutions(species, model, identity)
        yield "true", true, genes, _AS_GOOD_AS_TRUE
        yield "estimated", true, estimated_trees(genes, sites, model, identity), sites


def main() -> None:
    parser = peer_parser(__doc__, "{genes}, {species}, {sites} and {output}")
    parser.add_argument("--seed", type=int, default=2, help="1 was used in tuning")
    parser.add_argument("--replicates", type=int, default=24)
    arguments, errors = parser.parse_args(), defaultdict(list)
    logging.getLogger("localpp").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        files = {name: Path(folder, f"{name}.tre") for name in ("genes", "species", "output")}
        for gene_trees, true, genes, sites in _sets(arguments.seed, arguments.replicates):
            files["genes"].write_text(newick_lines(genes))
            files["species"].write_text(Tree.from_set(true).newick() + "\n")
            scored = localpp.score(
                genes, true, length_units="substitutions", outgroup="outgroup", sites=sites
            )
            found = localpp.read_trees(io.StringIO(scored.to_newick()))
            errors[gene_trees, "localpp"].append(_errors(found, true))
            if gene_trees == "estimated":
                errors[gene_trees, "calibrate"].append(
                    _errors(_from_calibration(true, genes, sites), true)
                )
            for name, command in arguments.peer:
                measure(command.replace("{sites}", str(sites)), files)
                errors[gene_trees, name].append(_errors(localpp.read_trees(files["output"]), true))
    counts = ("sets_where_ours_is_worse_terminal", "sets_where_ours_is_worse_internal")
    print_row("gene_trees", "program", "sets", "terminal", "internal", *counts)
    for (gene_trees, name), own in errors.items():
        worse = np.greater(errors[gene_trees, "localpp"], own).sum(axis=0)
        print_row(gene_trees, name, len(own), *np.mean(own, axis=0).tolist(), *worse.tolist())


if __name__ == "__main__":
    main()
