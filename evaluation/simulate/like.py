"""True trees like a user's data, drawn from the model that `fit_like.py` stored."""

import numpy as np

from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import Truth
from evaluation.storage.archives import Archives
from evaluation.trees.arrays import Array
from evaluation.trees.shuffle import with_taxa_shuffled
from localpp.calibration.model import Model


class FittedModel:
    def __init__(self, archives: Archives) -> None:
        stored = archives.json(("facts",))
        tree, rates = archives.trees(("tree",)), archives.array(("rates",))
        self._model, self._archives = Model.of(tree, rates, stored["scatter"]), archives
        self.warnings: list[str] = stored["warnings"]

    def simulate(self, genes: int, identity: Identity) -> tuple[Truth, Array]:
        """Each gene copies a real one that is drawn at random. Returns its sites and shape, too."""
        samples, rates, sites, shapes = (
            self._archives.array(("loci", name)) for name in ("samples", "rates", "sites", "shapes")
        )
        copied, individuals = identity.rng("loci").integers(len(rates), size=genes), samples.max()
        rng = identity.rng("coalescent")
        trees = self._model.gene_trees(samples[copied], int(individuals), rates[copied], rng)
        # Taxa stand in the order of the tree's leaves, which a method must not see.
        truth = Truth(
            with_taxa_shuffled(self._model.species_tree, identity.rng("taxon order")),
            with_taxa_shuffled(trees, identity.rng("taxon order"), individuals),
        )
        return truth, np.column_stack([sites, shapes])[copied]
