"""Windows and macOS, as far as they can be imitated on Linux by taking names away."""

import ast
import ctypes
import errno
import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from tests.conftest import ROOT
from tests.test_architecture import imports
from xlchain import system
from xlchain_tools import xl_fdr
from xlchain_tools.arguments import parse_call

GB = 1 << 30
NOT_ON_WINDOWS = (
    *("fcntl", "resource", "pwd", "grp", "termios"),
    *(f"signal.SIG{name}" for name in ("HUP", "PIPE", "KILL", "QUIT", "ALRM", "USR1", "CHLD")),
    *(f"os.{name}" for name in ("pread", "pwrite", "sched_getaffinity", "sysconf", "fork")),
    *(f"os.{name}" for name in ("geteuid", "fchmod", "mkfifo", "statvfs", "killpg", "setsid")),
    *("mmap.MAP_PRIVATE", "mmap.PROT_READ"),
)
WITHOUT_THEM = f"""
import importlib, sys
for name in {(*NOT_ON_WINDOWS, "os.getuid")!r}:
    module, _, attribute = name.partition(".")
    if attribute:
        vars(importlib.import_module(module)).pop(attribute, None)
    else:
        sys.modules[module] = None
from xlchain_tools.xl_pipeline import main
sys.exit(main())
"""


def test_only_one_module_names_what_a_system_may_lack():
    found = set()
    for path in [*(ROOT / "shared").rglob("*.py"), *(ROOT / "tools/xlchain_tools").rglob("*.py")]:
        tree = ast.parse(path.read_bytes())
        names = {ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
        if {*names, *imports(tree)} & {*NOT_ON_WINDOWS, "msvcrt", "sys.platform", "os.name"}:
            found.add(path.name)
    assert found == {"system.py"}


def test_the_pipeline_runs_without_those_names(test_data, tmp_path):
    words = [test_data / "dss_1.mzML", "--fasta", test_data / "proteins.fasta", "--linker", "DSS"]
    words += ["--no-survey", "--structure", test_data / "structure.pdb", "-o", tmp_path]
    done = subprocess.run([sys.executable, "-c", WITHOUT_THEM, *words], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert len((tmp_path / "residue-pairs.tsv").read_text().splitlines()) > 5


@pytest.fixture
def windows(monkeypatch):
    """With a stand-in for msvcrt that locks as its documentation says."""
    held = set()

    def locking(descriptor, mode, size):
        file = os.fstat(descriptor).st_ino
        if mode == "lock" and file in held:
            raise OSError(errno.EACCES, "Permission denied")
        held.add(file) if mode == "lock" else held.remove(file)

    stand_in = SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock")
    for name, module in {"msvcrt": stand_in, "fcntl": None, "resource": None}.items():
        monkeypatch.setitem(sys.modules, name, module)


@pytest.mark.parametrize("is_windows", [False, True])
def test_a_lock_is_waited_for(is_windows, request, tmp_path):
    if is_windows:
        request.getfixturevalue("windows")
    waits, order = threading.Event(), []

    def second():
        with system.locked(tmp_path / "lock", waits.set):
            order.append("second")

    with system.locked(tmp_path / "lock", pytest.fail):
        thread = threading.Thread(target=second, daemon=True)
        thread.start()
        assert waits.wait(30)
        order.append("first")
    thread.join(30)
    assert order == ["first", "second"]


def test_nobody_waits_on_a_file_system_without_locks(monkeypatch, tmp_path):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    with system.locked(tmp_path / "lock"), system.locked(tmp_path / "lock", pytest.fail):
        assert (tmp_path / "lock").exists()


def test_wildcards_are_expanded_on_windows_alone(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b[1].tsv", "a[1].tsv", "a1.tsv"):
        (tmp_path / name).touch()
    words = ["*[1].tsv", "none*"]
    assert parse_call(xl_fdr.TOOL, words).values["csms"] == tuple(words)
    request.getfixturevalue("windows")
    assert parse_call(xl_fdr.TOOL, words).values["csms"] == ("a[1].tsv", "b[1].tsv", "none*")


def test_a_temporary_folder_that_others_may_write_to_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    system.private_temporary_folder("cache").chmod(0o777)
    assert system.private_temporary_folder("cache") is None
    monkeypatch.delattr("os.getuid")
    assert system.private_temporary_folder("cache") == tmp_path / "cache"


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setattr(system, "_ROOT", tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("group", "limit", "free"),
    [
        ("0::/slurm/job", "slurm/memory.max", 3),
        ("5:cpu:/other\n4:memory:/slurm/job\n0::/", "memory/slurm/job/memory.limit_in_bytes", 3),
        ("4:memory:/docker/1f3a", "memory/memory.limit_in_bytes", 3),
        ("5:cpu:/other\n4:memory:/job", "memory/other/memory.limit_in_bytes", 64),
    ],
    ids=["version 2", "version 1", "version 1 in a container", "another group's limit"],
)
def test_a_cgroups_limit(group, limit, free, root):
    files = {
        "proc/meminfo": f"MemAvailable: {64 * GB // 1024} kB\n",
        "proc/self/status": f"VmRSS:\t{GB // 1024} kB\n",
        "proc/self/cgroup": f"{group}\n",
        f"sys/fs/cgroup/{limit}": f"{4 * GB}\n",
    }
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    assert system.available_bytes() == free * GB


def test_memory_on_macos(root, monkeypatch):
    monkeypatch.setattr("os.sysconf", {"SC_PHYS_PAGES": 1 << 19, "SC_PAGE_SIZE": 1 << 14}.get)
    assert system.available_bytes() == 8 * GB


def test_memory_on_windows(root, windows, monkeypatch):
    def status(pointer):
        """dwLength is the record's 64 bytes, and ullAvailPhys its third 64-bit word."""
        assert ctypes.cast(pointer, ctypes.POINTER(ctypes.c_uint32))[0] == 64
        ctypes.cast(pointer, ctypes.POINTER(ctypes.c_uint64))[2] = 5 * GB

    monkeypatch.delattr("os.sysconf")
    assert system.available_bytes() is None
    libraries = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=status))
    monkeypatch.setattr(ctypes, "windll", libraries, raising=False)
    assert system.available_bytes() == 5 * GB
