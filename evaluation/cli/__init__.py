"""The `localpp-bench` command."""

from evaluation.cli.main import run

__all__ = ["run"]
