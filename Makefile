# Each target sets up the virtual environment that it needs.
PYTHON ?= python3
RUN = .venv-run/bin
DEV = .venv/bin
OLD = .venv-oldest/bin

IN_DEV = engine test test-site lint lab export notebooks docs bench
.PHONY: demo test-oldest $(IN_DEV)

demo: $(RUN)/installed
	@$(RUN)/wu-sched solve docs/examples/orders.csv

$(IN_DEV): $(DEV)/installed
$(IN_DEV): export PATH := $(CURDIR)/$(DEV):$(PATH)

# Compiled first, so that the processes which run side by side do not each compile it.
engine:
	$(DEV)/wu-sched compile

# The package and the notebooks.
test: engine
	$(DEV)/pytest -n 2 --dist worksteal $(ARGS)

# The site and the widgets, in browsers. The site reuses the notebooks that `make test` has run.
test-site: engine
	$(DEV)/python docs/build.py
	$(DEV)/pytest -n 2 --dist worksteal tests/browser $(ARGS)

# The tests of the package, with each dependency at the lowest version that pyproject.toml allows.
test-oldest: $(OLD)/installed
	$(OLD)/wu-sched compile
	$(OLD)/pytest -n 2 --dist worksteal --ignore tests/test_notebooks.py --ignore tests/test_package.py $(ARGS)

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

bench: bench-race

# Runs a module of tests/bench: bench-scale runs scale.py. bench-whole is the race with a flag.
bench-%: $(DEV)/installed
	PYTHONPATH=tests $(DEV)/python -m bench.$(patsubst whole,race --whole,$*) $(ARGS)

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
