"""Command lines as people type them: read as meant, or warned of, and no file is lost."""

import threading

import pytest

from tests.exchange.samples import FASTA, exported, judged, read, row, rows
from xlchain.errors import UsageError
from xlchain.formats.tables.csm import csms_of
from xlchain.formats.tables.tsv import encode
from xlchain.threads import ThreadPool
from xlchain.values import UNITS
from xlchain_tools import digest_xl, xl_distance, xl_export, xl_fdr, xl_quant, xl_search_nc
from xlchain_tools.arguments import parse_call, warn_of_doubts
from xlchain_tools.catalogue import all_tools

NEEDED = {xl_search_nc: ["--peptides", "p"], xl_distance: ["--structure", "s"]}


def call_of(tool, line):
    return parse_call(tool.TOOL, [*NEEDED.get(tool, ()), *line.split()])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "db.fasta").write_text(FASTA)
    with (tmp_path / "csms.tsv").open("wb") as stream:
        judged().write(stream)
    return tmp_path


@pytest.mark.parametrize(
    ("tool", "typed", "plain"),
    [
        *((xl_fdr, f"--fdr {text}", "--fdr 0.05") for text in ("5%", "5 %", "0,05", "5e-2")),
        (xl_fdr, "--level PPI", "--level protein-pair"),
        (xl_fdr, "--level Residue_Pairs", "--level residue-pair"),
        (xl_fdr, "--separate-classes false", "--no-separate-classes"),
        (xl_search_nc, "--isotope-errors -1,0,1", "--isotope-errors=-1,0,1"),
        *(
            (xl_search_nc, f"--isotope-errors {t}", "--isotope-errors 0,1,2")
            for t in ("0-2", "0 1 2", "[0,1,2]", "0..2")
        ),
        *(
            (xl_search_nc, f"--precursor-tolerance {t}", "--precursor-tolerance 5ppm")
            for t in ("5 ppm", "±5ppm", "5PPM")
        ),
        (xl_search_nc, "--fragment-tolerance 20mmu", "--fragment-tolerance 0.02Da"),
        (xl_search_nc, "--min-charge 3+", "--min-charge 3"),
        (xl_search_nc, "--ions by", "--ions b,y"),
        (xl_search_nc, "--losses H2O NH3", "--losses water,ammonia"),
        (digest_xl, "--max-mass 6 kDa", "--max-mass 6000"),
        (xl_distance, "--reach 3nm", "--reach 30"),
        (xl_distance, "--reach 30Å --min-identity 90%", "--reach 30 --min-identity 0.9"),
        (
            xl_export,
            "--format mzIdentML --product cross-links",
            "--format mzid --product crosslink",
        ),
    ],
)
def test_a_value_is_read_as_meant(tool, typed, plain):
    assert call_of(tool, typed).values == call_of(tool, plain).values


