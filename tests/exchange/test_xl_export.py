"""The executable, and what holds for every format."""

import io

import pytest
from lxml import etree

from simulator import Settings, simulate
from tests.exchange.mzid import rules as mzid_rules
from tests.exchange.samples import (
    empty,
    exported,
    identities,
    judged,
    read,
    records,
    row,
    rows,
    unjudged,
)
from xlchain.errors import UsageError
from xlchain.exchange.settings import FORMATS, RESTRAINTS
from xlchain.formats.tables.csm_columns import REQUIRED
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import Metadata, encode_list

XML = ("mzid", "mzid-1.2", "pepxml", "xquest")
OF_MATCHES = [name for name in FORMATS if name not in RESTRAINTS]
NEED_MASSES = (*XML, "maxlynx")
NAMES = ("<script>alert(1)</script>&amp;\"'", "=cmd|'/C_calc'!A0")


def as_bytes(table):
    stream = io.BytesIO()
    table.write(stream)
    return stream.getvalue()


def bare():
    """As from a few lines of pandas: the required columns and no ## lines."""
    made = [{column: each.get(column, "") for column in REQUIRED} for each in rows()]
    return CsmTable.from_rows("bare.tsv", Metadata(), made)


def hostile():
    cells = {f"proteins{n}": encode_list([name]) for n, name in zip("12", NAMES, strict=True)}
    cells["spectrum_id"] = "<a>\x01"
    return judged([row(1, "crosslink", ("MAGKLLER", 4), ("GGKHHR", 3), run="=a&b", **cells)])


@pytest.mark.parametrize("name", XML)
def test_names_stay_text_in_xml(name):
    root = etree.fromstring(exported(hostile(), name))
    assert set(NAMES) <= {value for element in root.iter() for value in element.attrib.values()}
    assert root.find(".//{*}script") is None


@pytest.mark.parametrize(
    ("name", "delimiter"), [("xiview", ","), ("xifdr", ","), ("maxlynx", "\t")]
)
def test_names_stay_text_in_other_programs_tables(name, delimiter):
    (found,) = records(exported(hostile(), name), delimiter)
    assert f"'{NAMES[1]}" in found.values()
    assert not any(cell.startswith("=") for cell in found.values())


@pytest.mark.parametrize("name", [name for name in OF_MATCHES if name != "multiqc"])
def test_an_empty_result_is_written(name):
    data = exported(empty(), name)
    assert etree.fromstring(data) is not None if name in XML else data.count(b"\n") == 1


@pytest.mark.parametrize("name", [name for name in OF_MATCHES if name != "skyline"])
def test_a_bare_table_asks_for_the_linker_only_where_masses_are_needed(name):
    if name in NEED_MASSES:
        with pytest.raises(UsageError, match=r"bare\.tsv .* give --linker"):
            exported(bare(), name)
    assert exported(bare(), name, linker="BS3" if name in NEED_MASSES else ()).count(b"\n") > 1


def test_the_linker_flag_tells_linkers_of_one_mass_apart():
    assert b'crosslinkername="BS3"' in exported(judged(), "xquest", linker="BS3")
    assert b'identifier="DSS"' in exported(judged(), "pepxml", linker="DSSO")


def test_the_tool_reads_a_pipe_and_reports_on_standard_error(run):
    done = run("XLExport", "--format", "residue-pairs", stdin=as_bytes(judged()))
    assert done.stdout == exported(judged(), "residue-pairs")
    assert b"left out: 1 decoy, 1 linear, 2 looplink, 2 monolink" in done.stderr


def test_equal_input_gives_equal_bytes(run, tmp_path, fasta, monkeypatch):
    outputs = set()
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        words = ("--format", "mzid", "--fasta", fasta)
        outputs.add(run("XLExport", *words, stdin=as_bytes(judged())).stdout)
    assert len(outputs) == 1 and str(tmp_path).encode() not in outputs.pop()


def test_several_tables_are_joined(run, tmp_path):
    (tmp_path / "ours.dat").write_bytes(as_bytes(judged()))
    (tmp_path / "theirs.dat").write_bytes(exported(judged(), "maxlynx"))
    done = run("XLExport", tmp_path / "ours.dat", tmp_path / "theirs.dat")
    engines = [each["engine"] for each in records(done.stdout)]
    assert engines == ["XLSearchNC"] * 15 + ["MaxLynx"] * 14


def test_another_engines_result_goes_through_xlfdr_to_a_report(run):
    theirs = exported(unjudged(rows()), "pepxml", all=True)
    page = run("XLExport", "--format", "html", "--all", stdin=run("XLFDR", stdin=theirs).stdout)
    assert page.stdout.lower().startswith(b"<!doctype html") and b"MAGKLLER" in page.stdout


def test_the_report_of_a_bare_table_takes_the_linker_flag(run):
    page = run("XLExport", "--format", "html", "--linker", "DSBU", stdin=as_bytes(bare()))
    assert b"DSBU" in page.stdout


def test_a_failure_leaves_no_file(run, tmp_path, fasta):
    words = ("--format", "mzid", "--spectra", fasta, "-o", tmp_path / "out.mzid")
    done = run("XLExport", *words, stdin=as_bytes(judged()), status=1)
    assert b"not spectra" in done.stderr and not (tmp_path / "out.mzid").exists()


def test_our_own_search_comes_back_from_each_format(run, tmp_path):
    settings = Settings.clean(
        seed=2, spectra=40, linker="DSSO", activations=("CID", "ETD"), ms3=True
    )
    sample = simulate(settings)
    spectra, fasta = (
        sample.write_mzml(tmp_path / "a.mzML"),
        sample.write_fasta(tmp_path / "a.fasta"),
    )
    peptides = run("DigestXL", fasta, "--linker", "DSSO").stdout
    found = run("XLSearchCleavable", spectra, "--peptides", "-", stdin=peptides).stdout
    table = read(run("XLFDR", stdin=found).stdout, tmp_path)
    inputs = {"spectra": str(spectra), "fasta": str(fasta), "all": True}
    root = mzid_rules.check(exported(table, "mzid", **inputs))
    assert len(root.findall(".//SpectrumIdentificationList")) == 3
    pairs = {key: each for key, each in identities(table).items() if each[0] == "crosslink"}
    assert len(pairs) > 5
    for name in ("mzid", "maxlynx"):
        assert pairs.items() <= identities(read(exported(table, name, **inputs), tmp_path)).items()
