# Each target sets up what it needs in .venv. The README has the same steps as plain commands.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark

demo: .venv/core
	$(BIN)/wabah analyze ebola-media --report ebola-report.html

test: .venv/test
	$(BIN)/python -m pytest -n auto

lint: .venv/lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src
	$(BIN)/lint-imports

benchmark: .venv/benchmark
	$(BIN)/python benchmarks/analysis.py
	$(BIN)/python benchmarks/simulation.py
	$(BIN)/python benchmarks/bifurcation.py
	$(BIN)/python benchmarks/groups.py
	$(BIN)/python benchmarks/workbench.py
	$(BIN)/python benchmarks/fitting.py $(COUNTS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --prefer-binary --editable ".[$*]"
	touch $@
