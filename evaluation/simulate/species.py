"""Yule and birth-death species trees."""

import math

import numpy as np

from evaluation.trees.arrays import Array
from localpp import TreeSet
from localpp.trees.gene_tree import binary_postorder


def speciation_ages(
    taxa: int, birth: float, death: float, height: float | None, rng: np.random.Generator
) -> Array:
    """The ages of a reconstructed tree's nodes, youngest first (Gernhard 2008).

    Given the oldest age, the others are independent. Without `height`, the origin has a flat prior.
    """
    growth = birth - death
    if height is None:
        quantiles = rng.random() ** (1 / taxa) * rng.random(taxa - 1)
    else:
        decay = math.exp(-growth * height)
        quantiles = birth * (1 - decay) / (birth - death * decay) * rng.random(taxa - 2)
    ages = np.sort(np.log1p(growth * quantiles / (birth * (1 - quantiles))) / growth)
    return ages if height is None else np.append(ages, height)


def birth_death_tree(
    taxa: int,
    birth: float,
    death: float,
    height: float | None,
    population: float,
    rng: np.random.Generator,
) -> TreeSet:
    """In coalescent units, from rates and a height in generations.

    An outgroup is added as the last taxon, and joins at twice the ingroup's age.
    """
    leaves = taxa + 1
    ingroup = speciation_ages(taxa, birth, death, height, rng)
    ages = np.concatenate([np.zeros(leaves), ingroup, [2 * ingroup[-1]]]) / population
    children, root = np.full((len(ages), 2), -1), len(ages) - 1
    lineages = list(range(taxa))
    for node in range(leaves, root):
        children[node] = [lineages.pop(rng.integers(len(lineages))) for _ in range(2)]
        lineages.append(node)
    children[root] = root - 1, taxa
    lengths = np.full(len(ages), np.nan)
    lengths[children[leaves:]] = ages[leaves:, None] - ages[children[leaves:]]
    order = binary_postorder(children, root)
    names = [*(f"t{number}" for number in range(1, leaves)), "outgroup"]
    return TreeSet.from_arrays(names, np.where(order < leaves, order, -2), lengths=lengths[order])
