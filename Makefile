PYTHON ?= python3
VENV ?= .venv
BUILD ?= build
BIN := $(VENV)/bin
KERNELS := CMakeLists.txt $(shell find kernels -type f)
WERROR ?= OFF
SANITIZE ?= OFF

.PHONY: install run test lint format openapi openapi-check bench dist check-packages soak sanitize clean

install: $(VENV)/.installed

# Without build isolation, a dependency that comes only as source is built with these tools too.
$(VENV)/.tools:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet "scikit-build-core>=1.0" "nanobind>=3.1,<4" cmake ninja \
		"setuptools>=70.1"
	touch $@

$(VENV)/.installed: $(VENV)/.tools pyproject.toml $(KERNELS)
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pip install --quiet --no-build-isolation \
		--config-settings=build-dir=$(BUILD) \
		--config-settings=cmake.define.FEWSTEPS_WERROR=$(WERROR) \
		--config-settings=cmake.define.FEWSTEPS_SANITIZE=$(SANITIZE) --editable ".[dev]"
	touch $@

run: install
	$(BIN)/fewsteps serve

test: install
	$(BIN)/pytest -n 2

lint: install
	$(BIN)/python -m nanobind.stubgen --quiet --output-dir fewsteps/_kernels \
		--module fewsteps._kernels.portable --module fewsteps._kernels.baseline
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: install
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

openapi: install
	$(BIN)/python -m service > build/openapi.yaml
	mv build/openapi.yaml openapi.yaml

openapi-check: install
	$(BIN)/python -m service | diff -u openapi.yaml - || (echo "Run: make openapi"; exit 1)

bench: install
	$(BIN)/python -m benchmarks $(BENCH)

dist: $(VENV)/.tools
	$(BIN)/pip install --quiet build
	rm -rf dist
	$(BIN)/python -m build

# The wheel is built from the sdist. The other installation is of the last commit.
check-packages: dist
	for package in dist/*.whl "git+file://$(CURDIR)"; do \
		$(PYTHON) -m venv --clear $(BUILD)/installed \
		&& $(BUILD)/installed/bin/pip install --quiet "$$package" \
		&& $(BUILD)/installed/bin/python tests/installed.py || exit 1; \
	done

soak: install
	$(BIN)/python -m tests.soak

# Python is not built with the sanitizers, so their library is loaded first. It needs GCC on Linux.
sanitize:
	$(MAKE) VENV=build/sanitize/venv BUILD=build/sanitize/kernels SANITIZE=ON install
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0 build/sanitize/venv/bin/pytest -n 2 --capture=sys \
		tests/analysis tests/data tests/formats tests/scoring tests/search tests/support

clean:
	rm -rf .venv build dist
