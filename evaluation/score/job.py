"""The job that scores a batch: a record of every branch, and the distances between trees."""

import logging
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import localpp
from evaluation import layout
from evaluation.records import write_records
from evaluation.score.candidates import candidate_keys, looked_up, true_lengths
from evaluation.score.external import external_supports
from evaluation.score.mpest import mpest_lengths
from evaluation.settings.experiment import DEFAULT, TRUE, Scoring
from evaluation.settings.seeds import Identity, program_seed
from evaluation.storage import read_array, read_trees
from evaluation.tasks import Score, bootstrap_needs
from evaluation.trees.splits import robinson_foulds, split_percentages, taxon_keys
from localpp import TreeSet
from localpp.output.table import branch_numbers
from localpp.toolkit import Array, branch_values, collapsed

_KEPT = ("f1", "f2", "f3", "length", "length_low", "length_high", "asymmetry_p_holm")


class _Case(NamedTuple):
    """A species tree, and the gene trees that score it."""

    genes: int
    species_tree: str
    inferred_from: str
    gene_trees: str


class _Replicate:
    def __init__(self, task: Score, identity: Identity) -> None:
        self.task, self.identity, self.design = task, identity, task.design
        self.number = identity.replicate
        self.truth = read_trees([task.path(layout.TRUTH)], f"{self.number}/species")
        self.lengths = true_lengths(self.truth)
        self.genes = {
            name: read_trees(task.gene_files(name, treatment), f"{self.number}/genes")
            for name, treatment in self.design.treatments.items()
        }

    def _cases(self) -> Iterator[_Case]:
        for count, method in product(self.task.genes, self.design.species_trees):
            if method == TRUE:
                yield from (_Case(count, TRUE, TRUE, name) for name in self.genes)
            for source in self.design.sources(method):
                for name in dict.fromkeys((TRUE, source)):
                    yield _Case(count, method, source, name)

    def _species_tree(self, case: _Case) -> TreeSet:
        if case.species_tree == TRUE:
            return self.truth
        names = {"treatment": case.inferred_from, "method": case.species_tree}
        path = self.task.path(layout.SPECIES_TREES, **names)
        return read_trees([path], f"{self.number}/{case.genes}")

    def _frame(self, case: _Case, scoring: str, columns: dict[str, Any]) -> pd.DataFrame:
        degraded = case.inferred_from if case.gene_trees == TRUE else case.gene_trees
        labels = {
            "experiment": self.task.experiment,
            "condition": self.task.condition,
            **case._asdict(),
            "scoring": scoring,
            "error_model": self.design.treatments[degraded].label,
            "model_tree": self.task.model_tree,
            "replicate": self.number,
        }
        return pd.DataFrame(labels | columns)

    def _other_support(self, case: _Case, scoring: Scoring, genes: TreeSet, keys: Array) -> Array:
        if scoring.support == "mlbs":
            names = {"treatment": case.gene_trees, "resampling": scoring.resampling}
            path = self.task.path(layout.BOOTSTRAP_TREES, **names)
            trees = read_array([path], f"{self.number}/{case.genes}")
            found = split_percentages(keys.ravel(), trees, taxon_keys(len(genes.taxa)))
            return found.reshape(keys.shape) / 100
        seed = program_seed(self.identity.rng("external support"))
        external = self.task.external[scoring.support]
        return looked_up(
            keys, external_supports(external, genes, self._species_tree(case), seed), 0
        )

    def _columns(self, case: _Case, scoring: Scoring) -> dict[str, Any]:
        genes, species_tree = (
            self.genes[case.gene_trees].first(case.genes),
            self._species_tree(case),
        )
        genes = collapsed(genes, scoring.collapse, scoring.collapse_length)
        # Under the Yule prior, internal branches are exponential with rate 2λ.
        oracle = float(1 / (2 * np.mean(list(self.lengths.values()))))
        scored = localpp.score(
            genes,
            species_tree,
            prior_rate=oracle if scoring.prior_rate == "oracle" else scoring.prior_rate,
            normalization=scoring.normalization,
            length_estimate="ml" if scoring.length == "ml" else "map",
            weight=scoring.weight,
            threads=1,
        )
        values = branch_values(scored)
        numbers = branch_numbers(values)
        keys = candidate_keys(values.tree, values.branches, genes.taxa)
        lengths = looked_up(keys, self.lengths)
        supports = values.posteriors
        if scoring.support != "posterior":
            supports = self._other_support(case, scoring, genes, keys)
        if scoring.length == "mpest":
            numbers["length"] = looked_up(keys[:, 0], mpest_lengths(genes, species_tree))
            numbers["length_low"] = numbers["length_high"] = np.full(len(keys), np.nan)
        return {
            "branch": values.ids,
            "true_topology": ~np.isnan(lengths) @ np.arange(1, 4),
            "true_length": lengths[:, 0],
            **{f"support{column + 1}": supports[:, column] for column in range(3)},
            **{name: numbers[name] for name in _KEPT},
            "prior_rate": scored.prior_rate,
        }

    def branches(self) -> Iterator[pd.DataFrame]:
        for case, (name, scoring) in product(self._cases(), self.design.scoring.items()):
            has_lengths_to_judge = scoring.length != "mpest" or case.species_tree == TRUE
            if scoring.applies_to(self.design.treatments[case.gene_trees]) and has_lengths_to_judge:
                yield self._frame(case, name, self._columns(case, scoring))

    def _tallied(self, case: _Case, metric: str, trees: TreeSet, others: TreeSet) -> pd.DataFrame:
        distances, counts = np.unique(robinson_foulds(trees, others), return_counts=True)
        return self._frame(
            case, DEFAULT, {"metric": metric, "distance": distances, "trees": counts}
        )

    def distances(self) -> Iterator[pd.DataFrame]:
        for name, genes in self.genes.items():
            case, treatment = _Case(len(genes), TRUE, TRUE, name), self.design.treatments[name]
            yield self._tallied(case, "discordance", genes, self.truth)
            if treatment.error_model != "none":
                yield self._tallied(case, "gene_tree_error", genes, self.genes[TRUE])
            if name in dict(bootstrap_needs(self.design)):
                files = self.task.gene_files(name, treatment)
                first_of_each_gene = read_array(files, f"{self.number}/bootstrap")[:, 0]
                trees = TreeSet.from_arrays(genes.taxa, first_of_each_gene)
                yield self._tallied(case, "bootstrap_discordance", trees, self.truth)
        for case in self._cases():
            if case.species_tree != TRUE and case.gene_trees == case.inferred_from:
                tree = self._species_tree(case)
                yield self._tallied(case, "species_tree_error", tree, self.truth)


def run(task: Score) -> None:
    logging.getLogger("localpp").setLevel(logging.ERROR)  # its advice is for a user's own files
    branches, distances = [], []
    for identity in task.identities:
        replicate = _Replicate(task, identity)
        branches.append(pd.concat(replicate.branches()))
        distances.append(pd.concat(replicate.distances()))
    write_records(pd.concat(distances), task.path(layout.BATCH_DISTANCES))
    write_records(pd.concat(branches), task.output)
