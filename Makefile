PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)
# Without bytecode, every tool starts several times more slowly.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo docs bench install-test cluster-test slurm-test consumer-test fuzz test lint clean

$(VENV)/.has-tools: setup.cfg pyproject.toml
	test -x "$(BIN)/python" || $(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --editable .
	touch $@

$(VENV)/.has-%: $(VENV)/.has-tools
	"$(BIN)/python" -m pip install --quiet --editable ".[$*]"
	touch $@

demo: $(VENV)/.has-tools
	"$(BIN)/XLPipeline" test-data/dss_1.mzML test-data/dss_2.mzML --fasta test-data/proteins.fasta \
	    --structure test-data/structure.pdb --title "Simulated DSS runs" -o demo-results

docs: $(VENV)/.has-tools
	"$(BIN)/python" tools/reference.py > docs/tools.md

# biosaur2 needs an older numpy, and so an environment of its own.
$(VENV)-biosaur2/bin/biosaur2:
	$(PYTHON) -m venv "$(VENV)-biosaur2"
	"$(VENV)-biosaur2/bin/python" -m pip install --quiet biosaur2==0.3.4

bench: $(VENV)/.has-bench $(VENV)-biosaur2/bin/biosaur2
	"$(BIN)/python" -m benchmarks.against_release
	"$(BIN)/python" -m benchmarks.search_speed
	"$(BIN)/python" -m benchmarks.survey_speed
	"$(BIN)/python" -m benchmarks.ms1_speed --biosaur2 "$(VENV)-biosaur2/bin/biosaur2"
	"$(BIN)/python" -m benchmarks.fdr_speed
	"$(BIN)/python" -m benchmarks.quant_speed

install-test: $(VENV)/.has-test
	"$(BIN)/python" -m pytest -m install tests/tools

cluster-test: $(VENV)/.has-test
	"$(BIN)/python" -m pytest -m cluster tests/tools

slurm-test: $(VENV)/.has-test $(VENV)/.has-cluster
	tests/tools/with-slurm "$(BIN)/python" -m pytest -m cluster -k slurm tests/tools

# PRIDE's package is called `parser`, so the readers of our exports get an environment of their own.
# pymol and xmllint must be on the path.
$(VENV)-consumers/.installed: tests/consumers/requirements.txt
	$(PYTHON) -m venv "$(@D)"
	"$(@D)/bin/python" -m pip install --quiet --requirement $<
	touch $@

consumer-test: export XLCHAIN_CONSUMERS ?= $(abspath $(VENV))-consumers/bin/python
consumer-test: $(VENV)/.has-test $(VENV)-consumers/.installed
	"$(BIN)/python" -m pytest -m consumer tests/consumers

FUZZ_SECONDS ?= 60
fuzz: $(VENV)/.has-test $(VENV)/.has-fuzz
	"$(BIN)/python" -m tests.fuzzing.run --seconds $(FUZZ_SECONDS) --folder build/fuzzing

test: $(VENV)/.has-test
	"$(BIN)/python" -m pytest -n auto

lint: $(VENV)/.has-lint
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

# Galaxy and planemo each need their own environment, and uv to resolve it in good time.
GALAXY_ENVS ?= $(VENV)-galaxy
GALAXY_PACKAGE_galaxy := galaxy==26.1.1
GALAXY_PACKAGE_planemo := planemo==0.75.47
PLANEMO := "$(GALAXY_ENVS)/planemo/bin/planemo" --directory "$(GALAXY_ENVS)/planemo/workspace"

.PHONY: galaxy-options galaxy-lint galaxy-test

$(GALAXY_ENVS)/uv/bin/uv:
	$(PYTHON) -m venv "$(GALAXY_ENVS)/uv"
	"$(GALAXY_ENVS)/uv/bin/python" -m pip install --quiet uv

$(GALAXY_ENVS)/%/.installed: | $(GALAXY_ENVS)/uv/bin/uv
	$(PYTHON) -m venv --without-pip "$(@D)"
	"$(GALAXY_ENVS)/uv/bin/uv" pip install --quiet --python "$(@D)/bin/python" $(GALAXY_PACKAGE_$*)
	touch $@

galaxy-options: $(VENV)/.has-tools
	"$(BIN)/python" galaxy/dev/write_options.py

galaxy-lint: $(VENV)/.has-tools $(GALAXY_ENVS)/planemo/.installed
	galaxy/dev/make_test_data
	$(PLANEMO) lint --report_level warn --fail_level warn galaxy
	$(PLANEMO) workflow_lint --report_level warn --fail_level warn galaxy/workflows

galaxy-test: export XLCHAIN_CACHE ?= $(abspath $(GALAXY_ENVS))/kernels
galaxy-test: $(VENV)/.has-tools $(GALAXY_ENVS)/galaxy/.installed $(GALAXY_ENVS)/planemo/.installed
	galaxy/dev/make_test_data
	"$(GALAXY_ENVS)/galaxy/bin/python" galaxy/dev/run_tests.py "$(GALAXY_ENVS)" "$(BIN)"

clean:
	rm -rf "$(VENV)" "$(VENV)-biosaur2" "$(VENV)-consumers" "$(GALAXY_ENVS)" build dist man demo-results *.egg-info
