"""The cache of machine code, as administrators and jobs that start together use it."""

import importlib
import os
import pkgutil
import subprocess
import sys

import xlchain
from xlchain import kernels
from xlchain_tools import xl_compile

SCRIPT = """
import logging, sys
from xlchain.kernels import lean_kernel
logging.basicConfig(level="INFO")
print(lean_kernel(lambda x: x + 1)(4), "numba" in sys.modules)
"""


def test_xlcompile_calls_every_kernel(monkeypatch):
    names = (each.name for each in pkgutil.walk_packages(xlchain.__path__, "xlchain."))
    values = (value for name in names for value in vars(importlib.import_module(name)).values())
    uncalled = {value for value in values if isinstance(value, kernels._Kernel)}
    assert len(uncalled) > 20
    for kind in (kernels._Kernel, kernels._LeanKernel):

        def noted(self, *arguments, call=kind.__call__):
            uncalled.discard(self)
            return call(self, *arguments)

        monkeypatch.setattr(kind, "__call__", noted)
    assert xl_compile.main([]) == 0
    assert not [each.function.__name__ for each in uncalled]


def job(cache, script=SCRIPT, **variables):
    environment = os.environ | {"XLCHAIN_CACHE": str(cache), **variables}
    command = [sys.executable, "-c", script]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def test_jobs_that_start_together_compile_once(tmp_path):
    jobs = [job(tmp_path) for _ in range(3)]
    assert sorted(each.communicate()[0] for each in jobs) == ["5 False\n"] * 2 + ["5 True\n"]


def test_a_cache_that_cannot_be_written_is_read(tmp_path):
    """Modes do not bind the superuser, so the refusal is imitated."""
    filled, other = tmp_path / "filled", tmp_path / "other"
    assert job(filled).communicate()[0] == "5 True\n"
    refusing = f"import os\nos.access = lambda path, mode: {str(filled)!r} not in str(path)\n"
    assert job(filled, refusing + SCRIPT, XDG_CACHE_HOME=str(other)).communicate()[0] == "5 False\n"
    changed = refusing + SCRIPT.replace("x + 1", "x + 2")
    assert job(filled, changed, XDG_CACHE_HOME=str(other)).communicate()[0] == "6 True\n"
    assert [len(list(each.rglob("*.kernel"))) for each in (filled, other)] == [1, 1]
