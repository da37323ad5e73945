"""The report shows the share of spectra identified, and what XLSurvey found."""

from tests.report.tables import report, simulated, static, table_of, words
from xlchain.formats.survey_file import WARNING, Finding, Survey, write_survey


def test_findings_warnings_and_the_share_identified(tmp_path):
    rows = simulated(tmp_path)[0][:20]
    rows[0]["accepted"] = "false"
    findings = [
        Finding(WARNING, "--linker <b>X</b> explains nothing"),
        Finding("Enzyme", "Lys-C. Both ends fit in 9 of 10 peptides.", ("DigestXL",)),
    ]
    with (tmp_path / "settings.toml").open("wb") as stream:
        write_survey(stream, Survey(findings))
    table = table_of(rows, run={"name": "simulated", "precursors": 76})
    page = static(report(table, survey=str(tmp_path / "settings.toml")))
    cells = [[words(cell) for cell in row] for row in page.xpath("//*[@id='section1']//tbody/tr")]
    links = sum(row["product"] == "crosslink" for row in rows[1:])
    assert cells == [
        ["simulated", "76", "19", str(links), "25%"],
        ["Enzyme", "Lys-C", "Both ends fit in 9 of 10 peptides."],
    ]
    assert "25% of 76 identified" in words(page)
    assert "--linker <b>X</b> explains nothing" in words(page)
