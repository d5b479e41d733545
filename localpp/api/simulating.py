"""`simulate_gene_trees` and `simulate_alignments`."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.base.seeds import Seed, generator, locus_generators
from localpp.reading.trees.load import TreeSource, load_trees
from localpp.sequences.alignment import Alignment, Alignments
from localpp.sequences.models import SubstitutionModel
from localpp.simulation.coalescent import Populations
from localpp.simulation.gene_flow import GeneFlow
from localpp.simulation.gene_trees import coalescent_trees, family_trees, individual_names
from localpp.simulation.sequences import alphabet_of, evolve
from localpp.trees.gene_tree import GeneTree, tree_set
from localpp.trees.treeset import TreeSet


def _check_lengths(trees: TreeSet, units: str) -> None:
    is_usable = np.isfinite(trees.lengths) & (trees.lengths >= 0)
    is_usable[trees.offsets[1:] - 1] = True  # a root has no branch
    if not is_usable.all():
        place = trees.place(int(trees.tree_of_node()[is_usable.argmin()]))
        raise InputError(f"{place}: every branch needs a length of 0 or more, in {units}")


def _one_for_each(given: float | Sequence[float] | Array, count: int, name: str) -> Array:
    if np.shape(given) not in ((), (count,)):
        raise InputError(f"{name} must be one number, or a list of {count:,}")
    return np.full(count, given, float)


def _populations(tree: TreeSet, sizes: float | Sequence[float] | Array) -> Populations:
    if len(tree) > 1:
        raise InputError(f"{tree.place(1)}: genes are simulated on one species tree")
    _check_lengths(tree, "coalescent units")
    sizes = _one_for_each(sizes, len(tree.nodes), "population_sizes")
    if not (np.isfinite(sizes) & (sizes > 0)).all():
        raise InputError("population_sizes must be above 0")
    return Populations.of(tree, sizes)


def simulate_gene_trees(
    species_tree: TreeSource,
    genes: int,
    *,
    individuals: int = 1,
    rates: float | Sequence[float] | Array = 1.0,
    population_sizes: float | Sequence[float] | Array = 1.0,
    gene_flow: GeneFlow | None = None,
    duplication_rate: float = 0,
    loss_rate: float = 0,
    seed: Seed = 0,
) -> TreeSet:
    """Draw true gene trees from the coalescent, on a rooted species tree in coalescent units.

    Their lengths are multiplied by `rates`, the substitutions a site in one coalescent unit: one
    number, or one for each node of the species tree in postorder. So are `population_sizes`: with
    them, lengths and rates are in the coalescent units of a population of size 1.

    Several `individuals` of a species are named `<species>_0_<number>`. With a `duplication_rate`
    or a `loss_rate`, for one copy and one coalescent unit, the trees are gene families of at least
    four species, and each leaf has its species' name. With the same `seed`, fewer genes are the
    first of more.
    """
    tree, rng = load_trees(species_tree), generator(seed)
    populations = _populations(tree, population_sizes)
    if min(genes, individuals) < 1:
        raise InputError("the numbers of genes and of individuals must be at least 1")
    rates = _one_for_each(rates, len(tree.nodes), "rates")
    if not all(0 <= rate < np.inf for rate in (*rates, duplication_rate, loss_rate)):
        raise InputError("the rates of substitution, duplication and loss must be 0 or more")
    if not duplication_rate and not loss_rate:
        trees = coalescent_trees(populations, rates, individuals, gene_flow or GeneFlow(), rng)
    elif gene_flow or individuals > 1 or len(tree.taxa) < 4:
        raise InputError("families need four or more species, one individual, and no gene flow")
    else:
        trees = family_trees(populations, rates, duplication_rate, loss_rate, rng)
    return tree_set(individual_names(tree.taxa, individuals), list(islice(trees, genes)))


def simulate_alignments(
    gene_trees: TreeSource,
    sites: int | Sequence[int] | Array,
    *,
    model: SubstitutionModel | Sequence[SubstitutionModel],
    seed: Seed | Sequence[Seed] = 0,
) -> Alignments:
    """Evolve a gapless alignment on each gene tree, whose lengths are in substitutions a site.

    A `model` with 4 frequencies gives DNA, and one with 20 gives amino acids. `sites`, `model` and
    `seed` may each be a list with an entry for each tree. An alignment is simulated whenever it is
    asked for, the same each time, so they take no memory.
    """
    trees = load_trees(gene_trees, are_families=True)
    _check_lengths(trees, "substitutions a site")
    counts, rng_of = _one_for_each(sites, len(trees), "sites"), locus_generators(seed, len(trees))
    if not (np.isfinite(counts) & (counts >= 1) & (counts == counts.round())).all():
        raise InputError("sites must be whole numbers, 1 or more")
    models = [model] * len(trees) if isinstance(model, SubstitutionModel) else list(model)
    if len(models) != len(trees):
        raise InputError(f"there are {len(models):,} models for {len(trees):,} gene trees")
    alphabets = list(map(alphabet_of, models))

    def simulated(gene: int) -> Alignment:
        tree = GeneTree.of(trees, gene)
        codes = evolve(tree, models[gene], int(counts[gene]), rng_of(gene))
        taxa = [trees.taxa[taxon] for taxon in tree.taxa.tolist()]
        return Alignment(trees.names[gene], taxa, codes, alphabets[gene])

    return Alignments(trees.names, simulated)
