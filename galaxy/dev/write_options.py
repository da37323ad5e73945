"""Write options/*.xml: each tool's settings as Galaxy parameters, and the words that pass them on.

Flags, choices, limits and defaults come from the tools; wording and order from `forms.toml`. An
option that is not listed there lands in a last section, with its help from the command line.
"""

import importlib
import re
import tomllib
from pathlib import Path
from typing import Any

from lxml import etree
from lxml.builder import E

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.linkers import builtin_linkers
from xlchain.chemistry.tolerance import Tolerance
from xlchain.options import NOTHING, Option
from xlchain_tools.catalogue import TOOL_MODULES

HERE = Path(__file__).parent
FORMS = tomllib.loads((HERE / "forms.toml").read_text(encoding="utf-8"))
COMMON, UNLISTED = "common", "further"
NOT_GENERATED = {"linker", "list_linkers", "quiet", "run_name", "threads", "title"}
"""Like the files, these stand in the wrappers and macros.xml, or mean nothing in Galaxy."""
_STATED_DEFAULT = re.compile(r" \(default: (.*)\)$")

Field = dict[str, Any]


def main() -> None:
    for name, module in TOOL_MODULES.items():
        if name in FORMS:
            tool = importlib.import_module(f"xlchain_tools.{module}").TOOL
            _write(module, _tool_macros(name, tool.options()))
    _write("linkers", [E.xml(*_linker_options(), name="builtin_linkers")])


def _write(stem: str, macros: list[etree._Element]) -> None:
    root = E.macros(etree.Comment(" Written by `make galaxy-options`; edit dev/forms.toml. "))
    root.extend(macros)
    etree.indent(root, space="    ")
    text = etree.tostring(root, encoding="unicode")
    (HERE.parent / "options" / f"{stem}.xml").write_text(text + "\n", encoding="utf-8")


def _linker_options() -> list[etree._Element]:
    options = []
    for linker in builtin_linkers():
        ends = dict.fromkeys(", ".join(end) for end in (linker.sites_a, linker.sites_b))
        facts = [" to ".join(ends), *["cleavable"] * linker.cleavable]
        names = " / ".join([linker.name, *linker.definition.get("aliases", ())])
        options.append(E.option(f"{names} ({'; '.join(facts)})", value=linker.name))
    return options


def _tool_macros(tool: str, options: list[Option]) -> list[etree._Element]:
    waiting = {
        each.name: each
        for each in options
        if not (each.file or each.positional or each.name in NOT_GENERATED)
    }
    sections = dict(FORMS[tool])
    sections = FORMS.get(sections.pop("extends", None), {}) | sections
    listed = {name for fields in sections.values() for name in fields}
    sections[UNLISTED] = {"heading": "Further options"}
    sections[UNLISTED] |= {name: {} for name in waiting if name not in listed}
    common, folded, words = E.xml(name="common_options"), E.xml(name="option_sections"), []
    for section, fields in sections.items():
        chosen = [(waiting[name], field) for name, field in fields.items() if name in waiting]
        params = [param for each, field in chosen for param in _params(each, field)]
        if section == COMMON:
            common.extend(params)
        elif params:
            folded.append(E.section(*params, name=section, title=fields["heading"]))
        prefix = "$" if section == COMMON else f"${section}."
        words += [line for each, field in chosen for line in _words(each, field, prefix)]
    token = E.token(name="@OPTIONS@")
    token.text = etree.CDATA("".join(f"\n        {line}" for line in words) + "\n    ")
    return [token, *(macro for macro in (common, folded) if len(macro))]


def _is_typed_list(each: Option) -> bool:
    return each.repeated and each.kind is str and not each.choices


def _offered(each: Option, field: Field) -> dict[str, str]:
    """The values of a list to choose from, with their labels."""
    values = list(each.choices)
    if each.repeated and each.kind is int:
        values = [str(number) for number in range(int(each.minimum), int(each.maximum) + 1)]
    elif "offer" in field:
        offer = field["offer"]
        values = [*(each.default or ()), *(builtin(offer) if isinstance(offer, str) else offer)]
    return {value: field.get("choices", {}).get(value, value) for value in values}


