"""From a tool's options to its command line and its table in `--config`."""

import argparse
import sys
import textwrap
from collections.abc import Sequence
from typing import Any, NoReturn

from xlchain import __version__
from xlchain.errors import UsageError, XlchainError
from xlchain.options import Option
from xlchain_tools.tool import Call, Tool

TOOL_MODULES = {
    "FeatureFinderXL": "feature_finder_xl",
    "PeakRefine": "peak_refine",
    "DigestXL": "digest_xl",
    "XLSearchNC": "xl_search_nc",
    "XLSearchCleavable": "xl_search_cleavable",
    "XLFDR": "xl_fdr",
    "XLDistance": "xl_distance",
    "XLExport": "xl_export",
    "XLPipeline": "xl_pipeline",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see {self.prog} --help")


def build_parser(tool: Tool) -> argparse.ArgumentParser:
    inputs = [_shown(each) for each in tool.options() if each.positional]
    needed = [f"{each.flag} {each.metavar}" for each in tool.options() if each.required]
    parser = _Parser(
        prog=tool.name,
        usage=" ".join([tool.name, *inputs, *needed, "[options]"]),
        description=textwrap.fill(f"{tool.summary}. {tool.description}", 79),
        epilog=f"example:\n  {tool.example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
        add_help=False,
    )
    for title, options in tool.sections().items():
        group = parser.add_argument_group(title)
        for each in options:
            _add(group, each)
    group.add_argument("--version", action="version", version=f"{tool.name} {__version__}")
    group.add_argument("-h", "--help", action="help", help="show this help and exit")
    return parser


def _shown(positional: Option) -> str:
    return f"[{positional.metavar}{' ...' if positional.repeated else ''}]"


def default_text(each: Option) -> str:
    """The default as a user would type it; empty where there is nothing to say."""
    if each.kind is bool:
        return "on" if each.default else ""
    if each.default is None or each.positional:
        return ""
    return ", ".join(map(str, each.default)) if each.repeated else str(each.default)


def _add(group: Any, each: Option) -> None:
    text = each.help
    if each.choices:
        text += f"; {'any' if each.repeated else 'one'} of {', '.join(each.choices)}"
    if default := default_text(each):
        text += f" (default: {default})"
    text = text.replace("%", "%%")
    flags = [each.short, each.flag] if each.short else [each.flag]
    metavar = each.metavar or {int: "N", float: "X"}.get(each.kind, "NAME")
    if each.positional:
        group.add_argument(each.name, nargs="*", default=[], metavar=metavar, help=text)
    elif each.kind is bool:
        group.add_argument(*flags, action=argparse.BooleanOptionalAction, help=text)
    else:
        action = "append" if each.repeated else "store"
        group.add_argument(*flags, action=action, metavar=metavar, help=text)


def parse_call(tool: Tool, argv: Sequence[str] | None) -> Call:
    """The command line over the configuration over the defaults."""
    given = vars(build_parser(tool).parse_intermixed_args(argv))
    for each in tool.options():
        if each.positional and (words := given.pop(each.name)):
            if len(words) > 1 and not each.repeated:
                raise UsageError(f"takes one {each.metavar}, but got {len(words)}")
            given[each.name] = words if each.repeated else words[0]
    values = (configured(tool, given["config"]) if "config" in given else {}) | given
    for each in tool.options():
        if each.required and each.name not in values:
            raise UsageError(f"{each.flag} is needed; see {tool.name} --help")
        if each.name in values:
            values[each.name] = each.convert(values[each.name])
    return Call(values)


def refuse_terminal_input(*paths: str | None) -> None:
    """Waiting for a person to type a data file looks like a hang."""
    if (not paths or None in paths) and sys.stdin.isatty():
        raise UsageError("no input was named or piped in; see --help")


def configured(tool: Tool, path: str) -> dict[str, Any]:
    """The tool's own table of a configuration file, checked, by option name."""
    from xlchain.formats.toml import read_toml

    document = read_toml(path)
    for name, table in document.items():
        if name not in TOOL_MODULES or not isinstance(table, dict):
            raise XlchainError(f"{path}: {name!r} is not a tool's table, such as [{tool.name}]")
    known = {each.name: each for each in tool.options()}
    values = {}
    for key, value in document.get(tool.name, {}).items():
        each = known.get(key.replace("-", "_"))
        if each is None:
            raise XlchainError(f"{path}: [{tool.name}] has no option {key!r}; see --help")
        try:
            values[each.name] = each.convert(value)
        except UsageError as error:
            raise XlchainError(f"{path}: [{tool.name}] {error}") from None
    return values
