PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed

.PHONY: demo test lint format install wheel sanitize clean

demo: $(INSTALLED)
	$(BIN)/tourproof solve examples/dublin.json

test: $(INSTALLED)
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

KERNEL := $(shell find src/tourproof/kernel -name '*.[ch]pp')

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(KERNEL)

format: $(INSTALLED)
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/clang-format -i $(KERNEL)

install: $(INSTALLED)

wheel:
	$(PYTHON) -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist .

SANITIZED ?= build/sanitize
TESTS ?= tests/kernel $(wildcard tests/decompose/test_debug_solution.py)

# For GCC on Linux. Python is not built with the sanitizers, so their runtime has to be loaded first.
sanitize: $(INSTALLED)
	cmake -S . -B $(SANITIZED) -DTOURPROOF_SANITIZE=ON -DPython_EXECUTABLE=$(abspath $(BIN))/python
	cmake --build $(SANITIZED)
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	KERNEL_BUILD=$(SANITIZED) $(BIN)/python -m pytest -q --capture=sys -p tests.kernel.other_build $(TESTS)

# The install is editable, so only the kernel and the dependencies make it stale.
$(INSTALLED): pyproject.toml CMakeLists.txt $(KERNEL)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tourproof needs Python 3.11 or later: try make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[all,dev]'
	touch $@

clean:
	rm -rf $(VENV) build dist
