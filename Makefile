PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := $(VENV)/.ready
# As an installer would: where Python may not write bytecode, each start would compile the source again.
COMPILE := $(BIN)/python -m compileall -q asm avm common

# bench-check fails when a benchmark's best time is this many percent above the saved run's.
MARGIN ?= 30
BENCH ?= benchmarks

.PHONY: demo test lint golden generated bench bench-save bench-check bench-peers agreement

demo: $(READY)
	@mkdir -p build
	$(BIN)/asm -g samples/ace/sieve.asm -o build/sieve.avm
	$(BIN)/avm build/sieve.avm --engine native

test: $(READY)
	$(BIN)/python -m pytest -q -n auto

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

golden: $(READY)
	$(BIN)/python -m tests.golden

generated: $(READY)
	$(BIN)/python docs/generate.py

bench: $(READY)
	$(COMPILE)
	$(BIN)/python -m pytest -q $(BENCH) --benchmark-columns=min,median,rounds --benchmark-sort=name

bench-save bench-check: $(READY)
	$(COMPILE)
	$(BIN)/python -m benchmarks.regression $(@:bench-%=%) $(MARGIN) $(BENCH)

bench-peers: $(READY)
	$(COMPILE)
	$(BIN)/python -m benchmarks.peers

agreement: $(READY)
	$(BIN)/python -m tests.agreement 100000

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	$(COMPILE)
	@touch $@

include web/web.mk
include tests/fuzz/fuzz.mk
