# The localpp benchmark: snakemake --cores N [--configfile config/paper.yaml]
#
# Each rule runs one module of evaluation/. Its input `task` is a small file with the job's
# settings, and with hashes of the code and the outside files that it uses.

import sys
from pathlib import Path

# In a checkout the packages are beside this file; in a wheel, this file is inside one of them.
home = Path(workflow.basedir)
sys.path.insert(0, str(home if (home / "localpp").is_dir() else home.parent))

from evaluation.storage import layout


report: str(layout.IMPORT_ROOT / "evaluation/report/workflow.rst")


include: layout.RULES / "common.smk"
include: layout.RULES / "simulate.smk"
include: layout.RULES / "estimate.smk"
include: layout.RULES / "infer.smk"
include: layout.RULES / "score.smk"
include: layout.RULES / "measure.smk"
include: layout.RULES / "real_data.smk"
include: layout.RULES / "report.smk"


rule all:
    default_target: True
    input:
        RUN / "report.html",
        RUN / "run.json",


onstart:
    with without_traceback():
        lifecycle.start(plan)
    logger.info("Ready.", extra={"expected_seconds": task_files.mean_seconds, "full_log": log})


onsuccess:
    lifecycle.remove_leftovers(RUN)
    logger.info(lifecycle.closing_message(RUN))
