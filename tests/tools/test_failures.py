"""Real processes meet signals, full disks and broken pipes. Nothing is lost or half written."""

import os
import random
import resource
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from xlchain_tools import xl_search_nc

BIN = Path(sys.executable).parent
EARLIER = b"an earlier result\n"
STEPS = (
    *("DigestXL", "FeatureFinderXL", "PeakRefine", "XLSearchNC"),
    *("XLFDR", "XLDistance", "XLExport"),
)
each_step = pytest.mark.parametrize("tool", STEPS)


@pytest.fixture
def result(tmp_path):
    """The output's name, alone in its folder and taken by an earlier result."""
    (tmp_path / "result").write_bytes(EARLIER)
    return tmp_path / "result"


@pytest.fixture(scope="module")
def long_digest(tmp_path_factory):
    """A call that would write for many seconds."""
    draw, fasta = random.Random(1), tmp_path_factory.mktemp("long") / "proteins.fasta"
    sequences = ("".join(draw.choices("ACDEFGHKLMMMMNPQRSTVWY", k=400)) for _ in range(400))
    fasta.write_text("".join(f">P{number}\n{each}\n" for number, each in enumerate(sequences)))
    return [
        BIN / "DigestXL",
        fasta,
        "--linker",
        "DSS",
        "--semi-specific",
        "--max-variable-mods",
        "3",
    ]


def start(command, **details):
    def heed_signals():  # a test run in the background or under nohup inherits ignored ones
        for each in (signal.SIGINT, signal.SIGHUP):
            signal.signal(each, signal.SIG_DFL)

    return subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=heed_signals, **details)


def wait_for_a_draft(process, folder):
    while not any(draft.stat().st_size for draft in folder.glob(".*.part")):
        assert process.poll() is None
        time.sleep(0.005)


def files_up_to(size, **environment):
    """Python would take a short write of its bytecode for a whole one, and break later runs."""
    return {
        "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        "env": os.environ | environment | {"PYTHONDONTWRITEBYTECODE": "1"},
    }


def error_of(done):
    """The one line of error. It is the last, and the others are the tool's own too."""
    *others, last = done.stderr.decode().splitlines()
    tool, _, message = last.partition(": error: ")
    assert all(line.startswith(f"{tool}: ") and ": error: " not in line for line in others)
    assert tool in STEPS
    return message


def assert_untouched(result):
    assert list(result.parent.iterdir()) == [result]
    assert result.read_bytes() == EARLIER


def spelt(tool, *words):
    return shlex.join(map(str, [BIN / tool, *words]))


def bash(script):
    return subprocess.run(["bash", "-c", script], input=b"", capture_output=True, check=False)


@pytest.mark.parametrize("by", [signal.SIGKILL, signal.SIGTERM, signal.SIGHUP, signal.SIGINT])
def test_a_signal_in_mid_write_leaves_the_earlier_result(by, long_digest, result):
    with start([*long_digest, "-o", result]) as process:
        wait_for_a_draft(process, result.parent)
        process.send_signal(by)
        assert process.stderr.read() == b""
    assert process.returncode in (-by, 128 + by)
    if by == signal.SIGKILL:  # no process can tidy up after that one
        next(result.parent.glob(".xlchain-*.part")).unlink()
    assert_untouched(result)


def test_ctrl_c_ends_the_shells_loop_too(long_digest, result):
    loop = f"for each in 1 2; do {shlex.join(map(str, [*long_digest, '-o', result]))}; exit 0; done"
    with start(["bash", "-c", loop], start_new_session=True) as shell:
        wait_for_a_draft(shell, result.parent)
        os.killpg(shell.pid, signal.SIGINT)
        assert shell.stderr.read() == b""
    assert shell.returncode == -signal.SIGINT
    assert_untouched(result)


def test_ctrl_c_in_a_search(calls, result):
    spectra, *words = calls["XLSearchNC"]
    with start([BIN / "XLSearchNC", *words, "-o", result], stdin=subprocess.PIPE) as process:
        # More than a pipe holds, so this returns only once the search is reading spectra.
        process.stdin.write(spectra.read_bytes()[:-1000])
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        process.stdin.close()
        assert process.stderr.read() == b""
    assert process.returncode == -signal.SIGINT
    assert_untouched(result)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@each_step
def test_a_full_disk_behind_standard_output(tool, calls):
    done = bash(f"{spelt(tool, *calls[tool])} > /dev/full")
    assert done.returncode == 1
    assert error_of(done) == "standard output: cannot be written: No space left on device"


@pytest.mark.parametrize(
    ("tool", "more"),
    [
        *((tool, []) for tool in ("DigestXL", "PeakRefine", "XLFDR")),
        ("PeakRefine", ["--format", "featurexml"]),
        *(("XLExport", ["--format", form]) for form in ("csms", "mzid", "pepxml", "html")),
    ],
)
def test_a_disk_that_fills_in_mid_write(tool, more, calls, run, result):
    done = run(tool, *calls[tool], *more, "-o", result, status=1, **files_up_to(2000))
    assert error_of(done) == f"{result}: cannot be written: File too large"
    assert_untouched(result)


