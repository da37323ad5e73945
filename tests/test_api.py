"""The public Python names, and the examples of docs/python.md."""

import re
import subprocess
import sys

import pytest

import xlchain
from tests.conftest import ROOT
from tests.tools.results import accepted_crosslinks, rows_of
from xlchain_tools.catalogue import all_tools
from xlchain_tools.executable import executable

MANUAL = (ROOT / "docs/python.md").read_text("utf-8")


def test_importing_the_package_or_its_settings_loads_nothing_heavy():
    code = (
        "import sys, xlchain\n"
        "assert not [name for name in sys.modules if name.startswith('xlchain.')]\n"
        "[getattr(xlchain, name) for name in xlchain.__all__ if name.endswith('Settings')]\n"
        "assert not {'numpy', 'numba', 'pandas', 'lxml'} & set(sys.modules)\n"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", xlchain.__all__)
def test_a_public_name_exists_and_is_in_the_manual(name):
    assert getattr(xlchain, name).__name__ == name
    assert name in dir(xlchain)
    assert re.search(rf"`{name}[`(]", MANUAL)


def test_other_names_are_missing_in_the_usual_way():
    assert not hasattr(xlchain, "no_such_name")


def test_the_manuals_examples_give_the_bytes_of_the_tools(test_data, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "test-data").symlink_to(test_data)
    exec("".join(re.findall(r"^```python\n(.*?)^```", MANUAL, re.MULTILINE | re.DOTALL)), {})
    printed = capsys.readouterr().out.splitlines()
    assert len(printed) == len(accepted_crosslinks(tmp_path / "scored.tsv")) >= 40
    strong = [row for row in rows_of(tmp_path / "scored.tsv") if float(row["score"]) > 10]
    assert rows_of(tmp_path / "top.tsv") == strong != []

    tools = {tool.name: tool for tool in all_tools()}
    for command in (
        "DigestXL test-data/proteins.fasta --linker DSS -o peptides",
        "FeatureFinderXL test-data/dss_1.mzML -o found",
        "PeakRefine found -o features",
        "XLSearchNC test-data/dss_1.mzML --peptides peptides --features features "
        "--precursor-tolerance 6ppm -o csms",
        "XLFDR csms --fdr 0.05 -o assessed",
        "XLDistance assessed --structure test-data/structure.pdb -o scored",
        "XLExport scored --format residue-pairs -o links",
        "XLExport scored --format html --spectra test-data/dss_1.mzML -o report",
    ):
        name, *words = command.split()
        assert executable(tools[name])(words) == 0
    for name in ("peptides.tsv", "features.json", "scored.tsv", "links.tsv", "report.html"):
        assert (tmp_path / name).read_bytes() == (tmp_path / name).with_suffix("").read_bytes()


def test_errors_are_raised_and_nothing_is_printed_or_written(test_data, tmp_path, capfd):
    with pytest.raises(xlchain.UsageError, match="--fdr"):
        xlchain.FdrSettings(fdr=5)
    fasta, linker = [test_data / "proteins.fasta", "absent"], xlchain.LinkerSettings(linker="DSS")
    with pytest.raises(xlchain.XlchainError, match="absent: cannot be read"):
        xlchain.digest_fasta(fasta, tmp_path / "peptides", linker)
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())
