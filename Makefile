PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: run test lint regression baseline test-cluster test-install reference schema pins

run: $(INSTALLED)  ## the quick benchmark; PRESET=paper for another
	$(BIN)/localpp-bench run --cores $(CORES) $(if $(PRESET),--preset $(PRESET))

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses auto --dist worksteal

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile evaluation/rules
	$(BIN)/mypy

regression: $(INSTALLED)  ## the accuracy gate
	$(BIN)/localpp-bench regression --cores $(CORES)

baseline: $(INSTALLED)  ## accept what the gate reports
	$(BIN)/localpp-bench regression --cores $(CORES) --accept

test-cluster: $(INSTALLED)  ## needs Slurm's programs
	$(BIN)/pytest -m slurm

test-install: $(INSTALLED)  ## the wheel and a git URL, each in a new environment
	$(BIN)/pytest -m install

reference:  ## publish results/$(RUN)
	test -f results/$(RUN)/run.json
	rm -rf results/reference/$(RUN)
	mkdir -p results/reference/$(RUN)/figures
	cp -R results/$(RUN)/tables results/$(RUN)/run.json results/reference/$(RUN)/
	cp results/$(RUN)/figures/*.png results/reference/$(RUN)/figures/

schema: $(INSTALLED)
	$(BIN)/python -c "from evaluation.settings.load import *; print(schema_text(), end='')" > config/schema.json

pins:  ## needs uv
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate -o requirements.txt

$(INSTALLED): requirements.txt pyproject.toml
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'localpp needs Python 3.11 or later')"
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-deps --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
