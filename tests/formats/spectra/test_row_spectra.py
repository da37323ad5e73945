import pytest

from tests.report.tables import simulated, table_of
from xlchain.formats.spectra.row_spectra import find_spectra
from xlchain.formats.spectra.run import open_run
from xlchain.formats.tables.csm import csms_of


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Two runs with the same ids and scan numbers, in files whose names say nothing."""
    return [simulated(tmp_path_factory.mktemp("runs"), seed=seed, spectra=10) for seed in (1, 2)]


def find(rows, paths, **records):
    table = table_of(rows, **records)
    found = find_spectra(dict(enumerate(csms_of(table))), table.metadata, paths)
    return [(each.file, each.spectra[0].id) for _, each in sorted(found.items())]


def test_a_fingerprint_outweighs_a_name(runs):
    rows = [row | {"run": "1", "precursor_mz": ""} for row in runs[1][0]]
    with open_run(runs[1][1]) as run:
        list(run.spectra)
    paths = [path for _, path in runs]
    assert {file for file, _ in find(rows, paths)} == {0}
    assert {
        file for file, _ in find(rows, paths, run={"name": "1", "fingerprint": run.fingerprint})
    } == {1}


def test_another_engines_rows_are_found_by_scan_and_precursor(runs):
    rows = [
        row | {"run": f"theirs{number}", "spectrum_id": f"x.{row['scan']}.2"}
        for number, (own, _) in enumerate(runs)
        for row in own
    ]
    expected = [
        (1 - number, row["spectrum_id"]) for number, (own, _) in enumerate(runs) for row in own
    ]
    assert find(rows, [runs[1][1], runs[0][1]]) == expected


def test_another_runs_spectra_are_never_shown(runs, caplog):
    assert find(runs[0][0], [runs[1][1]]) == []
    assert "are in no --spectra file" in caplog.text


def test_a_file_may_hold_a_small_part_of_a_run(runs):
    rows, path = runs[0]
    absent = [rows[0] | {"spectrum_id": f"x{scan}", "scan": str(scan)} for scan in range(900, 990)]
    assert find(rows + absent, [path]) == [(0, row["spectrum_id"]) for row in rows]


def test_without_precursors_only_a_sole_run_takes_a_file_of_another_name(runs):
    rows = [row | {"precursor_mz": ""} for row in runs[0][0]]
    assert len(find(rows, [runs[0][1]])) == len(rows)
    assert find([*rows, rows[0] | {"run": "second"}], [runs[0][1]]) == []
