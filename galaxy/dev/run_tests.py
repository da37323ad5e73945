"""Run every tool test, the workflows and the text-tool checks on a real Galaxy server."""

import argparse
import json
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from multiprocessing.pool import ThreadPool
from pathlib import Path

from server import GALAXY_BIN, WRAPPERS, Server, running_server, wrappers
from text_tools import text_tool_checks

Outcome = tuple[str, bool]
SUITES_AT_ONCE = 5
"""Each mostly waits for the server."""


def tool_tests(server: Server, folder: Path, tool: str) -> Iterator[Outcome]:
    command = [GALAXY_BIN / "galaxy-tool-test", "--galaxy-url", server.url, "--tool-id", tool]
    command += ["--key", server.key, "--admin-key", server.key]
    command += ["--test-data", WRAPPERS / "test-data", "--output-json"]
    return _outcomes(tool, command, folder)


def workflow_tests(server: Server, folder: Path, workflow: Path) -> Iterator[Outcome]:
    planemo = folder.parent / "planemo" / "bin" / "planemo"
    command = [planemo, "--directory", folder / "planemo", "test", workflow, "--no_shed_install"]
    command += ["--engine", "external_galaxy", "--galaxy_url", server.url]
    command += ["--galaxy_admin_key", server.key, "--galaxy_user_key", server.key]
    command += ["--test_output", folder / f"{workflow.name}.html", "--test_output_json"]
    return _outcomes(workflow.name, command, folder)


def _outcomes(name: str, command: list[object], folder: Path) -> Iterator[Outcome]:
    """`command` ends in the flag that names its JSON report. Running no test is a failure."""
    report = folder / f"{name}.json"
    with (folder / f"{name}.log").open("wb") as log:
        subprocess.run(
            map(str, [*command, report]), cwd=folder, stdout=log, stderr=log, check=False
        )
    tests = json.loads(report.read_text())["tests"] if report.exists() else []
    if not tests:
        yield f"{name} ran no test", False
    for number, test in enumerate(sorted(tests, key=lambda test: test["id"]), start=1):
        yield f"{name} test {number}", test["data"]["status"] == "success"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("environments", type=Path, help="holds planemo/; the server runs in run/")
    parser.add_argument("xlchain_bin", type=Path, help="the folder of xlchain's executables")
    given = parser.parse_args()
    folder = given.environments.absolute() / "run"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the server is stopped
    passes = []
    with running_server(folder, given.xlchain_bin.absolute()) as server:
        print(f"Galaxy listens at {server.url}", flush=True)
        workflows = sorted(WRAPPERS.glob("workflows/*.gxwf.yml"))
        suites = [workflow_tests(server, folder, workflow) for workflow in workflows]
        suites += [text_tool_checks(server)]
        suites += [tool_tests(server, folder, tool) for tool in wrappers()]
        for outcomes in ThreadPool(SUITES_AT_ONCE).imap_unordered(list, suites):
            for name, passed in outcomes:
                print("passed" if passed else "FAILED", name, flush=True)
                passes.append(passed)
    print(f"{sum(passes)} of {len(passes)} passed; logs and reports are in {folder}")
    return 0 if all(passes) else 1


if __name__ == "__main__":
    sys.exit(main())
