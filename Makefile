PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)
# Without bytecode, every tool starts several times more slowly.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo docs install-test cluster-test slurm-test test lint clean

$(VENV)/.has-tools: setup.cfg pyproject.toml
	test -x "$(BIN)/python" || $(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --editable .
	touch $@

$(VENV)/.has-%: $(VENV)/.has-tools
	"$(BIN)/python" -m pip install --quiet --editable ".[$*]"
	touch $@

demo: $(VENV)/.has-tools
	"$(BIN)/XLPipeline" test-data/dss_1.mzML test-data/dss_2.mzML --fasta test-data/proteins.fasta \
	    --linker DSS --structure test-data/structure.pdb --title "Simulated DSS runs" -o demo-results

docs: $(VENV)/.has-tools
	"$(BIN)/python" tools/reference.py > docs/tools.md

install-test: $(VENV)/.has-test
	"$(BIN)/python" -m pytest -m install tests/tools

cluster-test: $(VENV)/.has-test
	"$(BIN)/python" -m pytest -m cluster tests/tools

slurm-test: $(VENV)/.has-test $(VENV)/.has-cluster
	tests/tools/with-slurm "$(BIN)/python" -m pytest -m cluster -k slurm tests/tools

test: $(VENV)/.has-test
	"$(BIN)/python" -m pytest -n auto

lint: $(VENV)/.has-lint
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

clean:
	rm -rf "$(VENV)" build dist man demo-results *.egg-info
