"""The job that scores a batch, and records every branch beside the truth."""

import logging
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evaluation.external.needs import left_out, unmet_need
from evaluation.external.usage import attempting
from evaluation.score.candidates import looked_up, true_lengths
from evaluation.score.case import Lengths, ScoredCase
from evaluation.score.distances import distances as tree_distances
from evaluation.settings.experiment import DEFAULT, TRUE, Case
from evaluation.settings.methods import length_method, support_method
from evaluation.settings.seeds import Identity
from evaluation.settings.tasks import Score
from evaluation.settings.variants import Scoring
from evaluation.storage import records
from evaluation.storage.archives import Archives
from evaluation.storage.replicate import StoredReplicate
from evaluation.trees.arrays import Array
from evaluation.trees.genes import Genes
from localpp import InputError


class _Recorder:
    """The four kinds of record for one replicate."""

    def __init__(self, task: Score, archives: Archives, identity: Identity) -> None:
        self.task, self.identity = task, identity
        self.replicate = StoredReplicate(archives, identity.replicate)
        self.true_lengths = true_lengths(self.replicate.species_tree)
        self.branches: list[pd.DataFrame] = []
        self.distances: list[pd.DataFrame] = []
        self.attempts: list[pd.DataFrame] = []
        notes = self.replicate.keys.notes
        self.notes: list[str] = archives.json(notes) if notes in archives else []

    def _rows(self, case: Case, scoring: str, columns: Mapping[str, Any]) -> pd.DataFrame:
        degraded = case.inferred_from if case.gene_trees == TRUE else case.gene_trees
        labels = {
            **self.identity._asdict(),
            **case._asdict(),
            "scoring": scoring,
            "error_model": self.task.treatments[degraded].label,
            "model_tree": self.task.model_tree,
        }
        del labels["seed"]
        return pd.DataFrame({**labels, **columns})

    def _record_attempt(
        self, case: Case, scoring: str, method: str | None, cost: Mapping[str, Any]
    ) -> None:
        columns = {"method": [method], "gene_tree_seconds": np.nan, **cost}
        self.attempts.append(self._rows(case, scoring, columns))

    def _oracle_rate(self) -> float:
        """Under the Yule prior, internal branches are exponential with rate 2λ."""
        return float(1 / (2 * np.mean(list(self.true_lengths.values()))))

    def _lacking(self, genes: Genes, scoring: Scoring) -> str:
        """What a scoring needs, and the replicate is without."""
        replicate, method = self.replicate, length_method(scoring.length)
        if not len(genes.trees):
            return "a single-copy gene"
        if replicate.are_families and not scoring.takes_families:
            return "genes without paralogs"
        if method.in_substitutions and not replicate.trees(replicate.keys.true_substitutions):
            return "true lengths in substitutions"
        if need := unmet_need(scoring, genes.trees):
            return need
        if scoring.prior_rate == "oracle" and np.isnan(self._oracle_rate()):
            return "species tree lengths"
        has_individuals = len(genes.species) > len(replicate.species_tree.taxa)
        if has_individuals and not method.takes_individuals:
            return "one individual of each species"
        return ""

    def _scored(self, case: Case, name: str) -> ScoredCase | None:
        replicate, scoring = self.replicate, self.task.scorings[name]
        key = replicate.keys.species_tree(case.species_tree, case.inferred_from, case.genes)
        tree = replicate.species_tree if case.species_tree == TRUE else replicate.trees(key)
        genes = replicate.genes(case.gene_trees, case.genes)
        if tree is None or genes is None:
            return None
        if scoring.copies == "single" and replicate.are_families:
            genes = genes.single_copy()
        external = self.task.external.get(scoring.external or "")
        treatment = self.task.treatments[case.gene_trees]
        if external and external.reads_sequences and not treatment.has_sequences:
            return None
        if need := self._lacking(genes, scoring) or (
            external and unmet_need(external, genes.trees)
        ):
            self.notes.append(left_out(name, case.gene_trees, need))
            return None
        return ScoredCase(
            labels=case,
            scoring=scoring,
            model=self.task.model,
            treatment=treatment,
            prior_rate=self._oracle_rate()
            if scoring.prior_rate == "oracle"
            else scoring.prior_rate,
            whole_genes=genes,
            species_tree=tree,
            replicate=replicate,
            identity=self.identity,
            external=external,
        )

    def _by_its_methods(self, scored: ScoredCase, name: str) -> tuple[Array, Lengths] | None:
        """Supports and lengths. None if another program was to give some, and failed."""
        scoring, may_fail = scored.scoring, bool(scored.external and scored.external.may_fail)
        with attempting(in_process=False, may_fail=may_fail) as attempt:
            found = support_method(scoring.support)(scored), length_method(scoring.length)(scored)
        if scored.external:
            self._record_attempt(scored.labels, name, scoring.external, asdict(attempt))
        return None if attempt.message else found

    def record_branches(self, case: Case, name: str) -> None:
        scored = self._scored(case, name)
        found = self._by_its_methods(scored, name) if scored else None
        if scored is None or found is None:
            return
        (supports, lengths), table = found, scored.ours.table
        is_true = np.isin(scored.candidates, list(self.true_lengths))
        columns = {
            "branch": table.ids,
            "true_topology": is_true @ np.arange(1, 4),
            "true_length": looked_up(scored.candidates[:, 0], self.true_lengths),
            **dict(zip(records.SUPPORT_COLUMNS, supports.T, strict=True)),
            **{column: table[column] for column in records.BRANCH_NUMBERS},
            "misfit": np.nan,
            "terminal_log_error": np.nan,
            **lengths.columns,
            "prior_rate": table.prior_rate,
        }
        self.branches.append(self._rows(case, name, columns))

    def record_inference(self, case: Case) -> None:
        if case.gene_trees != case.inferred_from:
            return
        keys, archives, method = self.replicate.keys, self.replicate.archives, case.species_tree
        if (key := keys.attempt(method, case.gene_trees, case.genes)) in archives:
            self._record_attempt(case, "", method, archives.json(key))
        if (key := keys.unmet_need(method, case.gene_trees, case.genes)) in archives:
            self.notes.append(left_out(method, case.gene_trees, archives.json(key)))

    def record_estimations(self) -> None:
        """Only where there are estimators to compare, or a user's own."""
        treatments = {n: t for n, t in self.task.treatments.items() if t.has_sequences}
        has_several = len({treatment.estimator for treatment in treatments.values()}) > 1
        for name, treatment in treatments.items():
            if (has_several or treatment.external) and (attempt := self.replicate.estimation(name)):
                case = Case(max(self.task.genes), TRUE, TRUE, name)
                self._record_attempt(case, "", treatment.estimator, attempt)

    def record_distances(self) -> None:
        for case, metric, found in tree_distances(self.task, self.replicate):
            values, counts = np.unique(found, return_counts=True)
            columns = {"metric": metric, "distance": values, "trees": counts}
            self.distances.append(self._rows(case, DEFAULT, columns))

    @property
    def note_rows(self) -> pd.DataFrame:
        messages = pd.Series(list(dict.fromkeys(self.notes)), dtype=str)
        return pd.DataFrame({**self.identity._asdict(), "message": messages}).drop(columns="seed")


