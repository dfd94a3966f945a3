# Every target sets up .venv by itself, without root.
PYTHON ?= python3
BIN := .venv/bin
CODE := ebch:128,106
PACKAGES := $(patsubst %/__init__.py,%,$(filter-out api/%,$(wildcard */__init__.py)))

.PHONY: demo test test-long reproduce lint clean

.venv/installed: pyproject.toml
	@echo "Installing orbgrand and its tools into .venv"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@

demo: .venv/installed
	$(BIN)/orbgrand generate $(CODE) -p 3 -o build/demo
	$(BIN)/orbgrand verify $(CODE) -p 3 --verilog build/demo/orbgrand_128_106.v --frames 16
	$(BIN)/orbgrand report $(CODE) -p 0,1,2,3 --also solve --frames 500 --synth-only

test: .venv/installed
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal --quiet -m "not long"

test-long: .venv/installed
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal --quiet -m long

reproduce: .venv/installed
	$(BIN)/python benchmarks/paper.py

# mypy cannot follow setuptools' package-dir, so it gets the folders linked as they are installed.
lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@rm -rf build/mypy && mkdir -p build/mypy/orbgrand
	@ln -s $(addprefix ../../../,$(wildcard api/*.py) $(PACKAGES)) build/mypy/orbgrand
	cd build/mypy && ../../$(BIN)/mypy --config-file ../../pyproject.toml \
		--cache-dir ../../.mypy_cache --package orbgrand

clean:
	rm -rf .venv build