def _params(each: Option, field: Field) -> list[etree._Element]:
    params = [_param(each, field)] if _offered(each, field) or not _is_typed_list(each) else []
    if _is_typed_list(each):
        typed = field.get("typed", field)
        entry = E.param(name="text", argument=each.flag, type="text", optional="false")
        entry.attrib.update(_wording(each, typed))
        entry.extend([E.expand(macro="quotable"), E.validator(type="empty_field")])
        entry.extend(_checks(each, typed))
        params.append(E.repeat(entry, name=f"more_{each.name}", title=entry.get("label")))
    return params


def _param(each: Option, field: Field) -> etree._Element:
    param = E.param(argument=each.flag)
    shown = "" if each.default is None else str(each.default)
    if each.kind is bool:
        param.attrib.update({"type": "boolean", "truevalue": each.flag})
        param.attrib.update({"falsevalue": f"--no-{each.key}", "checked": shown.lower()})
    elif offered := _offered(each, field):
        param.set("type", "select")
        if each.repeated:
            param.attrib.update({"multiple": "true", "optional": "true"})
        elif not shown:
            param.set("optional", "true")
        defaults = list(map(str, each.default or ())) if each.repeated else [shown]
        for value, label in offered.items():
            selected = {"selected": "true"} if value in defaults else {}
            param.append(E.option(label, value=value, **selected))
        if _is_typed_list(each):
            param.append(E.expand(macro="quotable"))
    else:
        param.set("type", {int: "integer", float: "float"}.get(each.kind, "text"))
        limits = {"min": each.minimum, "max": each.maximum}
        param.attrib.update({key: str(at) for key, at in limits.items() if at is not None})
        param.attrib.update({"value": shown} if shown else {"optional": "true"})
        param.extend(_checks(each, field))
    param.attrib.update(_wording(each, field))
    return param


def _checks(each: Option, field: Field) -> list[etree._Element]:
    check = "tolerance" if each.kind is Tolerance else field.get("check")
    return [E.expand(macro=f"{check}_validator")] if check else []


def _wording(each: Option, field: Field) -> dict[str, str]:
    plain = _STATED_DEFAULT.sub("", each.help)
    sentences = [field["help"]] if "help" in field else []
    if stated := _STATED_DEFAULT.search(each.help):
        sentences.append(f"If left empty: {stated[1]}.")
    wording = {"label": field.get("label", plain[0].upper() + plain[1:])}
    return wording | ({"help": " ".join(sentences)} if sentences else {})


def _words(each: Option, field: Field, prefix: str) -> list[str]:
    """A field that is left at its default is not passed.

    The tools treat a flag as the user's will: it overrides XLSurvey's settings, and some bind the
    second look. `--flag=value` is one word, so a value may start with a minus sign.
    """
    variable = prefix + each.name
    if each.kind is bool:
        return _only_if(f"{'not ' * each.default}{variable}", [variable])
    if not each.repeated:
        unset = ("", "None", *([] if each.default is None else [str(each.default)]))
        return _only_if(f"str({variable}) not in {unset}", [f"{each.flag}='{variable}'"])
    lines, changes = [], []
    if _offered(each, field):
        lines += _only_if(variable, _for_each("$choice", variable, f"{each.flag}='$choice'"))
        changes += [f"str({variable}) != {','.join(map(str, each.default or ()))!r}"]
    if _is_typed_list(each):
        changes += [typed := f"{prefix}more_{each.name}"]
        lines += _for_each("$entry", typed, f"{each.flag}='$entry.text'")
    if not each.default:
        return lines
    # An emptied list must not fall back on the tool's default.
    return _only_if(" or ".join(changes), [f"{each.flag}={NOTHING}", *lines])


def _only_if(condition: str, lines: list[str]) -> list[str]:
    return [f"#if {condition}", *(f"    {line}" for line in lines), "#end if"]


def _for_each(item: str, items: str, line: str) -> list[str]:
    return [f"#for {item} in {items}", f"    {line}", "#end for"]


if __name__ == "__main__":
    main()
