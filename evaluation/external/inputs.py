"""The files and values behind the placeholders of a user's own method."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from evaluation.settings.external import External
from evaluation.trees.exchange import supermatrix, underscored
from evaluation.trees.genes import Genes
from localpp import Alignment, Alignments, TreeSet
from localpp.trees.tree import Tree, newick_lines


def outgroup_of(true_tree: TreeSet) -> list[str]:
    """The species on the smaller side of its root."""
    truth = Tree.from_set(true_tree)
    return min(map(truth.clade, truth.children[truth.root]), key=len)


def _write_fasta(alignment: Alignment, path: Path) -> Path:
    named = replace(alignment, taxa=list(map(underscored, alignment.taxa)))
    path.write_bytes(named.to_fasta().encode())
    return path


class Inputs(NamedTuple):
    """What may be given to a method that makes or scores a species tree."""

    external: External
    genes: Genes
    species: Sequence[str]
    outgroup: Sequence[str]
    alignments: Callable[[], Alignments]
    tree: TreeSet | None  # the one to score, or the backbone

    def _write_alignments(self, folder: Path) -> list[Path]:
        folder.mkdir()
        alignments = self.alignments()
        digits = len(str(len(alignments)))
        return [
            _write_fasta(alignment, folder / f"{number:0{digits}}.fasta")
            for number, alignment in enumerate(alignments, 1)
        ]

    def _partitions(self) -> Iterator[str]:
        """In RAxML's format, which gives a protein's model in the place of its type."""
        end = 0
        for number, alignment in enumerate(self.alignments(), 1):
            start, end = end + 1, end + alignment.sites
            model = "DNA" if alignment.alphabet.states == 4 else "LG"
            yield f"{model}, gene{number} = {start}-{end}\n"

    def _text(self, placeholder: str, folder: Path) -> str:
        samples = self.genes.samples(self.species).items()
        if placeholder == "mapping":
            return "".join(f"{one}\t{name}\n" for name, own in samples for one in own)
        if placeholder == "astral_mapping":
            return "".join(f"{name}:{','.join(own)}\n" for name, own in samples)
        if placeholder == "alignment_list":
            return "".join(f"{path}\n" for path in self._write_alignments(folder / "listed"))
        if placeholder == "partitions":
            return "".join(self._partitions())
        if placeholder == "genes":
            return newick_lines(self.genes.trees)
        assert self.tree is not None
        return Tree.from_set(self.tree).newick() + "\n"

    def value_of(self, placeholder: str, folder: Path) -> Path | str | int:
        if placeholder == "outgroup":
            name = min(self.outgroup)  # Newick can quote a space, and FASTA cannot
            return name if self.external.reads_gene_trees else underscored(name)
        if placeholder == "gene_length":
            return round(fmean(alignment.sites for alignment in self.alignments()))
        if placeholder == "alignments":
            self._write_alignments(path := folder / placeholder)
            return path
        if placeholder == "supermatrix":
            joined = supermatrix(self.alignments(), self.genes.trees.taxa)
            return _write_fasta(joined, folder / "supermatrix.fasta")
        is_tree = placeholder in ("genes", "species", "backbone")
        path = folder / (placeholder + (".tre" if is_tree else ".txt"))
        path.write_text(self._text(placeholder, folder), encoding="utf-8")
        return path
