# The localpp benchmark: snakemake --cores N [--configfile config/paper.yaml]
#
# Each rule's job calls `run` in the module named above the rule, with the rule's named files as
# arguments. The input `changed` counts only when the job's settings, code or files are no longer
# those that it last ran with; see evaluation/workflow/freshness.py.

import sys
from pathlib import Path

# In a checkout the packages are beside this file; in a wheel, this file is inside one of them.
home = Path(workflow.basedir)
sys.path.insert(0, str(home if (home / "localpp").is_dir() else home.parent))

from evaluation.storage import layout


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
    plainly(lifecycle.start, plan, engine)
    expected = steps.expected_seconds(engine.jobs_to_run)
    full_log = os.path.relpath(log[0]) if log else "not kept"
    logger.info("Ready.", extra={"expected_seconds": expected, "full_log": full_log})


onsuccess:
    remove_leftovers(plan.folder)
    logger.info(lifecycle.closing_message(plan.folder))
