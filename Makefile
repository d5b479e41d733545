PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
PIP := $(BIN)/pip install --quiet --quiet --no-deps
WITH_FASTTREE := --configfile config/regression-ml.yaml --baseline results/reference/regression-ml

.PHONY: run test lint regression faults baseline test-cluster test-install reference schema pins

run: $(INSTALLED)  ## the quick benchmark; PRESET=paper for another
	$(BIN)/localpp-bench run --cores $(CORES) $(if $(PRESET),--preset $(PRESET))

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses auto --dist worksteal -rs $(TESTS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile evaluation/rules
	$(BIN)/mypy

regression: $(INSTALLED)  ## the accuracy gate
	$(BIN)/localpp-bench regression --cores $(CORES)
	$(BIN)/localpp-bench regression --cores $(CORES) $(WITH_FASTTREE)

faults: $(INSTALLED)  ## plants faults one at a time, to test the gate
	$(BIN)/python -m benchmarks.faults

baseline: $(INSTALLED)  ## accept what the gate reports
	$(BIN)/localpp-bench regression --cores $(CORES) --accept
	$(BIN)/localpp-bench regression --cores $(CORES) --accept $(WITH_FASTTREE)

test-cluster: $(INSTALLED)  ## needs Slurm's programs
	$(BIN)/pytest -m slurm

test-install: $(INSTALLED)  ## the wheel and a git URL, each in a new environment
	$(BIN)/pytest -m install

reference:  ## publish results/$(RUN)
	test -f results/$(RUN)/run.json
	rm -rf results/reference/$(RUN)
	mkdir results/reference/$(RUN)
	for name in run.json tables figures real_data; do \
	    if [ -e results/$(RUN)/$$name ]; then cp -R results/$(RUN)/$$name results/reference/$(RUN)/; fi; \
	done
	# Figure 2 is theory, and so the same in every run. Trees of real data belong to their authors.
	[ $(RUN) = paper ] || rm -f results/reference/$(RUN)/figures/figure2.*
	find results/reference/$(RUN) \( -name '*.tre' -o -name '.snakemake*' \) -delete

schema: $(INSTALLED)
	$(BIN)/python -c "from evaluation.settings.load import *; print(schema_text(), end='')" > config/schema.json

pins:  ## needs uv
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate -o requirements.txt

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'localpp needs Python 3.11 or later')"
	$(PYTHON) -m venv .venv
	$(PIP) --requirement requirements.txt
	$(PIP) --no-build-isolation --editable .
	touch $@
