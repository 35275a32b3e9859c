# Every target sets up what it needs, in .venv, from Python 3.11+ and Rust alone.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
RUST_SOURCES := Cargo.toml $(shell find rust -name '*.rs' -o -name Cargo.toml)

export VIRTUAL_ENV := $(abspath $(VENV))
export PYO3_PYTHON := $(abspath $(BIN))/python

.PHONY: demo test lint docs pictures package lower-bounds bench coverage clean

demo: $(VENV)/.built
	$(BIN)/python examples/demo.py

test: $(VENV)/.built $(VENV)/.group-test
	cargo test --release --package tsboot-core
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.built $(VENV)/.group-test $(VENV)/.group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml \
		--allowlist .ci/stubtest-allowlist tsboot._kernels
	cargo fmt --all --check
	cargo clippy --release --workspace --all-targets -- -D warnings

docs: $(VENV)/.built $(VENV)/.group-docs
	rm -rf site docs/reference
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir site/.doctrees docs site

pictures: $(VENV)/.built $(VENV)/.group-test
	$(BIN)/python docs/draw_pictures.py
	$(BIN)/python examples/pictures.py docs/images/pictures.png

# Builds the wheel and the sdist, and runs the README's example from each of SOURCES.
SOURCES ?= wheel sdist git
package: $(VENV)/.group-build
	rm -rf dist
	$(BIN)/maturin build --release --out dist
	$(BIN)/maturin sdist --out dist
	$(BIN)/python .ci/check_install.py $(SOURCES)

lower-bounds: $(VENV)/.group-build
	$(BIN)/python .ci/check_lower_bounds.py

bench: $(VENV)/.built $(VENV)/.peers
	$(BIN)/python benchmarks/speed.py --write
	$(BIN)/python benchmarks/relative_speed.py --write
	$(BIN)/python benchmarks/profile_default.py --write
	$(BIN)/python benchmarks/scale.py --write

coverage: $(VENV)/.built $(VENV)/.peers
	$(BIN)/python benchmarks/real_series.py --write
	$(BIN)/python benchmarks/series_coverage.py --write
	$(BIN)/python benchmarks/steps.py --write
	$(BIN)/python benchmarks/regression_coverage.py --write
	$(BIN)/python benchmarks/model_coverage.py --write
	$(BIN)/python benchmarks/class_coverage.py --write
	$(BIN)/python benchmarks/volatility_coverage.py --write
	$(BIN)/python benchmarks/response_coverage.py --write
	$(BIN)/python benchmarks/level_and_power.py --write
	$(BIN)/python benchmarks/field_errors.py --write
	$(BIN)/python benchmarks/comparisons.py --write
	$(BIN)/python benchmarks/clusters.py --write
	$(BIN)/python benchmarks/classics.py --write

clean:
	rm -rf $(VENV) dist site docs/reference target python/tsboot/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet 'pip>=25.1'

.PRECIOUS: $(VENV)/.group-%
$(VENV)/.group-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --group $*
	touch $@

$(VENV)/.built: $(VENV)/.group-build $(RUST_SOURCES)
	$(BIN)/maturin develop --release
	touch $@

$(VENV)/.peers: $(VENV)/.group-build
	$(BIN)/maturin develop --release --extras bench
	touch $@
