PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-slow test-oldest test-napari lint

demo: $(VENV)/.runtime
	$(BIN)/morphsynth ask sample:coins "count the round coins that do not touch the border" -o results/demo

test: $(VENV)/.installed
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m "not slow"

test-slow: $(VENV)/.installed
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m slow

# pip cannot choose the lowest versions, so each floor of pyproject.toml becomes a pin.
test-oldest:
	$(PYTHON) -m venv --clear $(VENV)-oldest
	sed -n '/^\[project\]/,/^\[project.scripts\]/p' pyproject.toml | grep -oE '[A-Za-z0-9-]+>=[0-9.]+' \
		| sed 's/>=/==/' | sort -u > $(VENV)-oldest/floors.txt
	$(VENV)-oldest/bin/python -m pip install --quiet --disable-pip-version-check -c $(VENV)-oldest/floors.txt -e ".[dev]"
	NUMBA_CACHE_DIR=$(abspath $(VENV)-oldest/kernels) $(VENV)-oldest/bin/python -m pytest -q -n auto --dist worksteal -m "not slow"

# In a real viewer. .ci/run lists the Debian packages that it needs.
test-napari: $(VENV)-napari/.installed
	xvfb-run -a -s "-screen 0 1600x1000x24" $(VENV)-napari/bin/python -m pytest -q -o filterwarnings= tests/morphsynth/napari

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The demo needs the product alone; the checks need their tools too.
$(VENV)/.runtime: PACKAGE := .
$(VENV)/.installed: PACKAGE := .[dev]
$(VENV)/.runtime $(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e "$(PACKAGE)"
	touch $(VENV)/.runtime $@

$(VENV)-napari/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)-napari
	$(VENV)-napari/bin/python -m pip install --quiet --disable-pip-version-check -e ".[napari]" PyQt6 pytest pytest-qt
	touch $@
