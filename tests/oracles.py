"""Slow and plain versions of what localpp computes. Trees are nested tuples of names."""

import io
from itertools import combinations, product
from pathlib import Path

import dendropy
import numpy as np

import localpp

DATA = Path(__file__).parent / "data"


def random_tree(names, rng, polytomies=0.0):
    pool = list(names)
    while len(pool) > 1:
        count = 2
        while count < len(pool) and rng.random() < polytomies:
            count += 1
        pool.append(tuple(pool.pop(rng.integers(len(pool))) for _ in range(count)))
    return pool[0]


def random_genes(names, count, rng, polytomies=0.25, missing=0.2):
    """The first gene is complete, so that every taxon occurs."""
    kept = [names] + [[n for n in names if rng.random() >= missing] for _ in range(count - 1)]
    return [random_tree(taxa, rng, polytomies) for taxa in kept if len(taxa) >= 4]


def newick(tree, label=lambda clade: ""):
    def text(node):
        return node if isinstance(node, str) else f"({','.join(map(text, node))}){label(node)}"

    return text(tree) + ";"


def read(*trees):
    texts = (tree if isinstance(tree, str) else newick(tree) for tree in trees)
    return localpp.read_trees(io.StringIO("\n".join(texts)))


def leaves(tree):
    return frozenset([tree]) if isinstance(tree, str) else frozenset().union(*map(leaves, tree))


def clades(tree):
    return [] if isinstance(tree, str) else [leaves(tree), *(c for t in tree for c in clades(t))]


def separating(gene_clades, pair, other):
    pair, other = set(pair), set(other)
    return [
        c for c in gene_clades if (pair <= c and not other & c) or (other <= c and not pair & c)
    ]


def pairings(left, right, sister, other):
    """Topologies 1, 2 and 3."""
    return [
        ((left, right), (sister, other)),
        ((right, sister), (left, other)),
        ((left, sister), (right, other)),
    ]


def brute_counts(gene, groups, weight=bool):
    """A gene's quartets with each topology around a branch, and all its quartets there."""
    gene_clades, present = clades(gene), leaves(gene)
    quartets = list(product(*(sorted(present & set(group)) for group in groups)))
    counts = np.zeros(3)
    for quartet in quartets:
        counts += [weight(separating(gene_clades, *sides)) for sides in pairings(*quartet)]
    return counts, len(quartets)


def paper_counts(gene, groups):
    """The paper's algorithm: a walk of the gene tree that counts each quartet at its two nodes."""
    totals = np.array([len(leaves(gene) & set(group)) for group in groups])
    counts = np.zeros(3)

    def walk(node):
        if isinstance(node, str):
            return np.array([node in group for group in groups], int)
        sides = [walk(child) for child in node]
        below = sum(sides)
        sides.append(totals - below)
        for topology, both in enumerate(pairings(*range(4))):
            for (a, b), (c, d) in (both, both[::-1]):
                for i, j, k in product(range(len(sides)), repeat=3):
                    if len({i, j, k}) == 3:
                        counts[topology] += (
                            sides[i][a] * sides[j][b] * sides[k][c] * sides[k][d] / 2
                        )
        return below

    walk(gene)
    return counts


def resolved_quartets(tree):
    tree_clades = clades(tree)
    return {
        frozenset(map(frozenset, sides))
        for quartet in combinations(sorted(leaves(tree)), 4)
        for sides in pairings(*quartet)
        if separating(tree_clades, *sides)
    }


def all_rooted_trees(names):
    def insertions(tree, name):
        yield (tree, name)
        if not isinstance(tree, str):
            yield from ((grown, tree[1]) for grown in insertions(tree[0], name))
            yield from ((tree[0], grown) for grown in insertions(tree[1], name))

    trees = [names[0]]
    for name in names[1:]:
        trees = [grown for tree in trees for grown in insertions(tree, name)]
    return trees


def parsed(text, namespace=None):
    """By DendroPy, which shares no code with localpp's reader."""
    options = {"preserve_underscores": True, "taxon_namespace": namespace}
    return dendropy.Tree.get(data=text, schema="newick", **options)


def by_split(text):
    """The label and length of each branch of a Newick tree, by the side without the first taxon."""
    tree = parsed(text)
    everyone = frozenset(leaf.taxon.label.replace(" ", "_") for leaf in tree.leaf_nodes())
    found = {}
    for node in tree.postorder_node_iter():
        if node.parent_node and (node.label or node.edge.length is not None):
            side = frozenset(leaf.taxon.label.replace(" ", "_") for leaf in node.leaf_nodes())
            found[everyone - side if min(everyone) in side else side] = node.label, node.edge.length
    return found


def fields(label):
    return {k: float(v) for k, v in (part.split("=") for part in label.strip("[]").split(";"))}


def weighted_genes(genes, rng):
    """Newick with random supports and lengths, and each gene's {clade: (support, length)}."""
    texts, branches = [], []
    for gene in genes:
        # A root with two children would give one branch two supports.
        while len(gene) == 2:
            inner = 0 if isinstance(gene[1], str) else 1
            gene = (gene[1 - inner], *gene[inner])
        sides = clades(gene)[1:] + [frozenset([name]) for name in sorted(leaves(gene))]
        own = {side: (int(rng.integers(101)), round(rng.exponential(0.2), 4)) for side in sides}

        def text(node, own=own):
            support, length = own[leaves(node)]
            name = node if isinstance(node, str) else f"({','.join(map(text, node))}){support}"
            return f"{name}:{length}"

        texts.append(f"({','.join(map(text, gene))});")
        branches.append(own)
    return texts, branches


def quartet_weight(branches, pair, other, weight):
    """Zhang and Mirarab's (2022) weight of pair|other in a gene; 0 if the gene does not show it."""
    middle = separating(branches, pair, other)
    outer = [side for side in branches if len(side & {*pair, *other}) in (1, 3)]
    support = 1 - np.prod([1 - branches[side][0] / 100 for side in middle])
    decay = np.exp(-sum(branches[side][1] for side in outer))
    shown = bool(middle)
    return {"none": shown, "support": support, "length": shown * decay}.get(weight, support * decay)
