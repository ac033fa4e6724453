# Each target creates what it needs in .venv. Only Python 3.11 or later and make are required.
# ARGS is passed on:  make run ARGS="--port 9000"    make test ARGS="tests/massbalance -x"

PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt

# The tests start hundreds of processes, each of which would compile every module that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow kernels lint soak bench check-install check-versions pins

run: .venv/has-flowmend
	$(BIN)/flowmend serve --demo $(ARGS)

test: kernels
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m "not slow" $(ARGS)

# These wait for much of their time, so there are more processes than two cores would get.
test-slow: kernels
	$(BIN)/pytest --numprocesses 3 --dist worksteal -m slow $(ARGS)

# Once, instead of in each of the tests' processes.
kernels: .venv/has-test-extra
	$(BIN)/python -c "from massbalance.analyses import warm_up; warm_up()"

lint: .venv/has-lint-extra
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml

soak: kernels
	$(BIN)/pytest --capture=no tests/system/soak.py $(ARGS)

bench: .venv/has-bench-extra
	$(BIN)/python -m benchmarks $(ARGS)

check-install: .venv/has-test-extra
	$(BIN)/pytest tests/system/check_install.py $(ARGS)

check-versions: .venv/has-test-extra
	$(BIN)/pytest --numprocesses 2 --dist loadgroup tests/system/check_versions.py $(ARGS)

# Needs uv. ARGS=--upgrade moves every pin to its newest release.
pins:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-annotate --quiet \
		--custom-compile-command "make pins" --output-file constraints.txt $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Flowmend needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-flowmend: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable ".[gis]"
	@touch $@

.venv/has-%-extra: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable ".[$*]"
	@touch $@ .venv/has-flowmend
