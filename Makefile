PYTHON ?= python3
VENV ?= .venv
BUILD ?= build
BIN := $(VENV)/bin
KERNELS := CMakeLists.txt $(shell find kernels -type f)
WERROR ?= OFF
SANITIZE ?= OFF

.PHONY: install install-dev run test lint format generate generated-check openapi openapi-check
.PHONY: bench dist check-packages image soak sanitize clean

PIP_INSTALL = $(BIN)/pip install --quiet --disable-pip-version-check --no-compile
# Without build isolation, a dependency that comes only as source is built with these tools too.
INSTALL_FEWSTEPS = PATH="$(abspath $(BIN)):$$PATH" $(PIP_INSTALL) --no-build-isolation \
	--config-settings=build-dir=$(BUILD) \
	--config-settings=cmake.define.FEWSTEPS_WERROR=$(WERROR) \
	--config-settings=cmake.define.FEWSTEPS_SANITIZE=$(SANITIZE)
# pip would do this on one core, and for the libraries' own tests too. A file that it cannot compile
# is no fault, here as in pip.
COMPILE_PYTHON = $(BIN)/python -m compileall -qq -j0 -x /tests/ $(VENV)/lib fewsteps service workers || true

install: $(VENV)/.installed
install-dev: $(VENV)/.installed-dev

$(VENV)/.tools:
	@echo "Making a Python environment in $(VENV), with the build tools."
	@$(PYTHON) -m venv $(VENV)
	@$(PIP_INSTALL) "scikit-build-core>=1.0" "nanobind>=3.1,<4" cmake ninja "setuptools>=70.1"
	@touch $@

$(VENV)/.installed: $(VENV)/.tools pyproject.toml $(KERNELS)
	@echo "Installing what fewsteps needs to run, and compiling its kernels. This takes about a minute."
	@$(INSTALL_FEWSTEPS) --config-settings=cmake.define.FEWSTEPS_EVERY_PROCESSOR=OFF --editable .
	@$(COMPILE_PYTHON)
	@echo "Installed. The command is $(BIN)/fewsteps."
	@touch $@

$(VENV)/.installed-dev: $(VENV)/.tools pyproject.toml $(KERNELS)
	@echo "Installing the test tools, and compiling the kernels for every instruction set."
	@$(INSTALL_FEWSTEPS) --config-settings=cmake.define.FEWSTEPS_EVERY_PROCESSOR=ON --editable ".[dev]"
	@# The tests need only its schema of Auspice's JSON, and none of the libraries that it runs on.
	@$(PIP_INSTALL) --no-deps "nextstrain-augur>=34"
	@$(COMPILE_PYTHON)
	@touch $(VENV)/.installed $@

run: install
	$(BIN)/fewsteps serve

# Many tests wait for servers, so four processes keep two cores busy.
test: install-dev
	$(BIN)/pytest -n 4 --dist loadfile --no-loadscope-reorder

lint: install-dev
	$(BIN)/python -m nanobind.stubgen --quiet --output-dir fewsteps/_kernels \
		--module fewsteps._kernels.portable --module fewsteps._kernels.baseline
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy

format: install-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

generate openapi: install-dev
	$(BIN)/python -m tools.generate

generated-check openapi-check: install-dev
	$(BIN)/python -m tools.generate --check

bench: install-dev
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

image:
	tools/image.sh

soak: install-dev
	$(BIN)/python -m tests.soak

# Python is not built with the sanitizers, so their library is loaded first. It needs GCC on Linux.
sanitize:
	$(MAKE) VENV=build/sanitize/venv BUILD=build/sanitize/kernels SANITIZE=ON install-dev
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0 build/sanitize/venv/bin/pytest -n 2 --capture=sys \
		tests/analysis tests/data tests/formats tests/genomes tests/scoring tests/search tests/support

clean:
	rm -rf .venv build dist
