"""`localpp example`: the packaged data, laid out as a study's would be."""

from importlib.resources import files
from pathlib import Path

from localpp.errors import InputError, log


def write_example(folder: Path) -> None:
    data = files("localpp") / "example_data"
    genes, species = folder / "genes", folder / "species.tre"
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file; name a folder")
    for path in (genes, species):
        if path.exists() or path.is_symlink():
            raise InputError(
                f"{path}: this exists, and will not be overwritten; name another folder"
            )
    genes.mkdir(parents=True)
    trees = (data / "genes.tre").read_bytes().splitlines(keepends=True)
    for number, tree in enumerate(trees, 1):
        (genes / f"locus{number:03}.tre").write_bytes(tree)
    species.write_bytes((data / "species.tre").read_bytes())
    log.info(
        f"wrote {len(trees)} simulated gene trees to {genes}, and their species tree to {species}"
    )
