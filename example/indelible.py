"""An alignment step of the benchmark: unaligned DNA with indels, from INDELible."""

import re
import subprocess
import tempfile
from pathlib import Path

CONTROL = """[TYPE] NUCLEOTIDE 1
[SETTINGS] [randomseed] {seed}
[MODEL] hky [submodel] HKY 4 [statefreq] 0.25 0.25 0.25 0.25 [rates] 0 1 0
  [indelmodel] POW 1.7 50 [indelrate] 0.05
[TREE] gene {tree}
[PARTITIONS] locus [gene hky {sites}]
[EVOLVE] locus 1 out
"""


def sequences(gene_tree: Path, gene_length: int, seed: int) -> str:
    # INDELible cannot read a length with an exponent.
    tree = re.sub(r":([\d.e+-]+)", lambda found: f":{float(found[1]):.12f}", gene_tree.read_text())
    with tempfile.TemporaryDirectory() as folder:
        control = CONTROL.format(seed=seed, tree=tree.strip(), sites=gene_length)
        Path(folder, "control.txt").write_text(control)
        subprocess.run(["indelible"], cwd=folder, stdin=subprocess.DEVNULL, check=True)
        return Path(folder, "out.fas").read_text()
