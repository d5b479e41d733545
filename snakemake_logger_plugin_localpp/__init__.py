"""`snakemake --logger localpp`: progress in place of the log, and a failure in a few lines.

Snakemake finds this package by its name, and imports it for any workflow. So it imports nothing
else of ours.
"""

import logging
import os
import re
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

is_interrupted = threading.Event()  # jobs that fail after that are no news
_PIPED_STEPS = 10
_MOST_MESSAGES = 10
_CAUSE_LINES = 25
# Snakemake's own words on a failed job, which the job's log says better.
_REDUNDANT = re.compile(
    r"RuleException|CalledProcessError|At least one job did not complete|Exiting because a job"
    r"|Shutting down|Removing output files|Error in group|Trying to restart"
)
_PREAMBLE = re.compile(r'^WorkflowError( in (file|rule) .*)?:\n|\n +File ".*')


def _cause(logs: list[Path]) -> str:
    """The job's own message, or else the end of its log."""
    text = "".join(log.read_text(errors="replace") for log in logs if log.is_file()).strip()
    message = re.search(r"(?ms)^error: (.*)", text)
    lines = (message[1] if message else text).splitlines()
    if len(lines) > _CAUSE_LINES:
        lines = [lines[0], "...", *lines[2 - _CAUSE_LINES :]]
    return "\n".join(lines)


class _Progress:
    """Work is counted in expected seconds, so that the time left allows for long jobs."""

    def __init__(self, counts: dict[str, int], seconds: dict[str, float]) -> None:
        """Each rule's number of jobs, and what one of them takes."""
        self._seconds = seconds
        self._jobs = sum(counts.get(rule, 0) for rule in seconds)
        self._total = sum(counts.get(rule, 0) * each for rule, each in seconds.items())
        self._done = self._lines = 0
        self._done_seconds, self._start = 0.0, time.monotonic()
        self.running: dict[int, str] = {}
        self._bar = tqdm(
            total=self._total,
            bar_format="{percentage:3.0f}%|{bar:20}| {desc}",
            disable=None,  # unless standard error is a terminal
            leave=False,
            dynamic_ncols=True,
        )
        self._is_over = threading.Event()
        threading.Thread(target=self._tick, daemon=True).start()

    def _status(self, stage: str) -> str:
        elapsed = time.monotonic() - self._start
        status = f"{stage}, {self._done}/{self._jobs} jobs, {tqdm.format_interval(elapsed)}"
        if not self._done_seconds:
            return status
        left = elapsed * max(self._total / self._done_seconds - 1, 0)
        return f"{status}, about {tqdm.format_interval(left)} left"

    def _tick(self) -> None:
        while not self._is_over.wait(0.5):
            stages = " and ".join(dict.fromkeys(list(self.running.values())[:2]))
            self._bar.n = self._done_seconds
            self._bar.set_description_str(self._status(stages or "starting"))

    def finish(self, job: int) -> None:
        stage = self.running.pop(job, "")
        if stage not in self._seconds:
            return
        self._done += 1
        self._done_seconds += self._seconds[stage]
        share = 1 if self.is_complete else self._done_seconds / self._total
        if self._bar.disable and int(share * _PIPED_STEPS) > self._lines:
            self._lines = int(share * _PIPED_STEPS)
            print(f"{share:4.0%} {self._status(stage)}", file=sys.stderr)

    @property
    def is_complete(self) -> bool:
        return self._done == self._jobs

    def close(self) -> None:
        self._is_over.set()
        self._bar.close()
        self._bar.disable = True


class LogHandler(LogHandlerBase):
    """Besides Snakemake's events it takes two records from the Snakefile: one with `run_folder` and
    `summary`, and, when the jobs are about to start, one with `expected_seconds` and `full_log`."""

    has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._progress: _Progress | None = None
        self._summary: Callable[[], str] | None = None
        self._folder = self._full_log = ""
        self._counts: dict[str, int] = {}
        self._said: set[str] = set()
        self._is_up_to_date = False

    @property
    def writes_to_stream(self) -> bool:
        """Snakemake prints its own log for whoever asks for more of it, or for less."""
        asked = self.common_settings
        return not (asked.dryrun or asked.verbose or asked.printshellcmds or asked.quiet)

    def _say(self, text: str) -> None:
        if text not in self._said and len(self._said) < _MOST_MESSAGES:
            self._said.add(text)
            tqdm.write(text, file=sys.stderr)

    def _failure(self, record: dict[str, Any]) -> None:
        logs = [Path(name.split(" (")[0]) for name in record["log"]]
        cause = _cause(logs[:1])
        if not cause and record.get("indent"):
            return  # it only shared a cluster job with the one that failed
        cause = cause or str(record.get("rule_msg") or "It was killed, perhaps for lack of memory.")
        where = f"\nIts log is {logs[0]}" if logs else ""
        self._say(f"error: the step `{record['rule_name']}` failed: {cause}{where}")

    def emit(self, record: logging.LogRecord) -> None:
        fields, message = vars(record), record.getMessage()
        event = fields.get("event")
        if not self.writes_to_stream:
            return
        if "run_folder" in fields:
            self._folder, self._summary = fields["run_folder"], fields["summary"]
        elif "expected_seconds" in fields:
            self._progress = _Progress(self._counts, fields["expected_seconds"])
            self._full_log = ", ".join(map(os.path.relpath, fields["full_log"]))
        elif event == LogEvent.RUN_INFO:
            self._counts = fields["stats"]
            self._say(f"Starting {self._folder}. The first run on a machine compiles for a while.")
        elif event == LogEvent.JOB_INFO and self._progress:
            self._progress.running[fields["jobid"]] = fields["rule_name"]
        elif event == LogEvent.JOB_FINISHED and self._progress:
            self._progress.finish(fields["job_id"])
        elif is_interrupted.is_set():
            return
        elif event == LogEvent.JOB_ERROR:
            self._failure(fields)
        elif event == LogEvent.GROUP_ERROR:
            logs = "".join(f"\nThe scheduler's log is {log}" for log in fields["aux_logs"])
            self._say(f"error: a cluster job failed or was killed.{logs}")
        elif message.startswith("Nothing to be done"):
            self._is_up_to_date = True
            self._say("Nothing to be done: every result is up to date.")
        elif record.levelno >= logging.WARNING and not _REDUNDANT.search(message):
            plain = _PREAMBLE.sub("", message.strip())
            self._say(f"error: {plain}" if event == LogEvent.ERROR else plain)

    def close(self) -> None:
        progress, summary = self._progress, self._summary
        self._progress = self._summary = None  # logging closes its handlers more than once
        if progress:
            progress.close()
            print(f"The full log is {self._full_log}; --full-log shows it.", file=sys.stderr)
        is_complete = self._is_up_to_date or (progress and progress.is_complete)
        if summary and is_complete:
            print(summary(), file=sys.stderr)
        super().close()
