"""Pairing gene trees with what is known of their loci, by name or else by order."""

from collections import Counter
from collections.abc import Sequence

from localpp.base.errors import InputError, counted, listing, log
from localpp.reading.alignments.names import locus_names
from localpp.reading.alignments.run_logs import loci_of_run
from localpp.trees.treeset import TreeSet


def in_order(trees: TreeSet, entries: int, source: str) -> list[int]:
    if entries != len(trees):
        raise InputError(
            f"{source}: it has {counted(entries, 'value')} for {counted(len(trees), 'gene tree')}"
        )
    return list(range(entries))


def paired(trees: TreeSet, names: Sequence[str], source: str) -> list[int]:
    """For each tree, the position of its locus among `names`."""
    if tuple(names) == trees.names:
        return list(range(len(trees)))
    loci, wanted = locus_names(names), locus_names(loci_of_run(trees) or trees.names)
    if repeated := [name for name, count in Counter(loci).items() if count > 1]:
        raise InputError(f"{source}: {repeated[0]} stands in it more than once")
    positions = {name: position for position, name in enumerate(loci)}
    absent = [name for name in wanted if name not in positions]
    if not absent:
        return [positions[name] for name in wanted]
    are_unnamed = wanted == [str(number + 1) for number in range(len(trees))]
    if len(loci) == len(trees) and (are_unnamed or len(absent) == len(trees)):
        log.warning(
            f"{source}: its names are not those of the gene trees, so the trees were taken to be "
            f"in this order: {listing(loci, 3)}"
        )
        return list(range(len(loci)))
    if are_unnamed:
        raise InputError(
            f"{source}: it has {counted(len(loci), 'locus', 'loci')} for "
            f"{counted(len(trees), 'gene tree')}, which have no names to pair them by"
        )
    raise InputError(
        f"{source}: it has nothing for {listing(absent, 3)}; its loci are {listing(loci, 3)}"
    )
