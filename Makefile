# Every target sets up .venv by itself, without root.
PYTHON ?= python3
BIN := .venv/bin
CODE := ebch:128,106

.PHONY: demo test test-long test-rest reproduce results lint clean

.venv/installed: pyproject.toml
	@echo "Installing orbgrand and its tools into .venv"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@

# The first table needs no hardware, so it comes within seconds.
demo: .venv/installed
	$(BIN)/orbgrand simulate $(CODE) -p 0,1,2,3 --frames 3000
	$(BIN)/orbgrand generate $(CODE) -p 3 --name constrained -o build/demo
	$(BIN)/orbgrand verify $(CODE) -p 3 --verilog build/demo/constrained.v
	$(BIN)/orbgrand generate $(CODE) --name plain -o build/demo
	$(BIN)/orbgrand verify $(CODE) --verilog build/demo/plain.v
	$(BIN)/orbgrand report $(CODE) -p 0,1,2,3 --also solve --frames 300 --synth-only

test: .venv/installed
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal --quiet -m "not long and not rest"

test-long: .venv/installed
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal --quiet -m "long and not rest"

test-rest: .venv/installed
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal --quiet -m rest

reproduce: .venv/installed
	$(BIN)/python benchmarks/paper.py

# All sections take hours. For some alone: make results SECTIONS="constraints soak"
results: .venv/installed
	$(BIN)/python benchmarks/results.py $(SECTIONS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd .links && ../$(BIN)/mypy --config-file ../pyproject.toml --cache-dir ../.mypy_cache -p orbgrand

clean:
	rm -rf .venv build
