# Each target first installs what it needs; see docs/install.md.
BIN := .venv/bin

.PHONY: demo test lint benchmark generated setup setup-test

demo: setup
	$(BIN)/dgcompact demo -o out/demo

test: setup-test
	$(BIN)/pytest -n 2

lint: setup-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: setup
	$(BIN)/python -m benchmarks

generated: setup
	$(BIN)/python scripts/generate.py

setup:
	@scripts/setup.sh

setup-test:
	@scripts/setup.sh test
