"""The judge of CSM rows."""

import pytest

from simulator import Judge, Settings, simulate

COLUMNS = (
    *("spectrum_id", "product", "sequence1", "sequence2", "site1", "site2"),
    *("proteins1", "proteins2", "positions1", "positions2", "extras1", "coisolated"),
)
LINK, OTHER, MONO, LOOP = (
    dict(zip(COLUMNS, line.split(","), strict=True))
    for line in (
        "1,crosslink,AIKGSKR,GKDER,3,2,P,Q,13,42,,WATER",
        "2,crosslink,TTKNR,VKEER,3,2,P,P,73,92,,",
        "3,monolink,MKAKAR,,2,,P,,102,,1:oxidation;2:water;4:tris,",
        "4,looplink,MKAKAR,,2,4,P,P,102,104,2-4:loop,",
    )
)
SWAPPED = {key.translate(str.maketrans("12", "21")): value for key, value in LINK.items()}
SINGLE = dict.fromkeys(("sequence2", "site1", "site2", "proteins2", "positions2"), "")


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (LINK, "yyyy"),
        (SWAPPED, "yyyy"),
        (LINK | {"sequence1": "ALKGSKR"}, "yyyy"),
        (LINK | {"proteins1": "Z;P", "positions1": "5;13"}, "yyyy"),
        (LINK | {"site1": "6", "positions1": "16"}, "ynny"),
        (LINK | {"site1": "2", "site2": "3", "positions1": "12", "positions2": "43"}, "ynny"),
        (LINK | {"sequence2": "GKDERAK"}, "nnyy"),
        (LINK | {"sequence2": "KGDER", "proteins2": "Z"}, "nnnn"),
        (LINK | {"decoy2": "true"}, "nnnn"),
        (LINK | {"product": "noncovalent"}, "nnnn"),
        (OTHER | {"spectrum_id": "1"}, "nnyy"),
        (LINK | SINGLE | {"product": "linear", "sequence1": "WATER"}, "yynn"),
        (MONO | {"site1": "4", "positions1": "104"}, "yyyy"),
        (MONO | {"site1": "1", "positions1": "101"}, "ynny"),
        (LOOP | {"site1": "4", "site2": "2"}, "yyyy"),
        (LOOP | {"site2": "3", "positions2": "103"}, "ynny"),
    ],
)
def test_verdicts(row, expected):
    verdict = Judge([LINK, OTHER, MONO, LOOP])(row)
    assert "".join("y" if right else "n" for right in verdict) == expected


def test_links_of_other_runs_are_real_too():
    row = OTHER | {"spectrum_id": "1"}
    assert not Judge([LINK])(row).residue_pair
    assert Judge([LINK], [OTHER])(row).residue_pair


def test_a_truth_table_judges_as_its_run_does(tmp_path):
    run = simulate(Settings(spectra=100, ms1=False))
    judge = Judge.from_tsv(run.write_truth(tmp_path / "truth.tsv"))
    assert judge.residue_pairs == run.judge.residue_pairs
    assert all(all(judge(truth._asdict())) for truth in run.truth)
