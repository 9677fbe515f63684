PYTHON ?= python3
BIN = .venv/bin
PIP = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# Test processes. With ARGS there is one, which starts sooner: `make test ARGS=... WORKERS=2` has two.
WORKERS ?= $(if $(ARGS),0,auto)
SIDE_BY_SIDE = --numprocesses $(WORKERS) --dist worksteal
# Each test process has a core, so threads in NumPy would only take turns.
PYTEST = OMP_NUM_THREADS=1 $(BIN)/pytest $(SIDE_BY_SIDE)
# The tests start Python hundreds of times. Without its cache, each start would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-system test-postgresql coverage lint docs benchmark constraints

demo: .venv/has-product
	$(BIN)/hearthcount demo $(ARGS)

test: .venv/has-test
	$(PYTEST) --quick $(ARGS)

test-system: .venv/has-test .venv/has-netcdf-tools
	$(PYTEST) -m system $(ARGS)

test-postgresql: .venv/has-test
	@test -n "$$DATABASE_URL" || { echo "Set DATABASE_URL to a PostgreSQL server." >&2; exit 2; }
	$(PYTEST) -m database $(ARGS)

# All tests on SQLite. A failing test does not hold back the report, but does fail the target.
coverage: export COVERAGE_ROOT = $(CURDIR)
coverage: .venv/has-test .venv/has-netcdf-tools
	mkdir -p .venv/coverage && $(BIN)/coverage erase
	env -u DATABASE_URL OMP_NUM_THREADS=1 $(BIN)/coverage run -m pytest $(SIDE_BY_SIDE) $(ARGS); status=$$?; \
	$(BIN)/coverage combine --quiet && $(BIN)/coverage report && exit $$status

lint: .venv/has-test .venv/has-lint docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	HEARTHCOUNT_HOME=.venv/home $(BIN)/mypy
	$(BIN)/lint-imports

# The manual as a site, in dist/manual. A broken link or a page that mkdocs.yml lacks fails the build.
docs: .venv/has-lint
	$(BIN)/mkdocs build --strict

benchmark: .venv/has-test .venv/has-benchmark
	$(BIN)/python -m tests.benchmarks $(ARGS)

# Pins the newest versions that resolve together.
constraints:
	rm -rf .venv/fresh && $(PYTHON) -m venv .venv/fresh
	.venv/fresh/bin/pip install --quiet --editable '.[test,lint,benchmark]'
	.venv/fresh/bin/pip freeze --exclude-editable > constraints.txt
	rm -rf .venv/fresh

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/has-product: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	@touch $@

# emiproc and the CF checker read our NetCDF files as an outsider would, with libraries of their own.
.venv/has-netcdf-tools: tests/emissions/hours/tools.txt | $(BIN)/python
	$(BIN)/python -m venv .venv/netcdf-tools
	.venv/netcdf-tools/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[$*]'
	@touch $@ .venv/has-product
