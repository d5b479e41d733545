"""Where the workflow's own files are, and the names by which a finished run is read.

The rules in `evaluation/rules` say which job writes which file.
"""

import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the Snakefile and config/ inside the package; a checkout has them beside it.
_HOME = _PACKAGE if (_PACKAGE / "Snakefile").exists() else _PACKAGE.parent
SNAKEFILE = _HOME / "Snakefile"
CONFIG_FOLDER = _HOME / "config"
PROFILES = CONFIG_FOLDER / "profiles"
RULES = _PACKAGE / "rules"
IMPORT_ROOT = _PACKAGE.parent
# Followed by a module's name, this runs it with this Python and this code.
PYTHON = (sys.executable, "-P", str(IMPORT_ROOT / "localpp_bench.py"))

RESULTS = Path("results")
SCRATCH = Path(".snakemake/localpp")
DOWNLOADS = SCRATCH / "downloads"  # each named by its SHA-256
TASKS = SCRATCH / "tasks"

# Within a run's folder:
BRANCHES = "branches.parquet"
DISTANCES = "distances.parquet"
TABLE = "tables/{name}.tsv"
RECORD = "run.json"
REPORT = "report.html"
WORK = "work"
COMMAND = "work/command.txt"
JOBS = "work/jobs"
CLUSTER_LOGS = "logs/cluster"
CALIBRATED = "calibrated"  # the folder of a real data set's calibration
