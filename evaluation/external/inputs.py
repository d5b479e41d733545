"""The files and values behind the placeholders of a user's own method."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from evaluation.settings.external import External
from evaluation.trees.exchange import supermatrix
from evaluation.trees.genes import Genes
from localpp import Alignment, Alignments, TreeSet
from localpp.trees.tree import Tree, newick_lines
from localpp.trees.treeset import name_key


def outgroup_of(true_tree: TreeSet) -> list[str]:
    """The species on the smaller side of its root."""
    truth = Tree.from_set(true_tree)
    return min(map(truth.clade, truth.children[truth.root]), key=len)


def _one_copy_each(
    family: Alignment, species_of: Mapping[str, str], rng: np.random.Generator
) -> Alignment:
    """Drawn at random, since nobody would know the orthologs. Rows are named by their species."""
    rows = {species_of[family.taxa[row]]: row for row in rng.permutation(len(family.taxa))}
    return replace(family.take(list(rows.values())), taxa=list(rows))


def _write_fasta(alignment: Alignment, path: Path) -> Path:
    named = replace(alignment, taxa=list(map(name_key, alignment.taxa)))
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
    copy_rng: np.random.Generator | None  # only where the genes are families

    def _supermatrix(self) -> Alignment:
        """A copy's name means nothing outside its family, so a species' row takes one of each."""
        if self.copy_rng is None:
            return supermatrix(self.alignments(), self.genes.trees.taxa)
        names = (self.species[number] for number in self.genes.species)
        species_of = dict(zip(self.genes.trees.taxa, names, strict=True))
        genes = (_one_copy_each(gene, species_of, self.copy_rng) for gene in self.alignments())
        return supermatrix(genes, self.species)

    def _samples(self) -> dict[str, list[str]]:
        """Each species' leaves, or its row if the program sees only a supermatrix of families."""
        sees_copies = self.external.placeholders & {"genes", "alignments", "alignment_list"}
        if self.copy_rng is None or sees_copies:
            return self.genes.samples(self.species)
        return {name: [name] for name in self.species}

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
        samples = self._samples().items()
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
            return name if self.external.reads_gene_trees else name_key(name)
        if placeholder == "gene_length":
            return round(fmean(alignment.sites for alignment in self.alignments()))
        if placeholder == "alignments":
            self._write_alignments(path := folder / placeholder)
            return path
        if placeholder == "supermatrix":
            return _write_fasta(self._supermatrix(), folder / "supermatrix.fasta")
        is_tree = placeholder in ("genes", "species", "backbone")
        path = folder / (placeholder + (".tre" if is_tree else ".txt"))
        path.write_text(self._text(placeholder, folder), encoding="utf-8")
        return path
