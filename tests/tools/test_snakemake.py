"""workflow/Snakefile gives XLPipeline's result on a cluster, also when a job is lost."""

import os
import shlex
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.tools.results import files_of

SNAKEMAKE = (
    f"snakemake --snakefile {shlex.quote(str(ROOT / 'workflow/Snakefile'))} --configfile plan.json"
)
# The smallest of clusters: a job is a process group, and its id names the file for its status.
SUBMIT = """
setsid sh -c '"$0"; echo $? > status.$$' "$1" >> jobs.log 2>&1 < /dev/null &
echo $!
"""
STATUS = """
if ps -o stat= -p "$1" | grep -qv Z; then echo running
elif grep -qsx 0 "status.$1"; then echo success
else echo failed
fi
"""
# The first search ends its whole job once it has begun to write.
DOOMED_SEARCH = """
mkdir killed 2> /dev/null || exec {search} "$@"
{search} "$@" &
until ls "on cluster"/runs/.xlchain-*.part > /dev/null 2>&1 || ! kill -0 $!; do sleep 0.01; done
if [ -n "$SLURM_JOB_ID" ]; then scancel --signal KILL "$SLURM_JOB_ID"; sleep 60; fi
kill -KILL 0
"""
EXECUTORS = {
    "generic": "--executor cluster-generic --cluster-generic-submit-cmd submit "
    "--cluster-generic-status-cmd status --jobs 2 --retries 1 --seconds-between-status-checks 1",
    "slurm": f"--profile {shlex.quote(str(ROOT / 'workflow/slurm'))} --slurm-no-account "
    "--slurm-status-command squeue --slurm-init-seconds-before-status-checks 2 "
    "--seconds-between-status-checks 2",
}


@pytest.fixture
def commands(tmp_path):
    search = shlex.quote(str(Path(sys.executable).parent / "XLSearchNC"))
    scripts = {
        "submit": SUBMIT,
        "status": STATUS,
        "XLSearchNC": DOOMED_SEARCH.format(search=search),
    }
    (tmp_path / "bin").mkdir()
    for name, script in scripts.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/bash{script}")
        (tmp_path / "bin" / name).chmod(0o755)
    return [tmp_path / "bin"]


@pytest.fixture
def plan(run, tmp_path):
    """Writes a plan with two shards a run, and gives XLPipeline's own result without shards."""

    def write(*words):
        words += ("--title", "{braces} and 'quotes' $HOME")
        sharded = ["--shards", 2, "-o", "on cluster", "--write-plan", "plan.json"]
        run("XLPipeline", *words, *sharded, cwd=tmp_path)
        run("XLPipeline", *words, "-o", "here", cwd=tmp_path)
        return without_searches(files_of(tmp_path / "here"))

    return write


def without_searches(files):
    return {name: content for name, content in files.items() if not name.endswith(".csms.tsv")}


def test_killed_shard_is_retried(plan, shell, commands, dss, test_data, tmp_path):
    (tmp_path / "design.csv").write_text("run,sample\ndss.mgf,apo\n")
    expected = plan(test_data / "dss.mgf", *dss, "--design", "design.csv")
    assert b"intensity_apo" in expected["quantities.tsv"]
    log = shell(f"{SNAKEMAKE} {EXECUTORS['generic']} --until search", tmp_path, commands).stderr
    assert "Trying to restart job" in log
    shell(f"{SNAKEMAKE} --cores 2", tmp_path)
    assert without_searches(files_of(tmp_path / "on cluster")) == expected


@pytest.mark.cluster
@pytest.mark.parametrize("executor", EXECUTORS)
def test_every_step_as_a_job(executor, plan, shell, commands, dss, test_data, tmp_path):
    if executor == "slurm" and "XLCHAIN_TEST_SLURM" not in os.environ:
        pytest.skip("needs the Slurm that make slurm-test starts")
    runs = [test_data / "dss_1.mzML", test_data / "dss_2.mzML"]
    expected = plan(*runs, *dss, "--structure", test_data / "structure.pdb")
    log = shell(f"{SNAKEMAKE} {EXECUTORS[executor]}", tmp_path, commands).stderr
    assert "Trying to restart job" in log
    assert len(list((tmp_path / "on cluster/runs").glob("*of2.csms.tsv"))) == 4
    assert without_searches(files_of(tmp_path / "on cluster")) == expected
