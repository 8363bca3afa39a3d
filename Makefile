PYTHON ?= python3
BIN := .venv/bin
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: demo docs test test-slow coverage lint page-check chromium wheel-check lowest-check bench tables examples clean

demo: .venv/.installed
	$(BIN)/rankindep test examples/data.csv
	$(BIN)/rankindep screen examples/genes.parquet --x time --stepdown --top 5

# Many tests start the command, which would compile its source anew where bytecode is not saved.
test: .venv/.installed-dev
	$(BIN)/python -m compileall -q rankindep_cli
	$(BIN)/pytest -q -n 2 -m 'not slow'

test-slow: .venv/.installed-dev
	$(BIN)/python -m compileall -q rankindep_cli
	$(BIN)/pytest -q -n 2 -m slow

# Kernels run as machine code, so their lines count as missed.
coverage: .venv/.installed-dev
	$(BIN)/pytest -q -n 2 -m 'not slow' --cov rankindep_cli --cov-report term:skip-covered --cov-report html

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Click through each kind of --html page in Debian's Chromium.
page-check: .venv/.installed-dev chromium
	$(BIN)/python .ci/check_page.py

chromium:
	command -v chromium && command -v chromedriver || { $(SUDO) apt-get update -qq && \
		$(SUDO) apt-get install -y -qq --no-install-recommends chromium chromium-driver fonts-dejavu-core; }

# Install a wheel and this git repository outside the checkout, and run each.
wheel-check: .venv/.installed-dev
	$(BIN)/python .ci/check_install.py

# Run the tests with the oldest release of each dependency that pyproject.toml allows.
lowest-check:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) .ci/lowest_versions.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/pip install -q -c .venv-lowest/constraints.txt -e '.[dev]'
	.venv-lowest/bin/pytest -q -n 2 -m 'not slow'

docs: .venv/.installed-docs
	$(BIN)/mkdocs build --strict --config-file .mkdocs.yml

bench: .venv/.installed-dev
	$(BIN)/python -m benchmarks.speed

tables: .venv/.installed
	$(BIN)/python -m benchmarks.shipped

examples: .venv/.installed
	$(BIN)/python examples/make_examples.py

clean:
	rm -rf .venv .venv-lowest .hypothesis .mypy_cache .pytest_cache .ruff_cache .coverage htmlcov dist site

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/.installed-docs: .venv/.installed
	$(BIN)/pip install -q -e '.[docs]'
	touch $@

.venv/.installed-dev: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e '.[dev]'
	touch $@ .venv/.installed
