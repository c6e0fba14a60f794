PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: install demo test lint fuzz

install: .venv/installed

demo: .venv/installed
	$(BIN)/rover demo $(ARGS)

# The tests start hundreds of processes. Where Python may write no bytecode, each would compile the source again.
test: .venv/installed-test
	$(BIN)/python -m compileall -q rover firmware_bridge
	$(BIN)/python -m pytest -n auto --maxprocesses 4 $(ARGS)

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports --no-cache

fuzz: .venv/installed-test .venv/installed-fuzz
	$(BIN)/python -m tests.fuzz.parsers
	$(BIN)/python -m tests.fuzz.api

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/installed-test: EXTRAS = test,ppk,geotiff
.venv/installed-lint: EXTRAS = lint
.venv/installed-fuzz: EXTRAS = fuzz
.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[$(EXTRAS)]"
	touch $@
