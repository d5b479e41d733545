import sys

from evaluation.cli.main import main

sys.exit(main(sys.argv[1:]))
