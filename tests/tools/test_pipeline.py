"""XLPipeline: the steps that it picks, and the commands that it prints."""

import shlex
import shutil

import pytest

from simulator import LINKERS, Judge, Settings, simulate
from tests.tools.results import accepted_crosslinks, files_of, rows_of, settings_of
from xlchain_tools.catalogue import TOOL_MODULES
from xlchain_tools.xl_pipeline import main

EXPORTS = ["XLExport"] * 8


@pytest.fixture
def planned(capfd, tmp_path, monkeypatch):
    """The words of each step's command in a dry run, and what the run said."""
    monkeypatch.chdir(tmp_path)

    def plan(*words, status=0):
        assert main([*map(str, words), "--dry-run"]) == status
        assert not (tmp_path / "xlchain-results").exists()
        script, said = capfd.readouterr()
        return [shlex.split(line) for line in script.splitlines()[2:]], said

    return plan


def tools_of(commands):
    return [words[0] for words in commands]


def test_printed_commands_give_the_same_bytes(run, shell, test_data, tmp_path):
    awkward = ["it's $HOME; *.mzML", "-dash.mgf"]
    shutil.copy(test_data / "dss_2.mzML", tmp_path / awkward[0])
    shutil.copy(test_data / "dss.mgf", tmp_path / awkward[1])
    (tmp_path / "c.toml").write_text(
        "[XLSearchNC]\nisotope-errors = [-1, 0, 1]\n[XLFDR]\nfdr = 0.05"
    )
    words = [
        *("--fasta", test_data / "proteins.fasta", "--linker", "DSS", "--config", "c.toml"),
        *("--structure", test_data / "structure.pdb", "--variable-mod", "none", "--no-looplinks"),
        *("--title", 'a "title" & `more`', "-o", "my results", awkward[0], f"./{awkward[1]}"),
    ]
    done = run("XLPipeline", *words, "--verbose", cwd=tmp_path)
    assert done.stdout == b""
    made = files_of((tmp_path / "my results").rename(tmp_path / "first"))
    assert set(made) == {
        "settings.toml",
        *("peptides.tsv", "scored.tsv", "measured.tsv", "results.mzid", "report.html", "csms.tsv"),
        *("peptide-pairs.tsv", "residue-pairs.tsv", "protein-pairs.tsv", "monolinks.tsv"),
        *("xiview.csv", "links.pml", "links.cxc"),
        *(f"runs/it_s__HOME___.{end}" for end in ("features.json", "refined.json", "csms.tsv")),
        "runs/-dash.csms.tsv",
    }
    lines = done.stderr.decode().splitlines(keepends=True)
    printed = "".join(line for line in lines if not line.startswith("XLPipeline: "))
    shell(printed, tmp_path)
    assert files_of(tmp_path / "my results") == made
    assert run("XLPipeline", *words, "--dry-run", cwd=tmp_path).stdout.decode().endswith(printed)


def test_runs_that_share_a_name_get_one_fdr(run, dss, test_data, tmp_path):
    truths = {"run": "dss_1", "run_2": "dss_2"}
    for name in truths.values():
        (tmp_path / name).mkdir()
        shutil.copy(test_data / f"{name}.mzML", tmp_path / name / "run.mzML")
    done = run(
        "XLPipeline",
        "dss_1/run.mzML",
        "dss_2/run.mzML",
        *dss,
        "--no-survey",
        "-o",
        "out",
        cwd=tmp_path,
    )
    assert b"no --spectra file" not in done.stderr
    found = accepted_crosslinks(tmp_path / "out/scored.tsv")
    for name, truth in truths.items():
        judge = Judge.from_tsv(test_data / f"{truth}.truth.tsv")
        assert sum(judge(row).peptides for row in found if row["run"] == name) >= 60


def test_a_design_adds_quantities(dss, test_data, tmp_path):
    runs, design = [test_data / "dss_1.mzML", test_data / "dss_2.mzML"], test_data / "design.tsv"
    words = [*runs, *dss, "--no-survey", "--design", design, "--control", "holo", "-o", tmp_path]
    assert main(list(map(str, words))) == 0
    rows = rows_of(tmp_path / "quantities.tsv")
    assert len(rows) == len(rows_of(tmp_path / "residue-pairs.tsv"))
    assert sum(bool(row["log2_fold_change_apo_vs_holo"]) for row in rows) >= 20
    assert "apo against holo" in (tmp_path / "report.html").read_text("utf-8")
    assert ",holo,holo1,dss_2," in (tmp_path / "msstats.csv").read_text()


def test_a_design_is_checked_before_any_step(planned, dss, test_data):
    design = ["--design", test_data / "design.tsv"]
    assert "names none of the runs" in planned(test_data / "dss.mgf", *dss, *design, status=1)[1]
    _, said = planned(test_data / "dss_1.mzML", *dss, *design, "--control", "x", status=2)
    assert "not in the data: dss_2" in said
    assert "no sample has the condition x" in said


