# The localpp benchmark: snakemake --cores N [--configfile config/paper.yaml]

import sys
from pathlib import Path

# In a checkout the packages are beside this file; in a wheel, this file is inside one of them.
home = Path(workflow.basedir)
sys.path.insert(0, str(home if (home / "localpp").is_dir() else home.parent))

from evaluation import layout


include: layout.RULES / "common.smk"
include: layout.RULES / "trees.smk"
include: layout.RULES / "measures.smk"
include: layout.RULES / "report.smk"


rule all:
    default_target: True
    input:
        page_step.output,


onstart:
    plainly(lifecycle.start, plan)


onsuccess:
    print(lifecycle.closing_message(plan), file=sys.stderr)
