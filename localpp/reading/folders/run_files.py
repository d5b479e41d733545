"""Which of the files that a gene tree program leaves behind holds each locus's tree.

Files are told apart by their names, which IQ-TREE, RAxML-NG, ParGenes, RAxML 8, MrBayes and PhyML
make from the name of the run.
"""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from localpp.base.errors import counted, listing, log

PACKING_SUFFIXES = re.compile(r"\.(?:gz|bz2|xz|zst)$")
TREE_SUFFIXES = re.compile(r"(?i)\.(?:tre|trees?|treefile|nwk|newick|contree)(?:\.\w+)?$")

# In each list `*` is the run's name, and a file is preferred to those after it.
_RESULTS = (
    *("*.suptree", "*.treefile", "*.contree"),
    *("*.support.raxml.support", "*.support.tbe.raxml.support"),  # ParGenes
    *(f"*.raxml.support{metric}" for metric in ("", "FBP", "RBS", "TBE", "SH", "EBG", "PBS", "PS")),
    "*.raxml.bestTree",
    *("*.raxml.bestTreeCollapsed", "*.raxml.consensusTreeMR", "*.raxml.consensusTreeMRE"),
    *("RAxML_bipartitions.*", "RAxML_bipartitionsBranchLabels.*", "RAxML_fastTreeSH_Support.*"),
    *("RAxML_bestTree.*", "RAxML_fastTree.*", "RAxML_result.*"),
    *("*.con.tre", "*.con", "*_phyml_tree.txt", "*_phyml_tree"),
)
_SAMPLES = (
    *("*.ufboot", "*.boottrees", "*.raxml.bootstraps", "RAxML_bootstrap.*"),
    *("*.t", "*.trprobs", "*_phyml_boot_trees.txt"),
)
_DRAFTS = ("*.bionj", "*.parstree", "*.raxml.startTree", "RAxML_parsimonyTree.*")
_TREE_FILES = (*_RESULTS, *_SAMPLES, *_DRAFTS)
_ONE_OF_SEVERAL_RUNS = re.compile(r"\.(?:RUN\.|PARTITION\.|run)\d+$")
# IQ-TREE names a summary after the file of trees that it summarises.
_SUMMARISED = re.compile(r"\.(?:boottrees|ufboot|treefile)$")
# Logs, reports and checkpoints, some of which quote trees.
_LOGS = re.compile(
    r"(?i).*\.(?:log|err|iqtree|ckp~?|mldist|model|sh|py|r|md|raxml\.(?:mlTrees|rba|bestModel|\w+\.TMP))"
    r"|RAxML_(?:info|log|checkpoint)\..*|.*_phyml_\w*stats.*|slurm-\d+\.out|nohup\.out|readme.*"
)


class _TreeFile(NamedTuple):
    locus: str  # with its folder
    rank: int  # in _TREE_FILES


def _split(path: str) -> tuple[str, str]:
    return os.path.split(PACKING_SUFFIXES.sub("", path))


def _identify(path: str) -> _TreeFile | None:
    folder, name = _split(path)
    for rank, pattern in enumerate(_TREE_FILES):
        start, _, end = pattern.partition("*")
        if len(name) >= len(pattern) and name.startswith(start) and name.endswith(end):
            run = name.removeprefix(start).removesuffix(end)
            if pattern in ("*.t", "RAxML_result.*", "RAxML_parsimonyTree.*"):
                run = _ONE_OF_SEVERAL_RUNS.sub("", run)
            return _TreeFile(os.path.join(folder, _SUMMARISED.sub("", run)), rank)
    return None


def holds_replicates(path: str) -> bool:
    """Whether a file's name says that it has many trees of one gene."""
    file = _identify(path)
    return file is not None and _TREE_FILES[file.rank] in _SAMPLES


def is_log(path: str) -> bool:
    return bool(_LOGS.fullmatch(_split(path)[1]))


def _name_pattern(path: str) -> str:
    if file := _identify(path):
        return _TREE_FILES[file.rank]
    name = _split(path)[1]
    if name.startswith("RAxML_"):
        return name.partition(".")[0] + ".*"
    return "*" + extension if (extension := os.path.splitext(name)[1]) else name


def _is_named_after(path: str, loci: set[str]) -> bool:
    folder, name = _split(path)
    if name.startswith("RAxML_"):
        name = name.partition(".")[2]
    parts = name.split(".")
    return any(os.path.join(folder, ".".join(parts[: n + 1])) in loci for n in range(len(parts)))


def one_for_each_locus(paths: Sequence[str]) -> list[str]:
    """The files to read. What is left out is reported."""
    known = {path: file for path in paths if (file := _identify(path))}
    others = [p for p in paths if p not in known and not is_log(p)]
    ranks = defaultdict(list)
    for file in known.values():
        ranks[file.locus].append(file.rank)
    finished = {locus for locus, own in ranks.items() if min(own) < len(_RESULTS)}
    plain = [p for p in others if TREE_SUFFIXES.search(p)]
    # Replicates and starting trees are what was meant only if most loci have nothing better.
    loci = finished if finished or 2 * len(plain) > len(ranks) else set(ranks)
    best = [p for p, (locus, rank) in known.items() if locus in loci and rank == min(ranks[locus])]
    chosen = set({known[path].locus: path for path in best}.values() if finished else best)
    chosen.update(p for p in others if not _is_named_after(p, loci))
    if not chosen:
        return list(paths)
    if left_out := Counter(_name_pattern(path) for path in paths if path not in chosen):
        tallies = [f"{pattern} ({count:,})" for pattern, count in left_out.most_common()]
        log.info(
            f"left out {counted(left_out.total(), 'file')} besides each locus's tree: "
            + listing(tallies, 12)
        )
    named = loci | {TREE_SUFFIXES.sub("", path) for path in plain}
    if unfinished := [locus for locus in ranks if not _is_named_after(locus, named)]:
        log.warning(
            f"found replicates or a starting tree, but no result, for {listing(unfinished)}"
        )
    return [path for path in paths if path in chosen]
