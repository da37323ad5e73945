from lxml import html

import xlchain
from benchmarks.quant_tables import Experiment, Plan


def report(plan, folder, rename=str):
    drawn = Experiment(plan, folder)
    drawn.design.write_text(rename(drawn.design.read_text()))
    found, page = folder / "quantities", folder / "report.html"
    xlchain.quantify_links(
        drawn.table, found, design=drawn.design, features=drawn.features, form="json"
    )
    settings = xlchain.ExportSettings(format="html", quantities=found)
    xlchain.export_results(drawn.table, page, settings)
    (section,) = html.parse(page).xpath("//section[h2='Quantities']")
    return section


def test_plots_and_values(tmp_path):
    plan = Plan(links=40, monolinks=0, linear=40, background=300)
    section = report(plan, tmp_path, lambda text: text.replace("\tholo\t", "\t<b>ATP</b>\t"))
    text = " ".join(section.text_content().split())
    for title in (
        *("<b>ATP</b> against apo", "Variation between replicates", "Agreement between samples"),
        *("Alignment of the runs", "The clearest changes, by sample", "Each link by sample"),
    ):
        assert title in text
    assert not section.xpath(".//b[.='ATP']")
    assert len(section.xpath(".//circle[@data-link]/title[contains(., ', q = ')]")) > 30
    assert len(section.xpath(".//polyline/title[starts-with(., 'run_')]")) == 5


def test_without_replicates_it_says_why_nothing_is_tested(tmp_path):
    section = report(Plan(replicates=1, links=20, linear=20, background=300), tmp_path)
    assert "a test needs two replicates" in section.text_content()
    assert "Mean log2 intensity" in section.text_content()
