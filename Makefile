PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -q -n 2 --dist loadfile

.PHONY: setup run test test-long test-all lint bench

setup: .venv/installed

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "swarmstudy needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@

run: setup
	$(BIN)/swarmstudy run examples/demo.yaml
	$(BIN)/swarmstudy run examples/demo-sweep.yaml

test: setup
	$(PYTEST) -m "not long"

test-long: setup .mlflows/installed .rays/installed
	$(PYTEST) -m long

test-all: test test-long

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Other MLflows, for tests/study/tracking/test_versions.py: the oldest allowed, and a user's own.
.mlflows/installed: pyproject.toml | .venv/installed
	rm -rf .mlflows
	$(BIN)/python -m pip install --quiet --no-deps --target .mlflows/oldest mlflow==3.18.0
	$(BIN)/python -m pip install --quiet --no-deps --target .mlflows/3.1 mlflow==3.1.4 'sqlalchemy==2.0.*'
	@touch $@

# The oldest Ray allowed, for tests/study/execution/test_versions.py.
.rays/installed: pyproject.toml | .venv/installed
	rm -rf .rays
	$(BIN)/python -m pip install --quiet --no-deps --target .rays/oldest ray==2.55.0
	@touch $@

bench: setup .venv-rivals/installed
	$(BIN)/python -m benchmarks $(PARTS)

.venv-rivals/installed: benchmarks/rivals.txt
	$(PYTHON) -m venv .venv-rivals
	.venv-rivals/bin/python -m pip install --quiet --requirement $<
	@touch $@
