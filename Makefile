# Each target sets up what it needs. Use another Python with: make test PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
OLDEST_PYTHON ?= python3.11
NEWEST_PYTHON ?= python3.14
# What test-lowest and test-newest run.
TESTS ?= tests/test_small_study.py tests/study/sites tests/files/downloads/test_fetch.py

.PHONY: demo serve test test-lowest test-newest lint lint-js docs site wheel-check

demo: $(VENV)/.installed
	$(BIN)/geocov demo

serve: $(VENV)/.installed
	$(BIN)/geocov demo --serve

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

# $(call environment,folder,variable that names its Python)
define environment
@command -v $($2) > /dev/null || { echo "make $@ needs $($2): install it, or set $2" >&2; exit 1; }
$(BIN)/uv venv --quiet --clear --no-python-downloads --python "$$(command -v $($2))" $1
endef

# Each dependency at its lower bound in pyproject.toml. The test tools come after, at their newest.
test-lowest: $(VENV)/.installed-dev
	$(call environment,$(VENV)-lowest,OLDEST_PYTHON)
	$(BIN)/uv pip install --quiet --python $(VENV)-lowest --resolution lowest-direct --editable '.[dask]'
	$(BIN)/uv pip install --quiet --python $(VENV)-lowest --editable '.[test]'
	$(VENV)-lowest/bin/python tools/check_lower_bounds.py
	$(VENV)-lowest/bin/python -m pytest $(TESTS)

test-newest: $(VENV)/.installed-dev
	$(call environment,$(VENV)-newest,NEWEST_PYTHON)
	$(BIN)/uv pip install --quiet --python $(VENV)-newest --editable '.[dask,test]'
	$(VENV)-newest/bin/python -m pytest $(TESTS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-js: node_modules/.installed
	npm run --silent lint
	npm run --silent types
	npm run --silent test

site: $(VENV)/.installed-dev
	$(BIN)/mkdocs build
	@echo "To read and search it: $(BIN)/python -m http.server --bind 127.0.0.1 --directory site"

docs: $(VENV)/.installed-dev
	$(BIN)/python docs/make_reference.py
	$(BIN)/python docs/make_examples.py

# Build a wheel, install it with its own dependencies alone, and run it outside the checkout.
wheel-check: $(VENV)/.installed-dev
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	$(BIN)/python -m build --outdir "$$work" . > /dev/null; \
	$(PYTHON) -m venv "$$work/venv"; \
	"$$work/venv/bin/pip" install --quiet "$$work"/*.whl; \
	cd "$$work"; \
	GEOCOV_CACHE_DIR=cache venv/bin/geocov demo; \
	test -s geocov-demo/map.png; \
	GEOCOV_CACHE_DIR=cache venv/bin/geocov benchmark --json > /dev/null

$(BIN)/pip:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "geocov needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.installed

node_modules/.installed: package.json package-lock.json
	@command -v npm > /dev/null || { echo "make lint-js needs Node.js 20.19 or later, with npm" >&2; exit 1; }
	npm ci --no-audit --no-fund
	touch $@
