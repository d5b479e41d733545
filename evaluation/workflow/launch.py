"""Snakemake's own command, with our progress."""

import io
import re
import signal
import sys
from contextlib import redirect_stderr
from types import FrameType
from typing import Any

from snakemake import cli
from snakemake.exceptions import print_exception
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from evaluation.workflow import progress
from evaluation.workflow.resources import with_names_quoted

FULL_LOG = "--full-log"


def _interrupt_once(_number: int, _frame: FrameType | None) -> None:
    """A second interrupt would cut short the cancelling of cluster jobs."""
    signal.signal(signal.SIGINT, lambda *_: None)
    progress.is_interrupted.set()
    raise KeyboardInterrupt


def _parsed(argv: list[str]) -> tuple[Any, Any]:
    said = io.StringIO()
    try:
        with redirect_stderr(said):
            parser, options = cli.parse_args(argv)
    finally:
        sys.stderr.write(re.sub(r"(?m)^Using .*profile.*\n", "", said.getvalue()))
    return parser, options


def main(argv: list[str]) -> int:
    signal.signal(signal.SIGINT, _interrupt_once)
    LoggerPluginRegistry().register_plugin("snakemake_logger_plugin_localpp", progress)
    try:
        parser, options = _parsed([with_names_quoted(word) for word in argv if word != FULL_LOG])
        asks_for_own_output = (
            options.dryrun or options.verbose or options.printshellcmds or options.report
        ) or options.quiet is not None
        if FULL_LOG not in argv and not asks_for_own_output and not options.logger:
            options.logger = ["localpp"]
        if options.executor in (None, "local"):
            # The limit is for a cluster's queue. It leaves a timer ticking for every finished job,
            # which together take a tenth of a core.
            options.max_jobs_per_timespan = None
        return 0 if cli.args_to_api(options, parser) else 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except Exception as error:
        print_exception(error)
        return 1
