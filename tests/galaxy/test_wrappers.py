"""The Galaxy wrappers against the tools they call. `make galaxy-test` runs them on a server."""

import copy
import functools
import importlib
import re
from pathlib import Path

import pytest
from lxml import etree

from xlchain import __version__
from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.linkers import builtin_linkers
from xlchain.chemistry.modifications import parse_rules
from xlchain_tools.catalogue import TOOL_MODULES

GALAXY = Path(__file__).parents[2] / "galaxy"
REMEDY = "run `make galaxy-options`; files and linkers stand in galaxy/*.xml"
NOT_OFFERED = {"--config", "--quiet", "--list-linkers", "--linker-file"}
"""The last is not needed where --linker takes a file too."""
OFFERED = {name: {"--config"} for name in ("DigestXL", "XLSearchNC", "XLSearchCleavable")}
OFFERED["XLSurvey"] = {"--linker-file"}
SET_BY_GALAXY = {"--output", "--threads", "--run-name", "--ranking-table", "--sequences"}
SET_BY_GALAXY |= {"--write-linker"}
UNDER_THEIR_NAMES = {("XLExport", "--fasta"), ("XLDistance", "--structure")}
"""These files pass through symbolic links."""
WRAPPED = [name for name in TOOL_MODULES if name != "XLPipeline"]
every_tool = pytest.mark.parametrize("name", WRAPPED)


def macros_of(parent):
    found = list(parent)
    for each in parent.findall("import"):
        found += macros_of(etree.parse(GALAXY / each.text).getroot())
    return found


def replace(old, new):
    for each in new:
        old.addprevious(copy.deepcopy(each))
    old.getparent().remove(old)


@functools.cache
def wrapper(name):
    """With its macros and tokens filled in."""
    root = etree.parse(GALAXY / f"{TOOL_MODULES[name]}.xml").getroot()
    macros = {each.get("name"): each for each in macros_of(root.find("macros"))}
    root.remove(root.find("macros"))
    while (call := root.find(".//expand")) is not None:
        macro = macros[call.get("macro")]
        text = etree.tostring(macro, encoding="unicode", with_tail=False)
        values = {key.removeprefix("token_"): value for key, value in macro.items()}
        for key, value in (values | dict(call.attrib)).items():
            text = text.replace(f"@{key.upper()}@", value)
        body = etree.fromstring(text)
        for place in body.findall(".//yield"):
            replace(place, call)
        replace(call, body)
    command = root.find("command")
    while "@" in command.text:
        command.text = re.sub(r"@(\w*@)?", lambda token: macros[token[0]].text, command.text)
    return root


def options(name):
    tool = importlib.import_module(f"xlchain_tools.{TOOL_MODULES[name]}").TOOL
    return {each.flag: each for each in tool.options() if not each.positional}


def params(name):
    return wrapper(name).findall("inputs//param[@argument]")


def variable(param):
    """What the command calls it."""
    own = param.get("name") or param.get("argument")[2:].replace("-", "_")
    if param.getparent().tag == "repeat":
        return f"$entry.{own}"
    groups = [each.get("name") for each in param.iterancestors("section", "conditional")]
    return "$" + ".".join([*reversed(groups), own])


def values(param, path="option"):
    return [each.get("value") for each in param.findall(path)]


def accepts(param, text):
    return all(re.match(each.text, text) for each in param.findall("validator[@type='regex']"))


@every_tool
def test_the_form_and_the_command_have_the_tools_flags(name):
    command, flags = wrapper(name).findtext("command"), set(options(name)) - NOT_OFFERED
    flags |= OFFERED.get(name, set())
    assert {each.get("argument") for each in params(name)} == flags - SET_BY_GALAXY, REMEDY
    switches = {flag for flag, each in options(name).items() if each.kind is bool}
    assert set(re.findall(r"(--[\w-]+)=", command)) == flags - switches, REMEDY
    assert re.search(rf"^\s*{name}$", command, re.MULTILINE)


@every_tool
def test_each_field_reaches_its_own_flag(name):
    command = " ".join(wrapper(name).findtext("command").split()) + " "
    for param in params(name):
        flag, own = param.get("argument"), variable(param)
        if param.get("type") == "boolean":
            assert (param.get("truevalue"), param.get("falsevalue")) == (flag, f"--no-{flag[2:]}")
            assert f" {own} " in command
        elif flag == "--title":
            assert wrapper(name).findtext("configfiles/*[@name='title_file']") == own
        elif (name, flag) not in UNDER_THEIR_NAMES:
            loop = rf"#for (\$\w+) in {re.escape(own)} {flag}='\1'"
            assert f"{flag}='{own}'" in command or re.search(loop, command), flag


