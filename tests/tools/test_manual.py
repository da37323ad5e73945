"""The manual's commands work, and its generated parts are up to date."""

import gzip
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from simulator import Judge
from tests.conftest import ROOT
from tests.tools.results import accepted_crosslinks, rows_of, settings_of
from xlchain_tools.catalogue import TOOL_MODULES

BLOCK = re.compile(r"^```sh\n(.*?)^```", re.MULTILINE | re.DOTALL)
SETTING_UP = re.compile(r"^(?:git |cd |\S*pip |\S*python\S* -m (?:venv|pip) ).*", re.MULTILINE)
"""make install-test covers these lines."""
MAKE = """
make() {
    if [ "$1" = demo ]; then command make --old-file=.venv/.has-tools VENV=.venv "$@"
    else command make --dry-run VENV=.venv "$@"; fi
}
"""


def script_of(page, containing=""):
    blocks = [
        each for each in BLOCK.findall((ROOT / page).read_text("utf-8")) if containing in each
    ]
    assert blocks, f"{page} has no such commands"
    return MAKE + SETTING_UP.sub("", "".join(blocks))


@pytest.fixture
def checkout(tmp_path):
    """Stands for the project's root once it is set up."""
    for name in ("test-data", "examples", "presets", "workflow"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("Makefile", "setup.cfg", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / ".venv/bin/activate").touch()
    for tool in TOOL_MODULES:
        (tmp_path / ".venv/bin" / tool).symlink_to(Path(sys.executable).parent / tool)
    return tmp_path


def links_of(table):
    ends = (("proteins1", "positions1"), ("proteins2", "positions2"))
    return {frozenset((row[a], row[b]) for a, b in ends) for row in rows_of(table)}


@pytest.mark.parametrize(
    "page",
    [
        *("README.md", "docs/quantities.md"),
        *(f"docs/{name}.md" for name in ("installation", "tutorial", "survey", "clusters")),
    ],
)
def test_commands_run(page, shell, checkout):
    shell(script_of(page), checkout)


def test_demo_says_where_to_look(shell, checkout):
    said = shell(MAKE + "make demo", checkout).stderr.splitlines()[-1]
    assert "demo-results/report.html" in said
    links = rows_of(checkout / "demo-results/residue-pairs.tsv")
    assert len(links) >= 25
    assert any(row["distance"] for row in links)


def test_the_pipelines_page_runs_and_its_preset_is_maxlynxs_procedure(shell, checkout, test_data):
    shell(script_of("docs/pipeline.md"), checkout)
    scored = checkout / "results-maxlynx/scored.tsv"
    search = settings_of(scored)["XLSearchCleavable"]
    assert (search["strategy-mode"], search["fallback"]) == ("ordered", False)
    assert {row["strategy"] for row in accepted_crosslinks(scored)} <= set(search["strategies"])
    check_maxlynx(scored, test_data)


def test_preset_with_a_non_cleavable_linker(run, dss, test_data, tmp_path):
    runs = [test_data / "dss_1.mzML", test_data / "dss_2.mzML"]
    run("XLPipeline", *runs, *dss, "--config", ROOT / "presets/maxlynx.toml", "-o", tmp_path)
    check_maxlynx(tmp_path / "scored.tsv", test_data)


def check_maxlynx(scored, test_data):
    fdr = settings_of(scored)["XLFDR"]
    assert (fdr["ranking"], fdr["estimator"], fdr["level"]) == ("maxlynx", "maxlynx", "csm")
    assert all(row["product"] != "noncovalent" for row in rows_of(scored))
    found = accepted_crosslinks(scored)
    for row in found:
        assert float(row["score"]) == pytest.approx(float(row["andromeda"]), abs=0.01)
        assert float(row["andromeda"]) >= 40
        for end in "12":
            assert float(row[f"partial{end}"]) >= 10
            assert int(row[f"matches{end}"]) >= 3
            assert len(row[f"sequence{end}"]) >= 6
    runs = {row["run"] for row in found}
    judges = {run: Judge.from_tsv(test_data / f"{run}.truth.tsv") for run in runs}
    right = sum(judges[row["run"]](row).peptides for row in found)
    assert right >= max(60, 0.95 * len(found))


@pytest.fixture
def swap(shell, checkout):
    """Runs the example of docs/swapping-steps.md that writes NAME.links.tsv; gives its links."""

    def run_example(name):
        page, links = "docs/swapping-steps.md", f"{name}.links.tsv"
        shell(script_of(page, "DigestXL") + script_of(page, links), checkout)
        return links_of(checkout / links)

    return run_example


def assert_true_links(found, test_data, at_least):
    right = found & links_of(test_data / "dss_1.truth.tsv")
    assert len(right) >= max(at_least, 0.85 * len(found))


@pytest.mark.parametrize(("name", "at_least"), [("own-peptides", 4), ("biosaur2", 20)])
def test_swapped_step_finds_true_links(name, at_least, swap, test_data):
    assert_true_links(swap(name), test_data, at_least)


def test_own_score_is_what_xlfdr_ranks_by(swap, checkout, test_data):
    assert_true_links(swap("rescored"), test_data, 20)
    for row in accepted_crosslinks(checkout / "rescored.tsv"):
        weaker = min(float(row["partial1"]), float(row["partial2"]))
        assert float(row["final_score"]) == pytest.approx(weaker)


def test_pepxml_stands_in_for_the_search(swap, shell, checkout, test_data):
    shutil.copy(test_data / "dss.mgf", checkout / "run.mgf")
    shell(
        "DigestXL test-data/proteins.fasta --linker DSS | XLSearchNC run.mgf --peptides - "
        "| XLExport --format pepxml --all -o kojak.pep.xml",
        checkout,
    )
    assert_true_links(swap("kojak"), test_data, 20)


def test_kojaks_own_pepxml_stands_in_for_the_search(swap, checkout, reference):
    folder = reference / "data/bsa-dss"
    pepxml = gzip.decompress((folder / "kojak.pep.xml.gz").read_bytes())
    (checkout / "kojak.pep.xml").write_bytes(pepxml)
    shutil.copy(next(folder.glob("bsa_dss.mgf*")), checkout / "run.mgf")
    assert len(swap("kojak")) >= 20


def test_reference_is_up_to_date():
    written = subprocess.check_output([sys.executable, ROOT / "tools/reference.py"])
    assert written == (ROOT / "docs/tools.md").read_bytes(), "an option changed; run make docs"


def test_manual_shows_the_slurm_profile_as_it_is():
    _comment, _, profile = (ROOT / "workflow/slurm/config.yaml").read_text().partition("\n")
    assert f"```yaml\n{profile}```" in (ROOT / "docs/clusters.md").read_text("utf-8")


def test_every_link_leads_to_a_page_and_heading():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}

    broken = []
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert not broken
