PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

# Tests and benchmarks start many processes, which share bytecode even where that is turned off.
unexport PYTHONDONTWRITEBYTECODE
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile --no-loadscope-reorder

.PHONY: demo quick test lint ruff bench

demo: $(VENV)/.core
	test -f demo/scenario.toml || $(BIN)/forebuy init demo
	$(BIN)/forebuy plan demo/scenario.toml --report demo/report.html

quick: ruff $(VENV)/.kernels
	$(PYTEST) -m "not slow"

test: $(VENV)/.test
	$(MAKE) --no-print-directory -j2 lint $(VENV)/.kernels
	$(PYTEST)

lint: ruff
	$(BIN)/mypy
	$(BIN)/lint-imports

ruff: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

bench: $(VENV)/.bench
	$(BIN)/python tests/compile_kernels.py
	$(BIN)/python -m bench $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

$(VENV)/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[app,cluster,parquet,test]"
	touch $@

$(VENV)/.kernels: $(VENV)/.test $(shell find src/forebuy/solver/kernels -name '*.py')
	$(BIN)/python tests/compile_kernels.py
	touch $@

$(VENV)/.bench: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[app,cluster,parquet,bench]"
	$(INSTALL) --no-deps stockpyl
	touch $@