@every_tool
def test_defaults_choices_and_limits_are_the_tools(name):
    for param in params(name):
        option, kind = options(name)[param.get("argument")], param.get("type")
        where = f"{option.flag}: {REMEDY}"
        assert (kind == "data") == bool(option.file), where
        assert (kind == "boolean") == (option.kind is bool), where
        if kind == "data":
            assert (param.get("optional") != "true") == option.required, where
            assert (param.get("multiple") == "true") == option.repeated, where
        elif kind == "boolean":
            assert param.get("checked") == str(option.default).lower(), where
        elif kind == "select":
            assert (param.get("multiple") == "true") == option.repeated, where
            chosen = values(param, "option[@selected='true']")
            given = chosen if option.repeated else next(iter(chosen), None)
            assert option.convert(given) == option.convert(option.default), where
            assert tuple(values(param)) == option.choices or not option.choices, where
            for value in values(param):
                option.convert(value)
        elif not option.repeated:
            assert not option.choices, where
            assert kind == {int: "integer", float: "float"}.get(option.kind, "text"), where
            assert option.convert(param.get("value")) == option.convert(option.default), where
            limits = [param.get(key) and float(param.get(key)) for key in ("min", "max")]
            assert limits == [option.minimum, option.maximum], where
            assert accepts(param, param.get("value", "")), where
        if not option.file and (stated := re.search(r"\(default: (.*)\)$", option.help)):
            assert stated[1] in param.get("help", ""), where


@every_tool
def test_no_value_reaches_the_shell_unquoted(name):
    root = wrapper(name)
    lines = [line for line in root.findtext("command").splitlines() if line.strip()[:1] != "#"]
    bare = re.findall(r"(?<!\\)\$[\w.{]+", re.sub(r"'[^'\n]*'", "", "\n".join(lines)))
    assert set(bare) == {variable(each) for each in root.findall("inputs//param[@type='boolean']")}
    # Galaxy's own sanitiser lets no quote through. Ours must not either.
    for sanitizer in root.iter("sanitizer"):
        if sanitizer.get("sanitize") == "false":
            assert f"'{variable(sanitizer.getparent())}'" not in root.findtext("command")
        else:
            assert "'" in values(sanitizer, "valid/remove")


@every_tool
def test_datatypes_follow_formats_that_exist(name):
    for case in wrapper(name).findall("outputs//when"):
        assert case.get("value") in options(name)["--format"].choices


def test_a_field_at_its_default_is_not_passed():
    """It would override XLSurvey's settings, and these three would bind the second look."""
    command = " ".join(wrapper("DigestXL").findtext("command").split())
    assert "#if $side_reactions $side_reactions #end if" in command
    assert "#if $peptides.semi_specific $peptides.semi_specific #end if" in command
    assert "#if str($peptides.min_length) not in ('', 'None', '5') --min-length=" in command
    assert "#if str($enzyme) != 'trypsin' or $more_enzyme --enzyme=none" in command


def test_the_lists_hold_what_is_built_in():
    lists = {each.get("argument"): values(each) for each in params("DigestXL") if values(each)}
    assert lists["--linker"] == [linker.name for linker in builtin_linkers()], REMEDY
    assert set(lists["--enzyme"]) == set(builtin("enzymes")), REMEDY
    assert all(map(parse_rules, lists["--fixed-mod"] + lists["--variable-mod"]))
    workflow = (GALAXY / "workflows" / "cleavable.gxwf.yml").read_text()
    cleavable = [linker.name for linker in builtin_linkers() if linker.cleavable]
    assert f"restrictions: [{', '.join(cleavable)}]" in workflow


@pytest.mark.parametrize(
    ("name", "flag", "good", "bad"),
    [
        ("XLSearchNC", "--fragment-tolerance", ["", "20ppm", "0.5 Da"], ["20", "ppm", "-1Da"]),
        ("XLSearchNC", "--shard", ["", "2/5"], ["0/5", "2"]),
        ("DigestXL", "--sites", ["", "K,S, N-term", "DE", "any"], ["lysine", "K;S"]),
        ("DigestXL", "--enzyme", ["[KR]|{P}"], ["KR", "[KR]"]),
        ("DigestXL", "--fixed-mod", ["Label:13C(6) (K)", "-17.03 (N-term Q)"], ["Oxidation"]),
    ],
)
def test_validators_tell_good_text_from_bad(name, flag, good, bad):
    param = wrapper(name).find(f"inputs//param[@argument='{flag}'][@type='text']")
    assert [text for text in good + bad if accepts(param, text)] == good


def test_versions_agree():
    macros = etree.parse(GALAXY / "macros.xml")
    assert macros.findtext("token[@name='@TOOL_VERSION@']") == __version__
    assert f'set version = "{__version__}"' in (GALAXY / "bioconda" / "meta.yaml").read_text()
