PYTHON ?= python3
CORES ?= all
VENV ?= .venv
PINS ?= requirements.txt
BIN := $(VENV)/bin
INSTALLED := $(VENV)/installed
RUNNABLE := $(VENV)/runnable
# Nothing is compiled: one small package of Snakemake's, in plain Python, has no wheel.
PIP := $(BIN)/pip install --only-binary :all: --no-binary connection-pool
# A quiet pip does not say which package it could not find, so its words are kept for a failure.
LOG := $(VENV)/install.log
logged = $(1) >$(LOG) 2>&1
EXPLAIN := { sed -n -E '/^ *(ERROR|error)/,$$p' $(LOG); echo "The whole log is $(LOG)"; exit 1; } >&2
# The pinned versions have no wheels for Intel Macs or glibc 2.17. There, take the newest that do.
install = $(call logged,$(PIP) --constraint $(PINS) --editable '$(1)') || \
    { echo "The pinned versions cannot be had here; taking others."; \
      $(call logged,$(PIP) --editable '$(1)') || $(EXPLAIN); }
WITH_TOOLS := .[dev,cluster]
GATE = PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/localpp-bench regression --cores $(CORES) $(GATE_OPTIONS)
OLDEST := VENV=.venv-oldest PINS=config/oldest.txt
part = --configfile config/$(1).yaml --baseline results/reference/$(1) $(if $(APART),--config run=$(1)-$(APART))

.PHONY: run test lint regression regression-generic faults baseline test-oldest test-cluster test-install wheels reference schema pins

run: $(RUNNABLE)  ## the quick benchmark; PRESET=paper for another
	$(BIN)/localpp-bench run --cores $(CORES) $(if $(PRESET),--preset $(PRESET))

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses auto --dist worksteal -rs $(TESTS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile evaluation/rules
	$(BIN)/mypy

regression: $(INSTALLED)  ## the accuracy gate
	$(GATE) $(call part,regression)
	$(GATE) $(call part,regression-files)
	@if $(BIN)/python -c "import veryfasttree" 2>/dev/null; then $(GATE) $(call part,regression-ml); \
	else echo "Not checked: FastTree's part, since VeryFastTree is not installed."; fi

regression-generic:  ## the same without AVX2 and FMA
	NUMBA_CPU_NAME=generic $(MAKE) regression GATE_OPTIONS=--one-process APART=generic

faults: $(INSTALLED)  ## plants faults one at a time, to test the gate
	$(BIN)/python -m benchmarks.faults

baseline:  ## accept what the gate reports
	$(MAKE) regression GATE_OPTIONS="--one-process --accept"

test-oldest:  ## needs Python 3.11 or 3.12
	$(MAKE) $(OLDEST) .venv-oldest/installed
	.venv-oldest/bin/pip install --quiet --dry-run --no-index --requirement config/oldest.txt  # it is there
	$(MAKE) $(OLDEST) regression test GATE_OPTIONS=--one-process

wheels: $(INSTALLED)  ## that `make run` has wheels for other machines
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir dist . connection-pool
	for platform in macosx_14_0_arm64 macosx_13_0_x86_64 manylinux2014_x86_64; do \
	    $(BIN)/pip download --quiet --only-binary :all: --platform $$platform \
	        --find-links dist --dest dist/$$platform dist/localpp-*.whl || exit; \
	done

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
	[ $(RUN) != paper ] || $(BIN)/python -m evaluation.report.findings results/paper > config/paper-findings.txt
	find results/reference/$(RUN) \( -name '*.tre' -o -name '*.html' -o -name '.snakemake*' \) -delete

schema: $(INSTALLED)
	$(BIN)/python -c "from evaluation.settings.load import *; print(schema_text(), end='')" > config/schema.json

pins:  ## needs uv
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate -o requirements.txt

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'localpp needs Python 3.11 or later')"
	$(PYTHON) -m venv $(VENV)

# Snakemake needs this, and it has no wheel for Python 3.14. Built with `true` for a compiler, it
# lacks its part in C, and uses its own version in plain Python.
$(VENV)/immutables: | $(BIN)/pip
	@$(call logged,$(PIP) --constraint $(PINS) immutables) || \
	    $(call logged,CC=true LDSHARED=true $(BIN)/pip install --no-cache-dir --constraint $(PINS) immutables) || \
	    $(EXPLAIN)
	@touch $@

$(RUNNABLE): $(PINS) pyproject.toml | $(VENV)/immutables
	@echo "Installing localpp into $(VENV)"
	@$(call install,.)
	@touch $@

$(INSTALLED): $(PINS) pyproject.toml | $(VENV)/immutables
	@echo "Installing localpp and the tools for working on it into $(VENV)"
	@$(call install,$(WITH_TOOLS))
	@$(call logged,$(PIP) --constraint $(PINS) veryfasttree) || echo "VeryFastTree has no wheel here."
	@touch $@ $(RUNNABLE)
