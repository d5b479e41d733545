import logging
from pathlib import Path

import numpy as np
import pytest

TAXA = ["Aus_bus", "Cus_dus", "Eus_fus", "Gus_hus", "Ius_jus"]


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    caplog.set_level(logging.INFO, "localpp")


def locus(seed, sites=120, letters="ACGT"):
    """Related sequences, by name."""
    rng = np.random.default_rng(seed)
    root, others = rng.choice(list(letters), sites), rng.choice(list(letters), (len(TAXA), sites))
    rows = np.where(rng.random(others.shape) < 0.1, others, root)
    return dict(zip(TAXA, map("".join, rows), strict=True))


def cut(rows, sites):
    return {name: row[sites] for name, row in rows.items()}


def joined(loci):
    return {name: "".join(rows[name] for rows in loci) for name in TAXA}


def fasta(rows):
    return "".join(f">{name}\n{row}\n" for name, row in rows.items())


def nexus(rows, sets=""):
    body = "".join(f"{name} {row}\n" for name, row in rows.items())
    size = f"ntax={len(rows)} nchar={len(rows[TAXA[0]])}"
    return f"#NEXUS\nbegin data; dimensions {size};\nmatrix\n{body};\nend;\nbegin sets;{sets}end;\n"


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content if isinstance(content, str) else fasta(content))
    return path


def rows_of(alignment):
    letters = alignment.alphabet.decode(alignment.codes)
    return {name: row.tobytes().decode() for name, row in zip(alignment.taxa, letters, strict=True)}


def contents(alignments):
    return {alignment.name: rows_of(alignment) for alignment in alignments}
