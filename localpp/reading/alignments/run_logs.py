"""What the logs of IQ-TREE, RAxML-NG and RAxML 8 say about a locus's alignment."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.reading.text import Text
from localpp.trees.treeset import TreeSet

_NUMBER = r"(\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)"
_SIZE = re.compile(
    r"(?:Input data:|Alignment has|Loaded alignment with) \d+ (?:sequences with|taxa and) "
    r"(\d+) (?:[\w-]+ )?(?:sites|columns)"
)
_PARTITIONED = re.compile(
    r"taxa with \d+ partitions|Alignment comprises (?!1 )\d+ partitions|\balpha\[1\]"
)
_GAP_PERCENT = re.compile(rf"(?m)^(?:\*+\s+TOTAL|Gaps:)\s+{_NUMBER} ?%")
_SHAPE = re.compile(
    rf"(?m)(?:^Gamma shape alpha:|GAMMA \(.*alpha:|^alpha(?:\[0\])?:) {_NUMBER}(?!.*\(user\))"
)
_INVARIANT = re.compile(
    rf"(?:Proportion of invariable sites|P-inv \(ML\)|invar(?:\[0\])?): {_NUMBER}"
)
_FREE_RATES = re.compile(r"(?:Site proportion and rates|FREE.*weights&rates):(.*)")
_PROTEIN = re.compile(
    r"amino-acid sites|contains protein sequences|DataType: AA"
    r"|Base frequencies \(\w+\):(?: [\d.]+){20}"
)
_CODONS = re.compile(r"Converting to codon sequences|sequences with \d+ codon sites")
# RAxML 8 warns of each pair of identical sequences before it says who it is.
_PROGRAM = re.compile(r"(?s)\A.{0,5000}?(?:IQ-TREE|RAxML)|This is RAxML version")
# The row of one locus, in the log and in the report of `iqtree -S`.
_LOCUS_ROWS = {
    ".log": r"(?m)^\d+\t\w*\t(?:\d+\t){4}[^\t]*\t(.+)$",
    ".iqtree": r"(?m)^ +\d+ +(\S.*?) +[A-Z]+(?:\t\d+){6}$",
}
# RAxML 8 under CAT prints a shape of exactly 1 that it never estimated.
_PLACEHOLDER = "1.000000"
_EVEN_RATES = 20.0  # a shape that stands for no variation


class Record(NamedTuple):
    """Of one locus; None where its file does not say."""

    sites: float | None = None  # of an average sequence, without its gaps
    shape: float | None = None
    is_protein: bool = False
    is_codon: bool = False  # then its tree's lengths are for a codon
    without_data: frozenset[str] = frozenset()  # the keys of such sequences' names


def _shape(log: str) -> float | None:
    """Of the gamma whose variance is that of the model's rates, invariable sites included."""
    log = log.rpartition("Best-fit model")[2]  # before it stand the models that were only tried
    if free := _FREE_RATES.findall(log):
        pairs = [(float(w), float(r)) for w, r in re.findall(rf"\({_NUMBER},{_NUMBER}\)", free[-1])]
        total, mean, square = (sum(w * r**power for w, r in pairs) for power in range(3))
        if not mean:
            return None
        spread = square * total / mean**2
    elif (shapes := _SHAPE.findall(log)) and shapes[-1] != _PLACEHOLDER:
        spread = 1 + 1 / max(float(shapes[-1]), 1e-3)
    elif _INVARIANT.search(log):
        spread = 1
    else:
        return None  # a model without variation does not show that there is none
    invariant = min(float(([0, *_INVARIANT.findall(log)])[-1]), 0.99)
    return 1 / max(spread / (1 - invariant) - 1, 1 / _EVEN_RATES)


def parse_log(text: Text) -> Record | None:
    """None if the text is not such a log."""
    log = text.utf8.decode(errors="replace").replace("\r", "\n")
    if not _PROGRAM.search(log):
        return None
    if _PARTITIONED.search(log):
        raise InputError(
            f"{text.file}: this run had several partitions; give its alignment instead"
        )
    size, gaps = _SIZE.search(log), _GAP_PERCENT.search(log)
    record = Record(None, _shape(log), bool(_PROTEIN.search(log)), bool(_CODONS.search(log)))
    if size is None:
        return None if record.shape is None else record
    filled = 1 - float(gaps[1]) / 100 if gaps else 1
    return record._replace(sites=max(int(size[1]) * filled * (3 if record.is_codon else 1), 1))


def _beside(tree_file: str, suffix: str) -> str:
    """What IQ-TREE wrote beside a file of its trees; empty if there is no such file."""
    path = Path(tree_file)
    if path.suffix not in (".treefile", ".contree") or not path.with_suffix(suffix).is_file():
        return ""
    return path.with_suffix(suffix).read_text(errors="replace")


def used_a_codon_model(trees: TreeSet) -> Array:
    """For each tree, as far as the logs beside its file say."""
    is_codon = np.zeros(len(trees), bool)
    for first, file in trees.files:
        is_codon[first:] = bool(_CODONS.search(_beside(file, ".iqtree") or _beside(file, ".log")))
    return is_codon


def loci_of_run(trees: TreeSet) -> list[str] | None:
    """`iqtree -S` writes its trees without names, in an order that only its logs give."""
    for suffix, row in _LOCUS_ROWS.items() if len(trees.files) == 1 else ():
        if len(names := re.findall(row, _beside(trees.files[0][1], suffix))) == len(trees):
            return names
    return None