@pytest.mark.parametrize(
    ("tool", "typed", "warning"),
    [
        (xl_fdr, "--fdr 1", "means 100%; for 1%, write 0.01"),
        (xl_fdr, "--fdr 0.01%", "1% is 0.01"),
        (xl_fdr, "--fdr 0.01 --fdr 0.05", "given 2 times; only the last, 0.05"),
        (xl_fdr, "--keep-adjacent --no-keep-adjacent", "both given"),
        (xl_search_nc, "--isotope-errors 2", "leaves out 0"),
        (xl_search_nc, "--fragment-tolerance 0.5ppm", "did you mean 0.5Da"),
        (xl_search_nc, "--precursor-tolerance 2Da", "is very wide"),
        (digest_xl, "--min-mass 0.5", "0.5kDa"),
        (xl_distance, "--reach 3", "read as angstroms"),
        (xl_distance, "--reach 11.4", "not as the spacer arm"),
        (xl_quant, "--transfer-fdr 1", "means 100%"),
        (digest_xl, "--variable-mod 156.0786@K", "a mono-link of DSS"),
    ],
)
def test_a_probable_slip_still_works_but_is_warned_of(tool, typed, warning, caplog):
    classes = [each for group in tool.TOOL.groups.values() for each in group]
    warn_of_doubts(call_of(tool, typed), classes)
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("tool", "typed", "message"),
    [
        (xl_fdr, "--fdr 5", "write 5% or 0.05"),
        (xl_fdr, "-out x", "write --output"),
        (xl_fdr, "–fdr 0.01", "two plain dashes"),
        (digest_xl, "--missed_cleavage 2", "did you mean --missed-cleavages"),
        (digest_xl, "--max-mass 6,000", "two ways"),
        (xl_search_nc, "--isotope-errors 2-0", "runs backwards"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_remedy(tool, typed, message):
    with pytest.raises(UsageError, match=message):
        call_of(tool, typed)


@pytest.mark.parametrize("tool", all_tools(), ids=lambda tool: tool.name)
def test_every_fraction_takes_a_percentage_and_every_unit_is_known(tool):
    for each in tool.options():
        if each.kind is float and each.maximum == 1 and "mobility" not in each.name:
            assert each.convert("50%") == 0.5, each.flag
        if each.kind is float and any(w in each.help for w in ("seconds", "angstroms", " Da")):
            assert each.metavar in UNITS, each.flag


@pytest.mark.parametrize(
    ("tool", "line", "victim"),
    [
        (digest_xl, "db.fasta --linker DSS -o db.fasta", "db.fasta"),
        (digest_xl, "db.fasta --linker DSS -o link", "db.fasta"),
        (xl_fdr, "csms.tsv -o db.fasta", "db.fasta"),
        (xl_export, "csms.tsv -o ./csms.tsv", "csms.tsv"),
        (xl_export, "csms.tsv --format mzid --fasta db.fasta -o db.fasta", "db.fasta"),
        (xl_fdr, "other.xml -o other.xml", "other.xml"),
        (xl_fdr, "csms.tsv --config my.toml -o my.toml", "my.toml"),
    ],
)
def test_an_output_takes_the_place_of_no_input(tool, line, victim, folder, capsys):
    (folder / "link").symlink_to("db.fasta")
    (folder / "other.xml").write_bytes(exported(judged(), "pepxml"))
    (folder / "my.toml").write_text("[XLFDR]\nfdr = 0.05\n")
    before = (folder / victim).read_bytes()
    assert tool.main(line.split()) == 2
    assert "would be overwritten" in capsys.readouterr().err
    assert (folder / victim).read_bytes() == before


def test_two_outputs_cannot_share_a_file(folder, capsys):
    line = "csms.tsv --format boltz --fasta db.fasta --sequences x -o ./x"
    assert xl_export.main(line.split()) == 2
    assert "named for two outputs" in capsys.readouterr().err


def test_a_csm_table_may_be_updated_in_place(folder):
    assert xl_fdr.main(["csms.tsv", "--fdr", "7%", "-o", "csms.tsv"]) == 0
    assert '"fdr":0.07' in (folder / "csms.tsv").read_text()


def test_column_names_may_be_in_any_letter_case(folder):
    header, _, body = exported(judged(), "csms", all=True).partition(b"\n")
    tables = (
        read(names + b"\n" + body, folder) for names in (header, header.upper(), header.title())
    )
    assert len({(table.columns, *table.lines) for table in tables}) == 1


@pytest.mark.parametrize("name", ["=SUM(A1)", "@x", "+cmd", "-cmd"])
def test_a_name_like_a_formula_stays_text_in_the_scored_table(name, folder):
    made = [*rows(), row(20, "linear", ("AQEYLLDR",), proteins1="NAME", spectrum_id="NAME")]
    (folder / "own.tsv").write_bytes(
        exported(judged(made), "csms", all=True).replace(b"NAME", name.encode())
    )
    assert xl_fdr.main(["own.tsv", "-o", "scored.tsv"]) == 0
    text = (folder / "scored.tsv").read_text()
    assert f"\t{name}" not in text and encode(name) in text
    assert any(csm.sides[0].proteins == (name,) for csm in csms_of(read(text, folder)))


@pytest.mark.parametrize("allowed", [0, 2])
def test_work_goes_on_with_the_threads_that_can_be_started(allowed, monkeypatch, caplog):
    start, permits = threading.Thread.start, iter(range(allowed))

    def limited(thread):
        if next(permits, None) is None:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", limited)
    with ThreadPool(8) as pool:
        assert list(pool.map(abs, range(-20, 0))) == list(range(20, 0, -1))
    assert f"only {max(allowed, 1)} of 8 threads" in caplog.text
