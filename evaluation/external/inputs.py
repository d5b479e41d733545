"""The files behind the placeholders of a user's own method."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from evaluation.trees.exchange import newick_lines, supermatrix
from evaluation.trees.genes import Genes
from localpp import Alignment, Alignments, TreeSet
from localpp.trees.tree import Tree
from localpp.trees.treeset import name_key


class Inputs(NamedTuple):
    """What may be given to a method that makes or scores a species tree."""

    genes: Genes
    species: Sequence[str]
    alignments: Callable[[], Alignments]
    tree: TreeSet | None  # the one to score, or the backbone

    def _fasta(self, alignment: Alignment) -> bytes:
        return replace(alignment, taxa=list(map(name_key, alignment.taxa))).to_fasta().encode()

    def _text(self, placeholder: str) -> str:
        samples = self.genes.samples(self.species).items()
        if placeholder == "mapping":
            return "".join(f"{one}\t{name}\n" for name, own in samples for one in own)
        if placeholder == "astral_mapping":
            return "".join(f"{name}:{','.join(own)}\n" for name, own in samples)
        if placeholder == "genes":
            return newick_lines(self.genes.trees)
        assert self.tree is not None
        return Tree.from_set(self.tree).newick() + "\n"

    def write(self, placeholder: str, folder: Path) -> Path:
        if placeholder == "alignments":
            (path := folder / placeholder).mkdir()
            digits = len(str(len(self.genes.trees)))
            for number, alignment in enumerate(self.alignments(), 1):
                (path / f"{number:0{digits}}.fasta").write_bytes(self._fasta(alignment))
        elif placeholder == "supermatrix":
            joined = supermatrix(self.alignments(), self.genes.trees.taxa)
            (path := folder / "supermatrix.fasta").write_bytes(self._fasta(joined))
        else:
            path = folder / (placeholder + (".txt" if "mapping" in placeholder else ".tre"))
            path.write_text(self._text(placeholder), encoding="utf-8")
        return path
