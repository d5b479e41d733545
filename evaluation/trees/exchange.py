"""Trees and names in the forms that other programs read and write."""

from collections.abc import Sequence
from dataclasses import replace

from localpp import InputError, TreeSet
from localpp.base.errors import listing
from localpp.genes.gene_set import Genes
from localpp.trees.gene_tree import GeneTree
from localpp.trees.tree import Tree
from localpp.trees.treeset import name_key


def individual_names(species: Sequence[str], individuals: int) -> list[str]:
    """As SimPhy names them: species, gene copy, individual."""
    if individuals == 1:
        return list(species)
    return [f"{name}_0_{number}" for name in species for number in range(individuals)]


def samples_by_species(genes: Genes, species: Sequence[str]) -> dict[str, list[str]]:
    samples: dict[str, list[str]] = {name: [] for name in species}
    for sample, number in zip(genes.trees.taxa, genes.species, strict=True):
        samples[species[number]].append(sample)
    return samples


def on_taxa(trees: TreeSet, taxa: Sequence[str]) -> TreeSet:
    """The last tree that a program wrote, with its leaves numbered as in `taxa`."""
    index = {name_key(name): position for position, name in enumerate(taxa)}
    last = trees.take([len(trees) - 1])
    if differing := index.keys() ^ {name_key(last.taxa[i]) for i in last.nodes if i >= 0}:
        raise InputError(f"its tree lacks or adds the taxa {listing(sorted(differing))}")
    nodes = last.recoded([index.get(name_key(name), 0) for name in last.taxa])
    return replace(last, taxa=tuple(taxa), nodes=nodes)


def newick_lines(trees: TreeSet, digits: int = 8) -> str:
    """The trees with their supports and lengths, one a line. Nine digits keep a float32 whole."""

    def line(index: int) -> str:
        _, lengths, supports = GeneTree.of(trees, index)
        labels = [
            ("" if support != support else f"{support:.{digits}g}")
            + ("" if length != length else f":{length:.{digits}g}")
            for support, length in zip(supports.tolist(), lengths.tolist(), strict=True)
        ]
        return Tree.from_set(trees, index).newick(labels.__getitem__) + "\n"

    return "".join(map(line, range(len(trees))))
