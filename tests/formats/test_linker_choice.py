"""Linkers by name or from a user's TOML file, also as Windows saves it."""

import re

import pytest

from tests.conftest import ROOT
from xlchain.errors import UsageError, XlchainError
from xlchain.formats.linker_choice import choose_linkers
from xlchain_tools import digest_xl

MINE = '# 30 Å\n[Mine]\nformula = "C8H10O2"\nsites = ["K"]\n'


@pytest.fixture
def file(tmp_path):
    return tmp_path / "my linkers.toml"


def names(*given):
    return [linker.name for linker in choose_linkers(*given)]


def test_names_files_and_both(file):
    file.write_text(MINE + '[dss]\nmass = 100\nsites = "K"\naliases = ["other"]\n')
    assert names(["dss,EDC", "DSS"]) == ["DSS", "EDC"]
    assert names([str(file)]) == names([], file) == ["Mine", "dss"]
    assert names(["mine", "OTHER", "DSG"], file) == ["Mine", "dss", "DSG"]
    assert choose_linkers(["DSS"], file)[0].mass == 100
    file.write_text('name = "One"\nmass = -2.0157\nsites = "C"\n')
    assert names([str(file)]) == ["One"]


@pytest.mark.parametrize(
    ("given", "cause"), [("DSS,BS3,DSG,EDC,ADH", "at most 4"), ("absent.toml", "--list-linkers")]
)
def test_wrong_choices(given, cause):
    with pytest.raises(UsageError, match=cause):
        choose_linkers([given])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_linkers_and_configurations_from_windows(file, tmp_path, encoding):
    file.write_text(MINE, encoding, newline="\r\n")
    config, fasta = tmp_path / "config.toml", tmp_path / "proteins.fasta"
    config.write_text(
        f"# Å\n[DigestXL]\nlinker = '{file}'\nmin-length = 7", encoding, newline="\r\n"
    )
    fasta.write_text(">P\nAAAAKCDEFGHR\n")
    assert digest_xl.main([str(fasta), "--config", str(config), "-o", str(tmp_path / "out")]) == 0
    table = (tmp_path / "out").read_text()
    assert '"Mine"' in table
    assert "\nAAAAK\t" not in table


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (MINE.replace('"C8H10O2"', "“C8H10O2”"), "not valid TOML.*line 3"),
        (MINE.replace("[Mine]", ""), "name in brackets"),
        (MINE.replace("[Mine]", "[[Mine]]"), "name in brackets"),
        (MINE + "mass = 138.1", "linker 'Mine': formula C8H10O2 weighs"),
        (MINE + "accession = 2020-01-01", "linker 'Mine': accession"),
        (MINE + "deep = " + "[" * 2000, "not valid TOML"),
        ("", "empty|name in brackets"),
    ],
    ids=range(7),
)
def test_bad_files(file, content, cause):
    file.write_text(content)
    with pytest.raises(XlchainError, match=f"my linkers.toml.*({cause})"):
        choose_linkers([str(file)])


def test_the_manual_lists_every_linker_and_its_examples_load(file, tmp_path):
    manual = (ROOT / "docs/linkers.md").read_text()
    assert digest_xl.main(["--list-linkers", "-o", str(tmp_path / "list")]) == 0
    for line in (tmp_path / "list").read_text().splitlines()[1:]:
        name, mass = line.split()[:2]
        assert re.search(rf"\|[^|]*`{re.escape(name)}`[^|]* \| {mass} ", manual), name
    examples = re.findall(r"(?s)```toml\n(.*?)```", manual)
    file.write_text("".join(examples))
    assert len(choose_linkers([], file)) == len(examples) > 0
