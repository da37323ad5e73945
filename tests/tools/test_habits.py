"""What every executable does alike."""

import configparser
import importlib
import os
import subprocess
import sys

import pytest
from argparse_manpage.manpage import Manpage
from argparse_manpage.tooling import get_parser
from lxml import etree

from tests.conftest import ROOT
from xlchain import __version__
from xlchain.errors import UsageError, XlchainError
from xlchain_tools.arguments import command_words, parse_call
from xlchain_tools.catalogue import TOOL_MODULES, all_tools
from xlchain_tools.executable import executable

each_tool = pytest.mark.parametrize("tool", all_tools(), ids=lambda tool: tool.name)
SETUP = configparser.ConfigParser()
SETUP.read(ROOT / "setup.cfg")


def needed(tool):
    return [word for each in tool.options() if each.required for word in (each.flag, "file")]


def other_value(each):
    """A valid value that is not the default."""
    if each.kind is bool:
        return not each.default
    if each.choices:
        given = next(choice for choice in each.choices if each.default not in (choice, (choice,)))
    elif each.kind in (int, float):
        given = (
            each.maximum if each.maximum not in (None, each.default) else (each.default or 0) + 2
        )
    else:
        given = {"Tolerance": "7.5ppm", "Shard": "2/3"}.get(each.kind.__name__, "it's a name")
    return each.convert(given)


@each_tool
def test_help_and_version_import_nothing_heavy(tool, run):
    timed = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    helped, version = run(tool.name, "--help", env=timed), run(tool.name, "--version", env=timed)
    assert version.stdout.decode() == f"{tool.name} {__version__}\n"
    assert all(
        each.flag in helped.stdout.decode() for each in tool.options() if not each.positional
    )
    lines = (helped.stderr + version.stderr).decode().splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "argparse" in imported
    assert not imported & {"numpy", "numba", "pandas", "lxml"}


@each_tool
def test_wrong_call_exits_with_2_and_one_line(tool, run):
    done = run(tool.name, "--no-such-flag", status=2)
    assert (done.stdout, done.stderr.count(b"\n")) == (b"", 1)
    assert done.stderr.startswith(f"{tool.name}: error: ".encode())


@each_tool
def test_config_gives_every_option_and_the_command_line_overrides_it(tool, tmp_path):
    options = [each for each in tool.options() if each.name != "config"]
    values = {each.name: other_value(each) for each in options}

    def toml(value):
        if isinstance(value, tuple):
            return f"[{', '.join(map(toml, value))}]"
        return str(value).lower() if isinstance(value, int | float) else f'"{value}"'

    config = tmp_path / "config.toml"
    lines = (f"{each.key} = {toml(values[each.name])}\n" for each in options)
    config.write_text(f"[{tool.name}]\n{''.join(lines)}")
    values["config"] = str(config)
    assert parse_call(tool, ["--config", str(config)]).values == values
    overridden = parse_call(tool, ["--config", str(config), "-o", "else", "--no-quiet"])
    assert overridden.values == values | {"output": "else", "quiet": False}


@each_tool
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[{}]\nspeed = 1", "has no option 'speed'"),
        ("[{}]\nquiet = 'yes'", "neither true nor false"),
        ("[XLSearch]\n", "not a tool's table"),
        ("[{}", "not valid TOML"),
    ],
)
def test_bad_config_is_named(tool, text, cause, tmp_path):
    (tmp_path / "bad.toml").write_text(text.format(tool.name))
    with pytest.raises(XlchainError, match=rf"bad\.toml.*{cause}"):
        parse_call(tool, [*needed(tool), "--config", str(tmp_path / "bad.toml")])


@each_tool
def test_needed_options_are_asked_for(tool):
    for each in tool.options():
        if each.required:
            with pytest.raises(UsageError, match=f"{each.flag} is needed"):
                parse_call(tool, [])
    assert parse_call(tool, needed(tool)).values.keys() <= {"peptides", "structure", "fasta"}


@each_tool
def test_command_words_give_their_values_back(tool):
    values = {each.name: other_value(each) for each in tool.options() if each.name != "config"}
    assert parse_call(tool, command_words(tool, values)).values == values


def test_command_words_spell_empty_lists_and_leading_dashes():
    tool = importlib.import_module("xlchain_tools.digest_xl").TOOL
    values = {"fasta": ("-db",), "fixed_mod": (), "variable_mod": ("-18.01 (S)",), "min_length": 5}
    assert command_words(tool, values) == [
        *("./-db", "--fixed-mod", "none", "--variable-mod=-18.01 (S)")
    ]


