"""Leaves whose names hold more than a species: a gene's id, or an aligner's mark."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from localpp.base.errors import InputError, listing, log
from localpp.reading.alignments.names import REVERSED_MARK
from localpp.reading.trees.repeats import repeated_leaves
from localpp.trees.treeset import TreeSet, name_key

_TREES_TO_GUESS_FROM = 30
# What each program puts after a sample's first copy and after its second, and a pattern for both.
_MARKS_OF_COPIES = (
    ("HybPiper", ".main", (".0", ".1"), r"^(.+?)(?:[.]main|[.][0-9]+)?$"),
    ("Captus", "__00", ("__01",), r"^(.+?)(?:__[0-9]+)?$"),
)
_GUESSES = [
    guess.replace("S", separator)
    for separator in ("@", "[|]", "#", "[.]", "-", "_")
    for guess in ("^(.+?)S", "^(.+)S", "^(.+?S.+?)S", "S(.+)$", "^.+S(.+)$")
] + ["^(.+)_[NXY]P_"]  # RefSeq's proteins, after a name of any number of words


def renamed(trees: TreeSet, names: Sequence[str]) -> TreeSet:
    """Taxa that are given one name become one."""
    first: dict[str, tuple[int, str]] = {}
    index = [first.setdefault(name_key(name), (len(first), name))[0] for name in names]
    taxa = tuple(name for _, name in first.values())
    return replace(trees, taxa=taxa, nodes=trees.recoded(index))


def without_reversed_marks(trees: TreeSet, species: Collection[str]) -> TreeSet:
    """`species` are names that are meant as they stand."""
    marked = [n for n in trees.taxa if n.startswith(REVERSED_MARK) and n not in species]
    if not marked:
        return trees
    log.info(f"dropped MAFFT's prefix for reversed sequences from {listing(marked)}")
    plain = {name: name.removeprefix(REVERSED_MARK) or name for name in marked}
    return renamed(trees, [plain.get(name, name) for name in trees.taxa])


def compiled_pattern(pattern: str) -> re.Pattern[str]:
    try:
        compiled = re.compile(pattern)
    except re.error as error:
        raise InputError(f"the species pattern {pattern!r} is not valid: {error}") from None
    if compiled.groups != 1:
        raise InputError(
            f"the species pattern {pattern!r} needs one pair of brackets around the species, "
            "as in '^(.+?)@'"
        )
    return compiled


def species_in(name: str, pattern: re.Pattern[str]) -> str | None:
    found = pattern.search(name)
    return found[1] if found and found[1] else None


def species_by_pattern(trees: TreeSet, pattern: str) -> list[str]:
    """Each taxon's species. A name that the pattern does not fit is a species itself."""
    compiled = compiled_pattern(pattern)
    found = [species_in(name, compiled) for name in trees.taxa]
    unfit = [name for name, species in zip(trees.taxa, found, strict=True) if not species]
    if len(unfit) == len(found):
        raise InputError(
            f"the species pattern {pattern!r} fits no leaf, such as {listing(unfit, 2)}"
        )
    if unfit:
        log.warning(f"the species pattern does not fit, so taken to be species: {listing(unfit)}")
    return [species or name for name, species in zip(trees.taxa, found, strict=True)]


def names_are_of_genes(trees: TreeSet) -> bool:
    """Whether nearly every leaf is in one tree only, as species could not be."""
    trees_with = np.bincount(trees.nodes[trees.nodes >= 0], minlength=1)
    has_rivals = np.diff(trees.offsets).max() < 0.7 * len(trees.nodes)
    return bool(has_rivals and (trees_with == 1).mean() > 0.9)


def _guessed_pattern(trees: TreeSet) -> str | None:
    """The usual pattern that leaves the fewest species, and the fewest copies in one tree.

    A last word that all its species share is part of the ids, as XP is in Homo_sapiens_XP_5.1.
    """
    some = trees.first(min(len(trees), _TREES_TO_GUESS_FROM))
    spans = (some.nodes[some.span(tree)] for tree in range(len(some)))
    genes = [[trees.taxa[code] for code in nodes[nodes >= 0]] for nodes in spans]
    leaves = sum(map(len, genes))

    def cost(guess: str) -> float:
        pattern = re.compile(guess)
        species = [{species_in(name, pattern) or name for name in gene} for gene in genes]
        names = set().union(*species)
        last_words = {re.split(r"[\W_]", name)[-1] for name in names}
        return len(names) + leaves - sum(map(len, species)) + 0.5 * (len(last_words) == 1)

    best = min(_GUESSES, key=cost)
    return best if cost(best) < 0.75 * leaves else None


def gene_ids_error(trees: TreeSet) -> InputError:
    name, pattern = trees.taxa[0], _guessed_pattern(trees)
    advice = "--species-pattern takes the species from each name, and -a from a file"
    if pattern:
        compiled = re.compile(pattern)
        species = [species_in(leaf, compiled) or leaf for leaf in trees.taxa]
        advice = f"--species-pattern '{pattern}' would read {name} as {species[0]}"
        if (repeated_leaves(renamed(trees, species)) >= 0).any():
            advice += ". Some species then have several copies, which need --families"
    return InputError(
        f"{trees.place(0)}: the {len(trees):,} trees have {len(trees.taxa):,} leaf names and share "
        f"almost none, so names such as {name} seem to hold the ids of genes. {advice}"
    )


def refuse_marked_paralogs(trees: TreeSet, species: Collection[str]) -> None:
    """Such as NAME.main and NAME.0, which would pass for species."""
    names = set(trees.taxa)
    for (taxon, name), marks in product(enumerate(trees.taxa), _MARKS_OF_COPIES):
        program, first, others, pattern = marks
        if not name.endswith(first) or name_key(name) in species:
            continue
        sample = name.removesuffix(first)
        if copies := names & {sample + other for other in others}:
            raise InputError(
                f"{trees.place(trees.first_tree_with(taxon))}: {name} and {min(copies)} look like "
                f"{program}'s paralogs of {sample}, not species. To read them as gene "
                f"families without a sample sheet, give --families --species-pattern '{pattern}'"
            )


def by_species(trees: TreeSet, species: Sequence[str]) -> TreeSet | None:
    """The trees with species for leaves; None if the leaves are individuals that share species."""
    merged = renamed(trees, species)
    has_copies = (repeated_leaves(merged) >= 0).any()
    return None if has_copies and not names_are_of_genes(trees) else merged