def test_a_full_temporary_folder_is_named(calls, run, result):
    details = files_up_to(100_000, TMPDIR=result.parent)
    done = run("XLSearchNC", *calls["XLSearchNC"], "-o", result, status=1, **details)
    assert error_of(done).startswith(f"the temporary folder {result.parent}: cannot be written")
    assert "TMPDIR" in error_of(done)
    assert_untouched(result)


@each_step
def test_a_closed_pipe_ends_a_tool_silently(tool, calls):
    reading, writing = os.pipe()
    os.close(reading)
    with start([BIN / tool, *calls[tool], "--quiet"], stdout=writing) as process:
        os.close(writing)
        assert all(b": warning: " in line for line in process.stderr)
    assert process.returncode == 128 + signal.SIGPIPE


def test_closed_standard_streams(calls):
    no_input = bash(f"{spelt('XLFDR')} <&-")
    no_output = bash(f"{spelt('DigestXL', *calls['DigestXL'])} >&-")
    assert (no_input.returncode, no_output.returncode) == (1, 1)
    assert error_of(no_input).startswith("standard input: is closed")
    assert error_of(no_output).startswith("standard output: is closed")
    no_messages = bash(f"{spelt('FeatureFinderXL', *calls['FeatureFinderXL'])} 2>&-")
    assert (no_messages.returncode, no_messages.stdout) == (0, calls["PeakRefine"][0].read_bytes())


def test_an_early_failure_reaches_the_end_of_a_pipe_without_pipefail(calls, result):
    steps = [
        spelt("FeatureFinderXL", "absent.mzML"),
        spelt("PeakRefine"),
        spelt("XLSearchNC", *calls["XLSearchNC"], "--features", "-"),
        spelt("XLFDR"),
        spelt("XLDistance", *calls["XLDistance"][1:]),
        spelt("XLExport", "-o", result),
    ]
    done = bash(" | ".join(steps))
    assert done.returncode == 1
    first, *later = done.stderr.decode().splitlines()
    assert first.startswith("FeatureFinderXL: error: absent.mzML")
    assert ["standard input: is empty" in line for line in later] == [True] * 5
    assert_untouched(result)


@pytest.mark.parametrize("tool", STEPS[1:])
def test_no_tool_succeeds_on_input_cut_after_a_whole_line(tool, calls, run, result):
    main_input, *words = calls[tool]
    whole = main_input.read_bytes()
    cut = whole[: whole.index(b"\n", len(whole) // 2) + 1]
    done = run(tool, *words, "-o", result, stdin=cut, status=1)
    assert "cut short" in error_of(done)
    assert_untouched(result)


def test_a_search_does_not_take_the_peptides_of_a_killed_digest(long_digest, calls, run, result):
    with start(long_digest, stdout=subprocess.PIPE) as digest:
        written = digest.stdout.read(1000)
        digest.kill()
        written += digest.stdout.read()
    words = [calls["XLSearchNC"][0], "--peptides", "-", "-o", result]
    assert "cut short" in error_of(run("XLSearchNC", *words, stdin=written, status=1))
    assert_untouched(result)


def test_a_search_too_large_for_memory_says_so_before_it_reads_spectra(
    calls, result, tmp_path_factory, monkeypatch, capsys
):
    spectra, *words = calls["XLSearchNC"]
    damaged = tmp_path_factory.mktemp("damaged") / "run.mzML"
    damaged.write_bytes(spectra.read_bytes()[:-100_000])
    monkeypatch.setattr("xlchain.search.space.available_bytes", lambda: 1000)
    assert xl_search_nc.main(list(map(str, [damaged, *words, "-o", result]))) == 1
    (message,) = capsys.readouterr().err.splitlines()
    assert "GB are free; use fewer proteins" in message
    assert_untouched(result)


@pytest.mark.skipif(sys.platform != "linux", reason="others may ignore ulimit -v")
@pytest.mark.parametrize("megabytes", [40, 150])
def test_too_little_memory_to_start(megabytes, calls, result):
    search = spelt("XLSearchNC", *calls["XLSearchNC"], "-o", result)
    done = bash(f"ulimit -v {megabytes * 1024}; {search}")
    assert done.returncode == 1
    assert b"memory" in done.stderr.lower()
    assert done.stderr.count(b"\n") == 1
    assert_untouched(result)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_free_memory_heeds_ulimit():
    code = "from xlchain.system import available_bytes; print(available_bytes())"
    kilobytes = 200_000
    done = bash(f"ulimit -v {kilobytes}; {shlex.join([sys.executable, '-c', code])}")
    assert 0 < int(done.stdout) < kilobytes * 1024
