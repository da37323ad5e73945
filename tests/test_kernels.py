import math
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from simulator import Settings, simulate
from xlchain import kernels
from xlchain.kernels import inner_kernel, kernel, lean_kernel
from xlchain.native import compiler
from xlchain.search.candidates.vectors import group_maximum, lowest_bit

RECORD = np.dtype([("flag", "?"), ("value", "f8")], align=True)


class Mixed(NamedTuple):
    small: np.int16
    record: np.void
    grid: np.ndarray
    pair: tuple[bool, np.float32]


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    return use_cache(monkeypatch, tmp_path)


def use_cache(monkeypatch, folder):
    monkeypatch.setattr(kernels, "writable_folder", lambda name: folder)
    monkeypatch.setattr(kernels, "cached_files", lambda name, pattern: folder.glob(pattern))
    return folder


@inner_kernel
def doubled(value):
    return 2 * value


def total(values):
    result = 0
    for value in values:
        result += doubled(value)
    return result


def test_every_kind_of_argument_and_result_arrives():
    def mix(mixed, offset):
        mixed.record.value += mixed.grid[1, 2] + offset
        return mixed.pair[0], mixed.small + mixed.grid.shape[0], mixed.pair[1], mixed.grid.size > 99

    compiled, grid = lean_kernel(mix), np.arange(24.0).reshape(4, 6)
    for view in (grid, grid.T, grid[::2, ::-1]):
        records = np.zeros(2, RECORD)
        mixed = Mixed(np.int16(-7), records[1], view, (True, np.float32(1.5)))
        assert compiled(mixed, 0.25) == (True, len(view) - 7, 1.5, False)
        assert records["value"].tolist() == [0, view[1, 2] + 0.25]


def test_each_type_gets_its_own_code_and_is_compiled_once(cache):
    def results():
        compiled = lean_kernel(total)
        return [compiled(np.array([1, 2.5], kind)) for kind in ("u1", "f4", "u1")]

    assert results() == [6, 7.0, 6]
    files = {path: path.stat().st_ino for path in cache.glob("*.kernel")}
    assert len(files) == 2
    assert results() == [6, 7.0, 6]
    assert {path: path.stat().st_ino for path in cache.glob("*.kernel")} == files


@pytest.mark.parametrize("kept", [0, 100])
def test_a_cut_cache_file_is_replaced(cache, kept):
    lean_kernel(total)(np.arange(3))
    (path,) = cache.glob("*.kernel")
    path.write_bytes(path.read_bytes()[:kept])
    assert lean_kernel(total)(np.arange(3)) == 6
    assert path.stat().st_size > kept


def test_a_cache_that_cannot_be_written_ends_no_run(cache):
    cache.rmdir()
    assert lean_kernel(total)(np.arange(3)) == 6


def test_an_exception_in_a_kernel_is_not_lost():
    def refuse(value):
        if not value:
            raise ValueError

    compiled = lean_kernel(refuse)
    assert compiled(1) is None
    with pytest.raises(RuntimeError):
        compiled(0)


def test_only_a_kernel_that_may_make_arrays_returns_one():
    with pytest.raises(TypeError, match="cannot return array"):
        lean_kernel(lambda values: values)(np.arange(3))
    assert kernel(lambda values: values + doubled(1))(np.arange(2)).tolist() == [2, 3]


@pytest.mark.parametrize(("function", "needs_numba"), [("log1p", False), ("gamma", True)])
def test_cached_code_runs_without_numba_unless_it_calls_a_helper(cache, function, needs_numba):
    script = (
        "import math, sys; from xlchain.kernels import lean_kernel\n"
        f"print(lean_kernel(lambda x: math.{function}(x))(4.0), 'numba' in sys.modules)"
    )
    command = ["env", f"XLCHAIN_CACHE={cache}", sys.executable, "-c", script]
    first, second = (subprocess.check_output(command, text=True).split() for _ in range(2))
    assert float(first[0]) == pytest.approx(getattr(math, function)(4.0))
    assert second == [first[0], str(needs_numba)]


SEARCH = """
import sys
from xlchain_tools import digest_xl, xl_search_cleavable
fasta, spectra, folder = sys.argv[1:]
assert not digest_xl.main([fasta, "--linker", "DSSO", "--max-length", "20", "-o", folder + "/p"])
sys.exit(xl_search_cleavable.main([spectra, "--peptides", folder + "/p", "--no-recalibrate"]))
"""


def test_a_whole_search_as_plain_python_gives_the_same_table(tmp_path):
    run = simulate(Settings(seed=2, linker="DSSO", proteins=1, spectra=4, ms1=False))
    words = [run.write_fasta(tmp_path / "db"), run.write_mgf(tmp_path / "run"), tmp_path]
    compiled, plain = (
        subprocess.check_output(["env", switch, sys.executable, "-c", SEARCH, *words], text=True)
        for switch in ("NUMBA_DISABLE_JIT=0", "NUMBA_DISABLE_JIT=1")
    )
    assert "\tcrosslink\t" in compiled
    assert plain == compiled


def vectors_and_records(counts, mixed):
    mixed.record.value = doubled(lowest_bit(counts[1])) + mixed.grid[0, 1]
    return group_maximum(counts, 0), mixed.small


@pytest.mark.parametrize("breakage", ["a private name is gone", "arguments are passed otherwise"])
def test_another_numba_is_used_in_the_ordinary_way(cache, monkeypatch, request, breakage):
    if "name" in breakage:
        monkeypatch.delattr("numba.core.compiler.compile_extra")
        compiler._translated.cache_clear()
    else:
        monkeypatch.setattr(compiler, "_RESULT_AND_ERROR", 3)
    compiler.suits_numba.cache_clear()
    request.addfinalizer(compiler.suits_numba.cache_clear)
    assert not compiler.suits_numba()
    monkeypatch.undo()  # numba itself needs those names
    use_cache(monkeypatch, cache)
    mixed = Mixed(np.int16(-7), np.zeros(1, RECORD)[0], np.ones((2, 2)), (True, np.float32(1)))
    assert lean_kernel(vectors_and_records)(np.arange(0, 128, 4, np.uint32), mixed) == (124, -7)
    assert mixed.record["value"] == 5
    assert not list(cache.glob("*.kernel"))
    assert list(cache.rglob("*.nbi"))


def test_the_installed_numba_suits_the_fast_way():
    assert compiler.suits_numba()


def test_a_digest_follows_code_constants_and_callees_but_not_comments():
    def digest(source="2 * x", factor=3, table=(1, 2), doc="Twice."):
        names = {"inner_kernel": inner_kernel, "FACTOR": factor, "TABLE": np.array(table)}
        text = f"""
@inner_kernel
def inner(x):
    {doc!r}
    return {source} + FACTOR + TABLE[0]
outer = inner_kernel(lambda x: inner(x))"""
        exec(text, names)
        return names["outer"].digest

    assert digest() == digest(doc="Doubled.")
    assert len({digest(), digest("3 * x"), digest(factor=3.0), digest(table=(1, 3))}) == 4
