PYTHON ?= python3
BIN := .venv/bin
# The lint extra brings Node, so the checks do not depend on the version that the machine has, if any.
NPM := PATH="$(CURDIR)/$(BIN):$$PATH" npm

.PHONY: serve test test-all lint benchmark

serve: .venv/.serve
	$(BIN)/rcefront serve $(ARGS)

test: .venv/.test
	$(BIN)/pytest -m "not slow" $(ARGS)

test-all: .venv/.test
	$(BIN)/pytest $(ARGS)

lint: .venv/.test .venv/.lint node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(NPM) run --silent lint

benchmark: .venv/.benchmark
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rcefront needs Python 3.11 or newer: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

node_modules/.installed: package.json | .venv/.lint
	$(NPM) install
	@touch $@

.venv/.serve: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e .
	@touch $@

.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e '.[$*]'
	@touch $@ .venv/.serve
