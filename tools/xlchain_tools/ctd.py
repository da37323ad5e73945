"""A tool's Common Tool Description (CTD), from which KNIME's Generic Nodes build a node."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from xlchain import __version__
from xlchain.formats.overwriting import refuse_overwriting
from xlchain.formats.streams import open_output
from xlchain.options import Option
from xlchain_tools.tool import FOLDER, Tool
from xlchain_tools.words import negated

_CTD_VERSION, _PARAMETERS_VERSION = "1.7", "1.7.0"
_TYPES = {bool: "bool", int: "int", float: "double"}
_ANY_FILE = "*.*"
"""The tools know a format by its content."""


def write_ctd(tool: Tool, path: str | None) -> None:
    """Into a folder it writes TOOL.ctd, as OpenMS does."""
    if path and Path(path).is_dir():
        path = str(Path(path) / f"{tool.name}.ctd")
    refuse_overwriting(path)
    root = _described(tool)
    indent(root)
    with open_output(path) as stream:
        stream.write(tostring(root, "UTF-8", xml_declaration=True) + b"\n")


def _described(tool: Tool) -> Element:
    root = Element(
        "tool", name=tool.name, version=__version__, ctdVersion=_CTD_VERSION, category="xlchain"
    )
    SubElement(root, "description").text = tool.summary
    SubElement(root, "manual").text = tool.description
    SubElement(root, "executableName").text = tool.name
    command = SubElement(root, "cli")
    parameters = SubElement(root, "PARAMETERS", version=_PARAMETERS_VERSION)
    node = SubElement(parameters, "NODE", name=tool.name, description=tool.summary)
    for each in tool.options():
        # A CTD passes a switch only when it is true, so one that is on by default is turned round.
        is_turned = each.default is True
        flag = negated(each) if is_turned else each.flag
        name = flag.removeprefix("--")
        element = SubElement(
            command,
            "clielement",
            optionIdentifier="" if each.positional else flag,
            isList=_truth(each.repeated),
            required=_truth(_is_needed(each)),
        )
        SubElement(element, "mapping", referenceName=f"{tool.name}.{name}")
        node.append(_item(each, name, f"turn off: {each.help}" if is_turned else each.help))
    return root


def _item(each: Option, name: str, description: str) -> Element:
    item = Element("ITEMLIST" if each.repeated else "ITEM", name=name, type=_type(each))
    if each.repeated:
        item.extend(Element("LISTITEM", value=str(value)) for value in each.default or ())
    elif each.kind is bool:
        item.set("value", _truth(False))
    else:
        item.set("value", "" if each.default is None else str(each.default))
    item.set("description", description)
    item.set("required", _truth(_is_needed(each)))
    limits = ["" if limit is None else str(limit) for limit in (each.minimum, each.maximum)]
    if each.file:
        item.set("supported_formats", _ANY_FILE)
    elif each.choices:
        item.set("restrictions", ",".join(each.choices))
    elif any(limits) and _type(each) != "string":
        item.set("restrictions", ":".join(limits))
    return item


def _type(each: Option) -> str:
    if each.file:
        return f"{each.file}-{'prefix' if each.metavar == FOLDER else 'file'}"
    # A CTD's number cannot be left empty.
    return "string" if each.default is None else _TYPES.get(each.kind, "string")


def _is_needed(each: Option) -> bool:
    """A node has no standard input or output."""
    return each.required or each.positional or each.name == "output"


def _truth(value: bool) -> str:
    return str(value).lower()
