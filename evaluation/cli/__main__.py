from evaluation.cli import run

run()
