"""Where the workflow's files are: its own, and those of a run under results/<run>/."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the Snakefile and config/ inside the package; a checkout has them beside it.
_HOME = _PACKAGE if (_PACKAGE / "Snakefile").exists() else _PACKAGE.parent
SNAKEFILE = _HOME / "Snakefile"
CONFIG_FOLDER = _HOME / "config"
RULES = _PACKAGE / "rules"
IMPORT_ROOT = _PACKAGE.parent

MODEL_TREE = "work/model_tree.tre"
COMMAND = "work/command.txt"
_BATCH = "work/{experiment}/{condition}/{replicates}"
TRUTH = _BATCH + "/truth.npz"
GENE_TREES = _BATCH + "/genes/{treatment}/{part}.npz"
SPECIES_TREES = _BATCH + "/species/{treatment}/{method}.npz"
BOOTSTRAP_TREES = _BATCH + "/bootstrap/{treatment}/{resampling}.npz"
BATCH_BRANCHES = _BATCH + "/branches.parquet"
BATCH_DISTANCES = _BATCH + "/distances.parquet"
ALIGNMENT = "alignments/{experiment}/{condition}/{treatment}/{replicate}/{gene}.fasta"

BRANCHES = "branches.parquet"
DISTANCES = "distances.parquet"
TABLE = "tables/{name}.tsv"
FIGURE = "figures/{name}.{format}"
FIGURE_FORMATS = ("png", "pdf")
REAL_DATA = "real_data/{name}"
RECORD = "run.json"
REPORT = "report.html"
