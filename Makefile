PYTHON ?= python3
BIN := .venv/bin
NATIVE := CMakeLists.txt $(shell find core/native ofx_bridge -type f 2>/dev/null)

.PHONY: demo test lint bench

demo: .venv/with-demo
	$(BIN)/orthograde demo -o demo

test: .venv/with-dev
	$(BIN)/pytest -n 2

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/with-bench
	set -e; for script in benchmarks/bench_*.py; do $(BIN)/python $$script; done

.venv/with-%: pyproject.toml $(NATIVE)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
