"""One experiment's tables and records, labelled for drawing."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from evaluation.measure.metrics import CONFIDENT
from evaluation.measure.paper import with_paper_values
from evaluation.report import wording
from evaluation.settings.config import Config
from evaluation.settings.experiment import TRUE
from evaluation.storage import layout
from evaluation.storage.records import read_records, read_table


class Results:
    def __init__(self, config: Config, experiment: str, folder: Path) -> None:
        self._config, self._name, self._folder = config, experiment, folder
        self.design = config.experiments[experiment]
        self.most_genes = max(self.design.genes)
        thresholds = self.design.thresholds
        self.threshold = CONFIDENT if CONFIDENT in thresholds else thresholds[0]

    def labelled(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With `setting` for the condition, and `trees` for the gene trees, in plain words."""
        design = self.design
        conditions = {name: wording.condition_name(design, name) for name in design.all_conditions}
        treatments = {name: wording.gene_trees_name(design, name) for name in design.treatments}
        return rows.assign(
            setting=rows.condition.astype(str).map(conditions).astype(str),
            trees=rows.gene_trees.astype(str).map(treatments).astype(str),
        )

    def _own(self, rows: pd.DataFrame) -> pd.DataFrame:
        return self.labelled(rows[rows.experiment == self._name])

    def table(self, name: str) -> pd.DataFrame:
        return self._own(read_table(self._folder / layout.TABLE.format(name=name)))

    def records(self, name: str) -> pd.DataFrame:
        rows = read_records(self._folder / name, self._name)
        return self.labelled(rows.rename(columns={"trees": "number"}))

    @cached_property
    def measures(self) -> pd.DataFrame:
        return with_paper_values(self.table("measures"), self._config)

    @property
    def replicates(self) -> int:
        return int(max(self.measures.replicates, default=0))

    @property
    def length_metric(self) -> str:
        has_trimmed = "log_error_trimmed" in set(self.measures.metric)
        return "log_error_trimmed" if has_trimmed else "log_error"

    @cached_property
    def species_tree(self) -> str:
        """The one that a user would have: the first that is inferred and that was scored."""
        scored = set(self.measures.species_tree)
        inferred = (name for name in self.design.species_trees if name != TRUE and name in scored)
        return next(inferred, TRUE)

    def as_a_user_has_them(self, rows: pd.DataFrame) -> pd.DataFrame:
        """That species tree, scored with the gene trees that have error, if any do."""
        has_error = rows.gene_trees != TRUE if self.design.gene_trees else True
        return rows[(rows.species_tree == self.species_tree) & has_error]

    def by_amount_of_data(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With a `series` for each number of genes, or else for each kind of gene tree."""
        if len(self.design.genes) == 1:
            return rows.assign(panel=rows.setting, series=rows.trees)
        gene_trees = rows.trees if rows.trees.nunique() > 1 else [""] * len(rows)
        panels = list(map(wording.joined, rows.setting, gene_trees))
        return rows.assign(panel=panels, series=rows.genes.astype(str) + " genes")

    @property
    def source(self) -> str:
        return wording.provenance(self.measures)
