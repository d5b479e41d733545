"""The functions that simulate gene trees, alignments, and damage to those."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.base.seeds import Seed, generator, locus_generators
from localpp.reading.trees.load import TreeSource, load_trees
from localpp.sequences.alignment import Alignment, Alignments
from localpp.sequences.models import SubstitutionModel
from localpp.simulation.coalescent import Populations
from localpp.simulation.damage import contaminated, fragmented
from localpp.simulation.gene_flow import GeneFlow
from localpp.simulation.gene_trees import coalescent_trees, family_trees, individual_names
from localpp.simulation.recombination import LocalTrees, local_trees
from localpp.simulation.sequences import alphabet_of, evolve
from localpp.simulation.violations import UNBIASED, Locus, Violations
from localpp.trees.gene_tree import GeneTree, tree_set
from localpp.trees.treeset import TreeSet, name_key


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
    flow = gene_flow or GeneFlow()
    if not duplication_rate and not loss_rate:
        trees = coalescent_trees(populations, rates, individuals, flow, rng)
    elif individuals > 1 or len(tree.taxa) < 4:
        raise InputError("families need four or more species, and one individual of each")
    else:
        trees = family_trees(populations, rates, duplication_rate, loss_rate, flow, rng)
    return tree_set(individual_names(tree.taxa, individuals), list(islice(trees, genes)))


def simulate_local_trees(
    species_tree: TreeSource,
    sites: int,
    recombination: float,
    *,
    individuals: int = 1,
    rates: float | Sequence[float] | Array = 1.0,
    population_sizes: float | Sequence[float] | Array = 1.0,
    seed: Seed = 0,
) -> LocalTrees:
    """Draw the trees along one locus that recombines, with msprime.

    `recombination` is the rate between two neighbouring sites, in one coalescent unit. The other
    arguments are as in `simulate_gene_trees`. `simulate_alignments` takes the result.
    """
    tree, rng = load_trees(species_tree), generator(seed)
    populations = _populations(tree, population_sizes)
    rates = _one_for_each(rates, len(tree.nodes), "rates")
    if not all(1 <= count < np.inf and count == int(count) for count in (sites, individuals)):
        raise InputError("the numbers of sites and of individuals must be whole, and at least 1")
    if not all(0 <= rate < np.inf for rate in (*rates, recombination)):
        raise InputError("the rates of substitution and recombination must be 0 or more")
    taxa = individual_names(tree.taxa, individuals)
    return local_trees(populations, rates, taxa, sites, recombination, rng)


def _species_of(samples: Mapping[str, Sequence[str]] | None) -> dict[str, str]:
    return {name_key(one): name_key(name) for name, own in (samples or {}).items() for one in own}


def _biased_numbers(
    taxa: Sequence[str], biased: Sequence[str], samples: Mapping[str, Sequence[str]] | None
) -> Array:
    species_of = _species_of(samples)
    species = [species_of.get(name, name) for name in map(name_key, taxa)]
    names = [biased] if isinstance(biased, str) else biased
    numbers = {name_key(name): number for number, name in enumerate(names)}
    if unknown := numbers.keys() - {*species, *species_of.values()}:
        raise InputError(f"the biased species {min(unknown)} is in no gene tree")
    return np.array([numbers.get(name, UNBIASED) for name in species])


def simulate_alignments(
    gene_trees: TreeSource | LocalTrees,
    sites: int | Sequence[int] | Array,
    *,
    model: SubstitutionModel | Sequence[SubstitutionModel],
    flank_factor: float = 1,
    rate_shifts: float = 0,
    biased_species: Sequence[str] = (),
    biased_gc: float = 0.8,
    samples: Mapping[str, Sequence[str]] | None = None,
    seed: Seed | Sequence[Seed] = 0,
) -> Alignments:
    """Evolve a gapless alignment on each gene tree, whose lengths are in substitutions a site.

    A `model` with 4 frequencies gives DNA, and one with 20 gives amino acids. `sites`, `model` and
    `seed` may each be a list with an entry for each tree. An alignment is simulated whenever it is
    asked for, the same each time, so they take no memory. `LocalTrees` give one alignment, of
    the `sites` in the middle of their locus.

    A locus's ends evolve `flank_factor` times as fast as its middle. A site draws its gamma rate
    again `rate_shifts` times in a unit of branch length. A branch that leads to just one of the
    `biased_species` drifts toward the share `biased_gc` of G and C; `samples` gives each species'
    leaves, where they have other names.
    """
    local = gene_trees if isinstance(gene_trees, LocalTrees) else None
    source = gene_trees.trees.first(1) if isinstance(gene_trees, LocalTrees) else gene_trees
    trees = load_trees(source, are_families=True)
    _check_lengths(trees, "substitutions a site")
    counts, rng_of = _one_for_each(sites, len(trees), "sites"), locus_generators(seed, len(trees))
    if not (np.isfinite(counts) & (counts >= 1) & (counts == counts.round())).all():
        raise InputError("sites must be whole numbers, 1 or more")
    models = [model] * len(trees) if isinstance(model, SubstitutionModel) else list(model)
    if len(models) != len(trees):
        raise InputError(f"there are {len(models):,} models for {len(trees):,} gene trees")
    alphabets = list(map(alphabet_of, models))
    biased = _biased_numbers(trees.taxa, biased_species, samples)
    violations = Violations(flank_factor, rate_shifts, biased, biased_gc)
    stretches = local.stretches(int(counts[0])) if local else []
    is_plain = violations.are_absent and not local

    def simulated(gene: int) -> Alignment:
        tree = GeneTree.of(trees, gene)
        if is_plain:  # the same sequences, with less fixed cost
            codes = evolve(tree, models[gene], int(counts[gene]), rng_of(gene))
        else:
            locus = Locus(models[gene], violations, rng_of(gene))
            codes = locus.codes(stretches or [(tree, int(counts[gene]))])
        taxa = [trees.taxa[taxon] for taxon in tree.taxa.tolist()]
        return Alignment(trees.names[gene], taxa, codes, alphabets[gene])

    return Alignments(trees.names, simulated)


def simulate_damage(
    alignments: Alignments,
    *,
    fragments: float = 0,
    contamination: float = 0,
    samples: Mapping[str, Sequence[str]] | None = None,
    seed: Seed | Sequence[Seed] = 0,
) -> Alignments:
    """Give simulated or real alignments the faults of assembly.

    The share `contamination` of the sequences become copies of another species' in their locus;
    `samples` gives each species' sequences, where they have other names. Then each sequence loses
    a share of its letters from its ends, which is `fragments` on average.
    """
    if not isinstance(alignments, Alignments):
        raise TypeError(f"give what `read_alignments` returns, not {type(alignments).__name__}")
    if not (0 <= fragments < 1 and 0 <= contamination <= 1):
        raise InputError("fragments must be a share below 1, and contamination one up to 1")
    rng_of, species_of = locus_generators(seed, len(alignments)), _species_of(samples)

    def damaged(position: int) -> Alignment:
        alignment = alignments[position]
        species = np.array([species_of.get(name, name) for name in map(name_key, alignment.taxa)])
        # A stream for each, so that either fault falls alike with the other and without it.
        copying, cutting = map(np.random.default_rng, rng_of(position).integers(2**63, size=2))
        codes = contaminated(alignment.codes, species, contamination, copying)
        return replace(
            alignment, codes=fragmented(codes, alignment.alphabet.gap, fragments, cutting)
        )

    return Alignments(alignments.names, damaged)
