# make            install into .venv, then build the default cubes, reports and light curves into results/
# make test       install, then run the tests
# make test-slow  install, then run the slowest tests, and check the lowest versions of the dependencies
# make lint       install, then run ruff, mypy and the check of the layers
# make docs       install, then draw the manual's figures, run its tutorials, and build the site into build/docs.
#                 Its three steps are also targets: docs-figures, docs-tutorials and docs-site.

PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: all install test test-slow lint docs docs-figures docs-tutorials docs-site

all: install
	$(BIN)/snakemake --cores $(CORES)

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or newer is needed; try make PYTHON=python3.13" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable '.[dev]'
	@# pip would make the bytecode on one core, and leave another idle. Some packages ship files that have none.
	$(BIN)/python -m compileall -qq .venv/lib & $(BIN)/synth compile; status=$$?; wait; exit $$status
	touch $@

test: install
	$(PYTEST) -m "not slow"

test-slow: install
	$(PYTEST) -m slow
	bash .ci/lowest

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The site shows the pictures, so it comes last, even under make -j.
docs: docs-figures docs-tutorials
	@$(MAKE) --no-print-directory docs-site

docs-figures: build/figures.done

docs-tutorials: build/tutorials.done

# Always from nothing: Sphinx does not repeat the warnings of a page that it has read before.
docs-site: install
	rm -rf build/docs build/doctrees
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir build/doctrees docs build/docs
	@echo "The manual is at build/docs/index.html"

# What the pictures depend on. A change of prose alone draws nothing again.
PRODUCT = .venv/installed Snakefile $(shell find atmgrid synth workflow config examples -type f -not -path '*/__pycache__/*' -not -name '*.md' -not -name '* *')

build/figures.done: docs/draw_figures.py $(wildcard docs/figures/*.py) $(PRODUCT)
	$(BIN)/python docs/draw_figures.py
	@mkdir -p build && touch $@

build/tutorials.done: build/tutorials.code docs/run_tutorials.py docs/figures/style.py $(PRODUCT)
	$(BIN)/python docs/run_tutorials.py
	@touch $@

# The tutorials without their prose: blocks of code, pictures and comments. It is rewritten only when those change.
build/tutorials.code: $(wildcard docs/tutorials/*.md)
	@mkdir -p build
	@sed -n -e '/^ *```./,/^ *```$$/p' -e '/^!\[/p' -e '/^<!--/p' $^ > $@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi
