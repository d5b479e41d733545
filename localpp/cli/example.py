"""`localpp example`: the packaged data, laid out as a study's would be."""

from pathlib import Path

from localpp.base.errors import InputError, log
from localpp.reading.text import read_texts


def _data_folder() -> Path:
    """A wheel carries it inside the package; a checkout has it beside."""
    package = Path(__file__).parents[1]
    return package / "example" if (package / "example").is_dir() else package.parent / "example"


def write_example(folder: Path) -> None:
    data = _data_folder()
    loci, genes, species = folder / "loci", folder / "genes", folder / "species.tre"
    short_loci = folder / "short-loci.tre"  # with much gene tree error, to calibrate
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file; name a folder")
    for path in (loci, genes, species, short_loci):
        if path.exists() or path.is_symlink():
            raise InputError(
                f"{path}: this exists, and will not be overwritten; name another folder"
            )
    loci.mkdir(parents=True)
    for text in read_texts(data / "loci.tar.xz"):
        (loci / Path(text.file).name).write_bytes(text.utf8)
    genes.mkdir()
    trees = (data / "genes.tre").read_bytes().splitlines(keepends=True)
    for number, tree in enumerate(trees, 1):
        (genes / f"locus{number:03}.tre").write_bytes(tree)
    for path in (species, short_loci):
        path.write_bytes((data / path.name).read_bytes())
    log.info(
        f"wrote {len(trees)} simulated loci: their alignments to {loci}, gene trees to {genes}, "
        f"and species tree to {species}"
    )
