"""Thermo `.raw` files, converted once to the mzML that all steps then read."""

import hashlib
import importlib.util
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from xlchain.errors import XlchainError
from xlchain.formats.kinds import Kind, kind_of
from xlchain.formats.streams import open_input

_PARSERS = ("ThermoRawFileParser", "ThermoRawFileParser.sh", "thermorawfileparser")
"""As its own releases and Bioconda call it."""
_THROUGH_ALPHARAW = """
import sys
from xlchain.formats.spectra.thermo import write_mzml
write_mzml(*sys.argv[1:])
"""
_HOW_TO_GET_A_READER = (
    "put ThermoRawFileParser on the PATH (conda install -c bioconda thermorawfileparser), "
    "install xlchain with its extra [thermo], or convert the file to mzML with msconvert"
)
_DIGEST_CHARACTERS = 16
_LONGEST_CAUSE = 200
_log = logging.getLogger("xlchain.pipeline.raw")


def is_raw(path: str) -> bool:
    with open_input(path) as source:
        return kind_of(source) is Kind.VENDOR


def as_mzml(path: str, stem: str, folder: Path) -> str:
    """The converted run. Its folder is named after the content, so a second call finds it."""
    with Path(path).open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:_DIGEST_CHARACTERS]
    converted = folder / digest / f"{stem}.mzML"
    if converted.is_file():
        return str(converted)
    parser = next(filter(None, map(shutil.which, _PARSERS)), None)
    if not parser and not importlib.util.find_spec("alpharaw"):
        raise XlchainError(f"{path}: is a Thermo .raw file; to read it, {_HOW_TO_GET_A_READER}")
    reader = "ThermoRawFileParser" if parser else "alpharaw"
    _log.info("converting %s to mzML with %s", path, reader)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".xlchain-") as name:
        scratch = Path(name).resolve()
        raw, draft = _as_readers_want_it(path, scratch), scratch / "run.mzML"
        if parser:
            command = [os.path.abspath(parser), f"-i={raw}", f"-b={draft}", "-f=2"]  # noqa: PTH100
        else:
            command = [sys.executable, "-P", "-c", _THROUGH_ALPHARAW, str(raw), str(draft)]
        done = subprocess.run(
            command,
            cwd=scratch if parser else None,  # some versions leave a log there
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            check=False,
        )
        if done.returncode or not _is_whole(draft):
            cause = _cause(done.stdout.decode(errors="replace"), done.returncode)
            raise XlchainError(f"{path}: {reader} {cause}")
        converted.parent.mkdir(exist_ok=True)
        draft.replace(converted)
    return str(converted)


def _as_readers_want_it(path: str, scratch: Path) -> Path:
    """Thermo's library opens no link, no gzip and no file with another ending."""
    own = Path(path).resolve()
    with open_input(path) as source, own.open("rb") as file:
        if own.suffix.lower() == ".raw" and file.read(len(source.head)) == source.head:
            return own
        with (scratch / "run.raw").open("wb") as copy:
            shutil.copyfileobj(source.stream, copy)
    return scratch / "run.raw"


def _is_whole(mzml: Path) -> bool:
    """Older versions of ThermoRawFileParser exit with 0 after an error."""
    if not mzml.is_file():
        return False
    with mzml.open("rb") as file:
        file.seek(max(0, mzml.stat().st_size - 64))
        return file.read().rstrip().endswith(b"mzML>")


def _cause(said: str, status: int) -> str:
    if ".NET dependencies could not be loaded" in said or "ICU" in said:
        return (
            "cannot start .NET; install the .NET 8 runtime with its ICU library, and set "
            "DOTNET_ROOT to its folder if `dotnet` is not on the PATH"
        )
    lines = [line.strip() for line in said.splitlines() if line.strip() and line[0] != " "]
    errors = [line for line in lines if "error" in line.lower()]
    detail = (errors or lines or [f"exit status {status}"])[-1][:_LONGEST_CAUSE]
    return f"could not convert it ({detail}); copy the file again, or convert it with msconvert"
