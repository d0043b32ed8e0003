# Each target sets up what it needs in .venv. Only Python 3.11 or later and make are assumed.

# A pyenv shim can be on the path and still not run, so each candidate is tried.
SUITS := -c "import sys; sys.exit(sys.version_info < (3, 11))" 2>/dev/null
PYTHON ?= $(shell for name in python3.11 python3 python3.12 python3.13 python3.14; do $$name $(SUITS) && break; done && echo $$name || echo python3)
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

# Makes .venv afresh unless it works, and only with a Python that is new enough.
define environment
	@test -x $(BIN)/pip && $(BIN)/python $(SUITS) || { \
		$(PYTHON) $(SUITS) || { \
			echo "reportgen needs Python 3.11 or later, and $(PYTHON) is not that. Install one, or name it: make PYTHON=/path/to/python" >&2; \
			exit 1; }; \
		$(PYTHON) -m venv $$(test -f $(VENV)/pyvenv.cfg && echo --clear) $(VENV); }
endef

# The pins were made with Python 3.11. A later one may have no wheels of those versions.
define install
	@echo "Installing into $(VENV)"
	@if $(BIN)/python -c "import sys; sys.exit(sys.version_info >= (3, 12))"; then \
		$(PIP) --constraint constraints.txt --editable $(1); \
	elif ! $(PIP) --constraint constraints.txt --only-binary :all: --editable $(1) 2>/dev/null; then \
		echo "The versions in constraints.txt do not install on this Python, so the newest are used."; \
		$(PIP) --prefer-binary --editable $(1); \
	fi
endef

.PHONY: demo test lint picture bench

demo: $(VENV)/.runtime
	@if $(BIN)/python -c "import weasyprint" >/dev/null 2>&1; then \
		$(BIN)/reportgen run examples/fuel/analysis.yaml; \
	else \
		$(BIN)/reportgen run examples/fuel/analysis.yaml --format html && \
		echo "There is no PDF, because Pango is not installed. README.md says how to install it."; \
	fi

test: $(VENV)/.dev
	$(BIN)/python -m pytest --quiet --numprocesses 2 -rfEs $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

picture: $(VENV)/.runtime
	$(BIN)/python docs/picture.py

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks $(ARGS)

$(VENV)/.runtime: pyproject.toml constraints.txt
	$(environment)
	$(call install,.)
	touch $@

$(VENV)/.dev: pyproject.toml constraints.txt
	$(environment)
	$(call install,".[dev]")
	touch $@ $(VENV)/.runtime
