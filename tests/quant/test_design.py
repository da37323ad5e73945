import pytest

from tests.quant.study import LINK, values
from xlchain import XlchainError
from xlchain.formats.quantities.design import Entry, read_design

PLAIN = "run\tsample\tcondition\nr1\tapo 1\t37 °C\nr2\tholo 1\ta, b\n"


def entries(folder, content):
    (folder / "design").write_bytes(content.encode() if isinstance(content, str) else content)
    return list(read_design(folder / "design").entries)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace("\n", "\r").encode("utf-8-sig"),
        PLAIN.encode("cp1252"),
        'Run,Sample,Condition,Notes\nr1, apo 1 ,37 °C,\nr2,holo 1,"a, b",late\n,,,\n',
        "sep=;\ncondition;run;sample\n37 °C;r1;apo 1\na, b;r2;holo 1",
    ],
)
def test_as_spreadsheets_save_it(content, tmp_path):
    assert entries(tmp_path, content) == [
        Entry("r1", "apo 1", "37 °C"),
        Entry("r2", "holo 1", "a, b"),
    ]


def test_sdrf(tmp_path):
    header = "source name\tcomment[label]\tcomment[data file]\tcomment[fraction identifier]\t"
    header += "comment[modification parameters]\t" * 2 + "factor value[ligand]\tfactor value[time]"
    rows = [
        "s1\tNT=TMT127N;AC=PRIDE:0000519\tr.raw\t1\tNT=TMT6plex\tNT=Oxidation\tATP\t5 min",
        "s2\tTMT131\tr.raw\t1\tNT=TMT6plex\tNT=Oxidation\tnone\tnot applicable",
    ]
    assert entries(tmp_path, "\n".join([header, *rows])) == [
        Entry("r.raw", "s1", "ATP+5 min", "1", "127N"),
        Entry("r.raw", "s2", "none", "1", "131N"),
    ]


@pytest.mark.parametrize(
    ("cell", "channel"),
    [
        *(("label free sample", ""), ("SILAC heavy", "heavy"), ("d0", "light"), ("d12", "heavy")),
        *(("15N", "heavy"), ("M", "medium"), ("126.0", "126"), ("TMTpro-134N", "134N")),
    ],
)
def test_names_of_channels(cell, channel, tmp_path):
    assert entries(tmp_path, f"run,channel\nr,{cell}")[0].channel == channel


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("file,sample\nr,s", "has no column run"),
        ("run,sample", "names no sample"),
        ("run,run\na,b", "two columns called run"),
        ("run,sample\nr,s,more", "line 2.*3 cells for 2 columns"),
        ("run,sample\n,s", "line 2.*names no run"),
        ("run,sample\nr,s\nr,t", "line 3.*r comes twice"),
        ("run,sample,condition\nq,s,a\nr,s,b", "s has two conditions"),
        ("run,channel\nr,114", "'114' is no channel"),
        ("run,channel\nq,light\nr,126", "mixes light or heavy channels and TMT"),
        (b"PK\x03\x04\x14\x00\x06\x00[Content_Types].xml", "design"),
    ],
)
def test_faults_are_named(content, cause, tmp_path):
    with pytest.raises(XlchainError, match=cause):
        entries(tmp_path, content)


def test_runs_that_one_side_lacks_are_named(study):
    for run in ("a", "b"):
        study.add(run, LINK, 100)
    (found,) = study.quantify(*study.design("run,sample", "C:\\data\\A.raw,one", "c.raw,two"))
    assert "not in the data: c.raw" in study.said
    assert "lacks these runs, which are left out: b" in study.said
    assert values(found, "one") == [("100", "identified")]
    assert "intensity_two" not in found
    study.quantify(*study.design("run", "x"), status=1)
    assert "names none of the runs, which are a, b" in study.said


def test_channels_need_a_label_and_reporters_need_spectra(study):
    study.add("a", LINK, 100)
    study.quantify(*study.design("run,channel", "a,light", "a,heavy"), status=1)
    assert "has no such label" in study.said
    study.quantify(*study.design("run,channel", "a,126"), status=2)
    assert "--spectra" in study.said
