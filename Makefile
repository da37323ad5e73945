PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

.PHONY: test lint clean

$(VENV)/.has-tools: setup.cfg pyproject.toml
	test -x "$(BIN)/python" || $(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --editable .
	touch $@

$(VENV)/.has-%: $(VENV)/.has-tools
	"$(BIN)/python" -m pip install --quiet --editable ".[$*]"
	touch $@

test: $(VENV)/.has-test
	"$(BIN)/python" -m pytest -n auto

lint: $(VENV)/.has-lint
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

clean:
	rm -rf "$(VENV)" build dist man demo-results *.egg-info
