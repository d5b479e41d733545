"""True trees like a user's data, drawn from the model that `fit_like.py` stored."""

import numpy as np

from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import Truth
from evaluation.storage.archives import Archives
from evaluation.trees.exchange import individual_names
from localpp.calibration.loci import Loci
from localpp.calibration.model import Model
from localpp.trees.edges import Edges
from localpp.trees.gene_tree import tree_set
from localpp.trees.shuffle import with_taxa_shuffled
from localpp.trees.tree import Tree


class FittedModel:
    def __init__(self, archives: Archives) -> None:
        tree = Tree.from_set(archives.trees(("tree",)))
        lengths, facts = np.nan_to_num(tree.lengths), archives.json(("facts",))
        self._model = Model(Edges.of(tree), lengths, archives.array(("rates",)), facts["scatter"])
        self._loci = Loci(*(archives.array(("loci", name)) for name in Loci._fields))
        self.warnings: list[str] = facts["warnings"]

    def simulate(self, genes: int, identity: Identity) -> tuple[Truth, Loci]:
        """Each gene copies a real one that is drawn at random. Returns what they copied, too."""
        model, individuals = self._model, int(self._loci.samples.max())
        loci = self._loci.take(identity.rng("loci").integers(len(self._loci.rates), size=genes))
        # Taxa stand in the order of the tree's leaves, which a method must not see.
        species_tree = with_taxa_shuffled(model.species_tree, identity.rng("taxon order"))
        names = individual_names(species_tree.taxa, individuals)
        numbers = {name: number for number, name in enumerate(names)}
        leaves = np.array(
            [numbers[n] for n in individual_names(model.edges.tree.taxa, individuals)]
        )
        rng = identity.rng("coalescent")
        trees = [
            model.gene_tree(samples, individuals, rate, rng).relabelled(leaves)
            for samples, rate in zip(loci.samples, loci.rates, strict=True)
        ]
        return Truth(species_tree, tree_set(names, trees)), loci