def test_new_names_avoid_those_of_other_runs(planned, dss, test_data, tmp_path):
    names = ["a.mgf", "A.mgf", "a_2.mgf", "a b.mgf", "a_b.mgf"]
    for name in names:
        shutil.copy(test_data / "dss.mgf", tmp_path / name)
    commands, said = planned(*names, *dss)
    given = [words[words.index("--run-name") + 1] for words in commands if "--run-name" in words]
    assert given == ["a", "A_3", "a_2", "a b", "a_b_2"]
    assert "warning: A.mgf is a copy of a.mgf" in said


def test_pipes_are_inputs_like_any_other(shell, test_data, tmp_path):
    (tmp_path / "data").symlink_to(test_data)
    (tmp_path / "linker.toml").write_text(LINKERS["DSS"].toml())
    (tmp_path / "c.toml").write_text("[DigestXL]\nmin-length = 6\n[XLFDR]\nfdr = 0.05")
    shell(
        "XLPipeline data/dss_1.mzML --fasta data/proteins.fasta --linker linker.toml "
        "--config c.toml -o files; gzip < data/dss_1.mzML | XLPipeline "
        "--fasta <(cat data/proteins.fasta) --linker <(cat linker.toml) --config <(cat c.toml) "
        "-o pipes",
        tmp_path,
    )
    files, pipes = (rows_of(tmp_path / name / "scored.tsv") for name in ("files", "pipes"))
    assert files
    assert [row | {"run": ""} for row in files] == [row | {"run": ""} for row in pipes]
    assert settings_of(tmp_path / "pipes/scored.tsv")["XLFDR"]["fdr"] == 0.05


def test_search_without_hits_reaches_the_report(run, test_data, tmp_path):
    (tmp_path / "other.fasta").write_text(">other\nMGGGGKGGGGR\n")
    words = ["--fasta", tmp_path / "other.fasta", "--linker", "DSS", "-o", tmp_path]
    run("XLPipeline", test_data / "dss_1.mzML", *words)
    assert rows_of(tmp_path / "residue-pairs.tsv") == []
    assert (tmp_path / "report.html").stat().st_size


def test_steps_suit_the_linker_and_each_file(planned, dss, test_data, tmp_path):
    mzml, fasta = test_data / "dss_1.mzML", dss[:2]
    ms2_only = simulate(Settings(spectra=20, ms1=False)).write_mzml(tmp_path / "ms2.mzML")
    features = ["FeatureFinderXL", "PeakRefine"]
    commands, _ = planned(mzml, test_data / "dss.mgf", ms2_only, *dss, "--no-survey")
    assert tools_of(commands) == ["DigestXL", *features, *["XLSearchNC"] * 3, "XLFDR", *EXPORTS]
    assert ["--features" in words for words in commands[3:6]] == [True, False, False]
    commands, _ = planned(mzml, *fasta, "--linker", "DSSO", "--no-features")
    assert tools_of(commands) == ["XLSurvey", "DigestXL", "XLSearchCleavable", "XLFDR", *EXPORTS]
    commands, _ = planned(mzml, *fasta, "--linker", "DSS-d0/d12")
    assert "DSS-d0/d12" in commands[2]


def test_flags_override_the_pipelines_table_which_overrides_the_tools(planned, test_data, tmp_path):
    (tmp_path / "c.toml").write_text(
        "[DigestXL]\nlinker = 'DSS'\nmin-length = 6\nmax-length = 30\nmissed-cleavages = 1\n"
        "[XLPipeline]\nmax-length = 40\nmissed-cleavages = 2\n"
        f"[XLDistance]\nstructure = '{test_data}/structure.pdb'\n[XLExport]\nformat = 'pymol'\n"
    )
    commands, said = planned(
        *(test_data / "dss_1.mzML", "--fasta", test_data / "proteins.fasta", "--config", "c.toml"),
        *("--missed-cleavages", 4, "--min-charge", 3, "--ms1-min-charge", 2, "--no-fallback"),
        *("--ranking", "andromeda", "--fdr-ranking", "score"),
    )
    command = {words[0]: " ".join(words) for words in commands}
    assert command.keys() == TOOL_MODULES.keys() - {"XLSearchCleavable", "XLQuant", "XLPipeline"}
    assert "--missed-cleavages 4 --min-length 6 --max-length 40" in command["DigestXL"]
    assert "--min-charge 2" in command["FeatureFinderXL"]
    assert "--min-charge 3 --ranking andromeda" in command["XLSearchNC"]
    assert "--ranking score" in command["XLFDR"]
    assert "warning: c.toml: [XLExport] format is not used" in said
    assert "warning: --fallback has no effect" in said


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("dss.mgf --no-survey", 2, "--linker is needed"),
        ("dss.mgf --linker DSX", 2, "DSX"),
        ("dss.mgf ./dss.mgf --linker DSS", 2, "given twice"),
        ("dss_1.mzML --linker DSS --ms1-min-charge 9", 2, "above"),
        ("dss.mgf proteins.fasta --linker DSS", 1, "not spectra"),
        ("dss.mgf --linker DSS --structure absent.pdb", 1, "absent.pdb: cannot be read"),
    ],
)
def test_mistakes_are_found_before_any_work(words, status, cause, planned, test_data, tmp_path):
    shutil.copytree(test_data, tmp_path, dirs_exist_ok=True)
    _, said = planned(*words.split(), "--fasta", "proteins.fasta", status=status)
    assert cause in said
    assert said.count("\n") == 1