def test_quiet_drops_the_summary_alone_and_a_missing_file_exits_with_1(run, test_data, tmp_path):
    fasta, structure = test_data / "proteins.fasta", test_data / "structure.pdb"
    dss, dsso = test_data / "dss_1.mzML", test_data / "dsso_1.mzML"
    run("DigestXL", fasta, "--linker", "DSSO", "-o", tmp_path / "cleavable")
    calls = {
        "XLSurvey": [dss, "--fasta", fasta],
        "DigestXL": [fasta, "--linker", "DSS"],
        "FeatureFinderXL": [dss],
        "PeakRefine": ["FeatureFinderXL"],
        "XLSearchNC": [dss, "--peptides", "DigestXL"],
        "XLSearchCleavable": [dsso, "--peptides", "cleavable"],
        "XLFDR": ["XLSearchNC"],
        "XLQuant": ["XLFDR", "--features", "PeakRefine"],
        "XLDistance": ["XLFDR", "--structure", structure],
        "XLExport": ["XLDistance"],
        "XLPipeline": [dss, "--fasta", fasta, "--linker", "DSS", "-o", "results"],
    }
    assert calls.keys() == TOOL_MODULES.keys()
    for name, words in calls.items():
        quiet, usual = run(name, *words, "--quiet", cwd=tmp_path), run(name, *words, cwd=tmp_path)
        (tmp_path / name).write_bytes(usual.stdout)
        assert quiet.stdout == usual.stdout
        assert all(b": warning: " in line for line in quiet.stderr.splitlines()), name
        assert any(b": warning: " not in line for line in usual.stderr.splitlines()), name
        failed = run(name, "absent", *words[1:], status=1, cwd=tmp_path)
        assert failed.stderr.startswith(f"{name}: error: absent: ".encode())
        assert (failed.stdout, failed.stderr.count(b"\n")) == (b"", 1)


def test_setup_lists_every_tool_and_package():
    scripts = SETUP["options.entry_points"]["console_scripts"].strip().splitlines()
    expected = [f"{name} = xlchain_tools.{module}:main" for name, module in TOOL_MODULES.items()]
    assert scripts == sorted([*expected, "XLCompile = xlchain_tools.xl_compile:main"])
    found = (
        path.parent for top in ("shared", "tools") for path in ROOT.glob(f"{top}/**/__init__.py")
    )
    packages = {".".join(folder.relative_to(ROOT).parts[1:]) for folder in found}
    assert set(SETUP["options"]["packages"].split()) == packages


@each_tool
def test_man_page_names_every_flag(tool, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    line = f"man/{tool.name}.1:pyfile=tools/manpages.py:object={tool.name}:prog={tool.name}"
    assert line in SETUP["build_manpages"]["manpages"].split()
    parser = get_parser("pyfile", str(ROOT / "tools/manpages.py"), tool.name, "object")
    page = str(Manpage(parser)).replace("\\-", "-")
    assert f"{tool.name} - {tool.summary}" in page
    assert all(each.flag in page for each in tool.options() if not each.positional)


def test_man_pages_need_only_the_standard_library():
    subprocess.run([sys.executable, "-I", "-S", ROOT / "tools/manpages.py"], check=True)


def ctd_of(tool, folder):
    assert executable(tool)(["--write-ctd", str(folder)]) == 0
    return etree.parse(folder / f"{tool.name}.ctd")


@each_tool
def test_ctd_is_valid(tool, reference, tmp_path):
    schema = etree.XMLSchema(file=str(reference / "schemas/CTD_0_3.xsd"))
    schema.assertValid(ctd_of(tool, tmp_path))


@each_tool
def test_command_line_from_a_ctd_gives_the_defaults_and_turns_each_switch(tool, tmp_path):
    ctd, words = ctd_of(tool, tmp_path), []
    for element in ctd.iter("clielement"):
        node, name = element.find("mapping").get("referenceName").split(".")
        item, flag = ctd.find(f".//NODE[@name='{node}']/*[@name='{name}']"), element.values()[0]
        values = [value for value in item.xpath(".//@value") if value]
        if item.get("type") == "bool":
            assert values == ["false"]
            words.append(flag)
        else:
            values = values or ["file"] * (item.get("required") == "true")
            words += [word for value in values for word in (flag, value) if word]
    given = parse_call(tool, words).values
    for each in tool.options():
        if each.kind is bool:
            assert given[each.name] is not each.default
        elif each.file:
            assert (each.name in given) == (each.required or each.positional or each.short == "-o")
        else:
            assert given.get(each.name, each.default) == each.default
            assert (each.name in given) == (each.default not in (None, ()))


def test_ctd_goes_to_standard_output_or_a_file(run, tmp_path):
    printed = run("XLFDR", "--write-ctd").stdout
    fdr = etree.fromstring(printed).find(".//ITEM[@name='fdr']")
    assert [fdr.get(name) for name in ("type", "value", "restrictions")] == [
        "double",
        "0.01",
        "0:1",
    ]
    run("XLFDR", "--write-ctd", tmp_path / "named")
    run("XLFDR", "--write-ctd", "-o", tmp_path / "output")
    assert (tmp_path / "named").read_bytes() == (tmp_path / "output").read_bytes() == printed
