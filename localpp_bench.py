"""Starts `localpp-bench`, and each process of a run, with this very copy of the code.

`evaluation` is a common name. Going through this file finds ours even if the user has another,
and needs no PYTHONPATH, which the user's own programs would inherit.
"""

import atexit
import gc
import runpy
import sys
from pathlib import Path


def run(module: str = "evaluation.cli") -> None:
    sys.path.insert(0, str(Path(__file__).parent))
    atexit.register(gc.freeze)  # collecting what Numba and pandas import takes 0.3 s, for nothing
    runpy.run_module(module, run_name="__main__")


if __name__ == "__main__":
    run(sys.argv.pop(1))
