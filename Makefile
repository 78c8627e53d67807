# Each target sets up the virtual environment that it needs.
PYTHON ?= python3
RUN = .venv-run/bin
DEV = .venv/bin
OLD = .venv-oldest/bin

.PHONY: demo engine test test-notebooks site-to-test test-oldest lint lab export notebooks docs bench bench-whole bench-scale bench-reading bench-pieces bench-week bench-grid

demo: $(RUN)/installed
	@$(RUN)/wu-sched solve docs/examples/orders.csv

engine test lint lab export notebooks docs bench bench-whole bench-scale bench-reading bench-pieces bench-week bench-grid: $(DEV)/installed
engine test lint lab export notebooks docs bench bench-whole bench-scale bench-reading bench-pieces bench-week bench-grid: export PATH := $(CURDIR)/$(DEV):$(PATH)

# Compiled first, so that the processes which run side by side do not each compile it.
engine:
	$(DEV)/wu-sched compile

# The tests in browsers need the site. It is built first, so that pytest's workers do not wait for it.
test: engine
	$(MAKE) --no-print-directory -j2 test-notebooks site-to-test
	$(DEV)/pytest -n 2 --dist loadfile $(ARGS)

test-notebooks:
	$(DEV)/python tests/notebooks_alone.py

site-to-test:
	if command -v npm >/dev/null; then $(DEV)/python docs/build.py --if-changed; fi

# The tests of the package, with each dependency at the lowest version that pyproject.toml allows.
test-oldest: $(OLD)/installed
	$(OLD)/wu-sched compile
	$(OLD)/pytest -n 2 --dist loadfile --ignore tests/browser --ignore tests/test_package.py $(ARGS)

lint:
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy
	$(DEV)/lint-imports --no-cache
	npx --yes @biomejs/biome@2.6.11 check --error-on-warnings --indent-style=space --line-width=100 \
		docs/_static/*.js wu_sched/_book/playground/*.js

# The whole project is served, for the links to docs/. Root, as in a container, needs a flag.
lab:
	$(DEV)/jupyter lab --ServerApp.root_dir=. $(if $(filter 0,$(shell id -u)),--allow-root) \
		$(ARGS) nbs/index.ipynb

export:
	$(DEV)/nbdev-export

notebooks: export engine
	$(DEV)/python docs/run_notebooks.py $(ARGS)

docs: engine
	$(DEV)/python docs/build.py $(ARGS)

bench:
	PYTHONPATH=tests $(DEV)/python -m bench.race $(ARGS)

bench-whole:
	PYTHONPATH=tests $(DEV)/python -m bench.race --whole $(ARGS)

bench-scale:
	PYTHONPATH=tests $(DEV)/python -m bench.scale $(ARGS)

bench-reading:
	PYTHONPATH=tests $(DEV)/python -m bench.reading $(ARGS)

bench-pieces:
	PYTHONPATH=tests $(DEV)/python -m bench.pieces $(ARGS)

bench-grid:
	PYTHONPATH=tests $(DEV)/python -m bench.grid $(ARGS)

bench-week:
	PYTHONPATH=tests $(DEV)/python -m bench.week $(ARGS)

$(RUN)/installed: pyproject.toml settings.ini
	$(PYTHON) -m venv .venv-run
	$(RUN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(DEV)/installed: pyproject.toml settings.ini
	$(PYTHON) -m venv .venv
	$(DEV)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@

$(OLD)/installed: pyproject.toml settings.ini
	$(PYTHON) -m venv --clear .venv-oldest
	sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > $(OLD)/oldest.txt
	$(OLD)/pip install --quiet --disable-pip-version-check --constraint $(OLD)/oldest.txt \
		--editable . pytest pytest-xdist nbformat highspy pandas polars pyarrow xlwt
	@touch $@
