PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: install demo test test-launchers lint docs wheel-check weights

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

demo: install
	$(BIN)/seisnet train experiment=quick out=runs/demo overwrite=true
	@echo "The impedance is in runs/demo/impedance.sgy, and the report in runs/demo/report.html"

# The tests start many processes, which should not each compile the source again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest

test: install
	$(PYTEST) -m "not launcher" --numprocesses 2 --dist loadfile --no-loadscope-reorder

test-launchers: install
	$(PYTEST) -m launcher

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: install
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

wheel-check: install
	bash .ci/check-wheel

weights: install
	OMP_NUM_THREADS=1 $(BIN)/python -m seisnet.training.pretraining
