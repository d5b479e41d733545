from localpp.cli.main import run

run()