def run(
    task: Score,
    truth: Path,
    genes: list[Path],
    species: list[Path],
    bootstrap_species: list[Path],
    branches: Path,
    distances: Path,
    attempts: Path,
    notes: Path,
) -> None:
    logging.getLogger("localpp").setLevel(logging.ERROR)  # its advice is for a user's own files
    archives = Archives([truth, *genes, *species, *bootstrap_species])
    branch_rows, distance_rows, attempt_rows, note_rows = [], [], [], []
    for identity in task.identities:
        recorder = _Recorder(task, archives, identity)
        for case, scorings in task.cases:
            recorder.record_inference(case)
            for name in scorings:
                try:
                    recorder.record_branches(case, name)
                except InputError as error:
                    raise InputError(
                        f"{name}, on replicate {identity.replicate}: {error}"
                    ) from None
        recorder.record_estimations()
        recorder.record_distances()
        branch_rows += recorder.branches
        distance_rows += recorder.distances
        attempt_rows += recorder.attempts
        note_rows.append(recorder.note_rows)
    records.write_records(branch_rows, records.BRANCH_COLUMNS, branches)
    records.write_records(distance_rows, records.DISTANCE_COLUMNS, distances)
    records.write_records(attempt_rows, records.ATTEMPT_COLUMNS, attempts)
    records.write_records(note_rows, records.NOTE_COLUMNS, notes)
