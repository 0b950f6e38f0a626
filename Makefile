PYTHON ?= python3
WORKERS ?= 4 # more than the cores, since many tests wait on a live plant
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: install demo test lint docs benchmark

install: .venv/installed

demo: .venv/installed
	$(BIN)/heatloop demo --past 24h

# The tests start hundreds of processes, and each would otherwise compile the source again.
test: .venv/installed-dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses $(WORKERS) --dist worksteal

lint: .venv/installed-dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright
	npm run --silent lint

docs: .venv/installed
	$(BIN)/python -m heatloop.config.describing.reference

benchmark: .venv/installed-dev
	$(BIN)/python benchmarks/run.py

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	touch $@ .venv/installed
