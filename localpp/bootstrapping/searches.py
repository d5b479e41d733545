"""A species tree from each replicate, in as many processes as there are cores.

Much of a search is Python, so threads would wait for each other.
"""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import NamedTuple

from localpp.base.arrays import Array
from localpp.base.errors import log
from localpp.base.options import Options
from localpp.base.parallel import progress, silenced, thread_count
from localpp.bootstrapping.replicates import Replicates
from localpp.genes.gene_set import Genes, countable_genes
from localpp.scoring.infer import Search, rooted_if_possible, score_found, searched
from localpp.scoring.table import BranchTable
from localpp.trees.tree import Tree


class Searches(NamedTuple):
    replicates: Replicates
    species: Array  # of each taxon
    names: list[str]
    options: Options
    seed: int
    constraint: Tree | None
    search: Search

    def _genes(self, number: int) -> Genes:
        return countable_genes(
            self.replicates.trees(number), self.species, self.names, self.options
        )

    def run(self, number: int) -> Tree:
        with silenced():  # what is worth saying about the input was said for the main tree
            settings = self.names, self.constraint, self.seed, 1, self.search
            tree, _ = searched(self._genes(number), *settings, is_replicate=True)
            return rooted_if_possible(tree, self.options["outgroup"])[0]

    def scored(self, number: int, tree: Tree) -> BranchTable:
        with silenced():
            options = self.options | {"per_gene": False}
            return score_found(tree, self._genes(number), self.names, options)


_searches: Searches  # of a worker


def _start_worker(searches: Searches) -> None:
    global _searches
    _searches = searches
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends the pool


def _run_in_worker(number: int) -> Tree:
    return _searches.run(number)


@contextmanager
def _mapper(searches: Searches, workers: int) -> Iterator[Callable[[range], Iterator[Tree]]]:
    if workers == 1:
        yield lambda numbers: map(searches.run, numbers)
        return
    # A forked worker shares the trees and the loaded kernels. Other systems cannot fork safely.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(workers, context, _start_worker, (searches,))
    try:
        yield lambda numbers: pool.map(_run_in_worker, numbers)
    except BrokenProcessPool:  # the system ends a process that takes too much
        raise MemoryError from None
    finally:
        pool.shutdown(cancel_futures=True)


def replicate_trees(searches: Searches) -> list[Tree]:
    total, found = len(searches.replicates.chosen), []
    workers = min(total, thread_count(searches.options["threads"]))
    with _mapper(searches, workers) as run_all, progress() as show:
        for done, tree in enumerate(run_all(range(total)), 1):
            found.append(tree)
            status = f"{done:,} of {total:,} bootstrap replicates done"
            if sys.stderr.isatty():
                show(status)
            elif 10 * done // total > 10 * (done - 1) // total:  # a cluster's log gets each tenth
                log.info(status)
    return found
