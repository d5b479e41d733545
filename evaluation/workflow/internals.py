"""Every use of Snakemake that its documentation does not promise. Check these when it changes."""

import base64
import io
import json
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr, suppress
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

# Snakemake reads a resource as a Python expression, and adds numbers up over the jobs of a group.
# So the account 123 would reach the scheduler as 246, and the account 2024-1 as 2023.
_NAMES = ("account", "queue", "slurm_account", "slurm_partition", "clusters", "qos")
_NUMERIC_NAME = re.compile(rf"((?:.*[:=])?(?:{'|'.join(_NAMES)})=)([0-9][\w.+-]*)")
_UNFINISHED = Path(".snakemake/incomplete")


def with_names_quoted(word: str) -> str:
    """For a word of the command line, before Snakemake can drop a leading zero."""
    found = _NUMERIC_NAME.fullmatch(word)
    return f"{found[1]}'{found[2]}'" if found else word


def parse_changes(words: Sequence[str]) -> dict[str, Any]:
    """The values of `--config`."""
    from snakemake.cli import parse_config

    return dict(parse_config(words))


def _parsed(argv: Sequence[str]) -> tuple[Any, Any]:
    from snakemake.cli import parse_args

    said = io.StringIO()
    try:
        with redirect_stderr(said):
            parser, options = parse_args(list(map(with_names_quoted, argv)))
    finally:
        sys.stderr.write(re.sub(r"(?m)^Using .*profile.*\n", "", said.getvalue()))
    return parser, options


def run_command(argv: Sequence[str], logger: ModuleType | None) -> bool:
    """Snakemake's own command, with `logger` as its plugin unless it asks for other output."""
    from snakemake.cli import args_to_api
    from snakemake.exceptions import print_exception
    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    if logger:
        LoggerPluginRegistry().register_plugin("snakemake_logger_plugin_localpp", logger)
    try:
        parser, options = _parsed(argv)
        outputs = (options.dryrun, options.verbose, options.printshellcmds, options.report)
        if logger and not (any(outputs) or options.logger or options.quiet is not None):
            options.logger = ["localpp"]
        if options.executor in (None, "local"):
            # The limit is for a cluster's queue. It leaves a timer ticking for every finished job,
            # which together take a tenth of a core.
            options.max_jobs_per_timespan = None
        return bool(args_to_api(options, parser))
    except Exception as error:
        print_exception(error)
        return False


class Submitted(NamedTuple):
    """A file that Snakemake gave a cluster job to make, and never heard of again."""

    job: str
    note: Path  # Snakemake's own, whose name is the file's in Base64


def submitted_for(folder: Path) -> Iterator[Submitted]:
    for note in _UNFINISHED.rglob("*"):
        with suppress(OSError, ValueError):
            name = "".join(part.lstrip("@") for part in note.relative_to(_UNFINISHED).parts)
            file = Path(base64.urlsafe_b64decode(name).decode())
            job = json.loads(note.read_bytes()).get("external_jobid")
            if job and file.is_relative_to(folder):
                yield Submitted(str(job), note)


class Engine:
    """What the Snakefile needs to know of its `workflow` object."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_main_process = bool(workflow.is_main_process)  # and not a cluster job
        self.is_imported = not workflow.modifier.is_main_snakefile()  # by `module`
        self.is_dry_run = bool(workflow.output_settings.dryrun)
        methods = workflow.deployment_settings.deployment_method
        self.uses_conda = any(method.name == "CONDA" for method in methods)
        self.config_files: list[Path] = list(workflow.configfiles)
        self.config_changes: dict[str, Any] = dict(workflow.config_settings.config)

    def keep_names_as_text(self) -> None:
        """For those that come from a profile, or through Snakemake's own command."""
        resources = self._workflow.resource_settings.default_resources
        for name in _NAMES:
            if name in (resources or {}) and isinstance(resources[name].raw, int):
                resources[name] = str(resources[name].raw)

    # These are known once the jobs are about to start.

    @property
    def jobs_to_run(self) -> Iterator[tuple[int, str, Any]]:
        """The number, rule and wildcards of each."""
        for job in self._workflow.dag.needrun_jobs():
            yield job.jobid, job.rule.name, job.wildcards

    @property
    def executor(self) -> str:
        return str(self._workflow.executor_plugin.name)

    @property
    def status_command(self) -> str:
        """Of the generic executor."""
        return getattr(self._workflow.executor_settings, "status_cmd", None) or ""


def pending_orders(snakefile: Path, config_file: Path) -> list[str]:
    """Of the jobs that Snakemake would run, in an order that works."""
    from snakemake.api import SnakemakeApi
    from snakemake.settings import enums, types

    with SnakemakeApi(types.OutputSettings(quiet={enums.Quietness.ALL}, dryrun=True)) as api:
        settings = types.ResourceSettings(cores=1), types.ConfigSettings(configfiles=[config_file])
        flow = api.workflow(*settings, snakefile=snakefile)
        flow.dag(types.DAGSettings(rerun_triggers={enums.RerunTrigger.MTIME}))
        workflow = flow._workflow
        workflow._prepare_dag(forceall=False, ignore_incomplete=True, lock_warn_only=True)
        workflow._build_dag()
        jobs = (job for level in workflow.dag.toposorted() for job in level)
        return [job.params.order for job in jobs if workflow.dag.needrun(job) and job.params]
