"""From a tool's options to its command line and its table in `--config`."""

import argparse
import logging
import os
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NoReturn

from xlchain import __version__
from xlchain.errors import UsageError, XlchainError
from xlchain.options import NOTHING, Option, Settings
from xlchain.system import matching_files
from xlchain_tools.catalogue import TOOL_MODULES
from xlchain_tools.tool import WRITE_CTD, Call, Tool
from xlchain_tools.words import negated, suggestion, tidied

_log = logging.getLogger("xlchain.arguments")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see {self.prog} --help")

    def format_help(self) -> str:
        """Not every locale has the signs in our units."""
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return super().format_help().encode(encoding, "replace").decode(encoding)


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
    group.add_argument(
        "--write-ctd",
        dest=WRITE_CTD,
        nargs="?",
        const="",
        metavar="FILE",
        help="describe this tool for KNIME, in a file, a folder or standard output, and exit",
    )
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


def help_text(each: Option) -> str:
    text = each.help
    if each.choices:
        text += f"; {'any' if each.repeated else 'one'} of {', '.join(each.choices)}"
    if default := default_text(each):
        text += f" (default: {default})"
    return text


def value_name(each: Option) -> str:
    return each.metavar or {int: "N", float: "X"}.get(each.kind, "NAME")


def _add(group: Any, each: Option) -> None:
    text, metavar = help_text(each).replace("%", "%%"), value_name(each)
    flags = [each.short, each.flag] if each.short else [each.flag]
    if each.positional:
        group.add_argument(each.name, nargs="*", default=[], metavar=metavar, help=text)
    elif each.kind is bool:
        group.add_argument(*flags, action=argparse.BooleanOptionalAction, help=text)
    else:
        group.add_argument(*flags, action="append", metavar=metavar, help=text)


def parse_call(tool: Tool, argv: Sequence[str] | None) -> Call:
    """The command line over the configuration over the defaults."""
    given = _command_line(tool, sys.argv[1:] if argv is None else argv)
    if WRITE_CTD in given:
        return Call({WRITE_CTD: given[WRITE_CTD] or given.get("output")})
    tables = _read_tables(tool, _at_home(given["config"])) if "config" in given else {}
    values = configured(tool, tables, given.get("config")) | given
    for each in tool.options():
        if each.required and not values.get(each.name):
            raise UsageError(f"{each.flag} is needed; see {tool.name} --help")
        if each.name in values:
            values[each.name] = _converted(each, values[each.name])
    return Call(values, tables)


def _command_line(tool: Tool, argv: Sequence[str]) -> dict[str, Any]:
    options = tool.options()
    parsed, unknown = build_parser(tool).parse_known_intermixed_args(tidied(argv, options))
    if unknown:
        flag = unknown[0].partition("=")[0]
        raise UsageError(f"has no flag {flag}{suggestion(flag, options)}; see {tool.name} --help")
    given = vars(parsed)
    for each in options:
        words = given.pop(each.name, [])
        if each.kind is bool and {each.flag, negated(each)} <= set(argv):
            _log.warning("%s and %s are both given; the last counts", each.flag, negated(each))
        if words != []:
            given[each.name] = words if each.repeated or each.kind is bool else _last(each, words)
    return given


def _last(each: Option, words: list[str]) -> str:
    if each.positional and len(words) > 1:
        raise UsageError(
            f"takes one {each.metavar}, but got {len(words)}: {', '.join(map(repr, words[:3]))}; "
            "put a flag's value in quotes if it has spaces"
        )
    if len(set(words)) > 1:
        _log.warning(
            "%s takes one value, but is given %d times; only the last, %s, counts",
            *(each.flag, len(words), words[-1]),
        )
    return words[-1]


def _converted(each: Option, given: Any) -> Any:
    value = each.convert(given)
    if not each.file:
        return value
    if each.repeated:
        return tuple(path for word in value for path in matching_files(_at_home(word)))
    return _at_home(value)


def _at_home(path: str) -> str:
    """No shell expands the `~` of a configuration or of `--fasta=~/db.fasta`."""
    is_unexpanded = path.startswith(("~/", f"~{os.sep}")) and not os.path.lexists("~")
    return os.path.expanduser(path) if is_unexpanded else path  # noqa: PTH111


def warn_of_doubts(call: Call, classes: Iterable[type[Settings]]) -> None:
    for settings in classes:
        for doubt in call.get(settings).doubts():
            _log.warning("%s", doubt)


def command_words(tool: Tool, values: Mapping[str, Any]) -> list[str]:
    """The reverse of `parse_call`: the arguments that give these values. Defaults are left out."""
    options = {each.name: each for each in tool.options()}
    return [
        word
        for name, value in values.items()
        if value != options[name].default
        for word in _words(options[name], value)
    ]


def _words(each: Option, value: Any) -> list[str]:
    if each.kind is bool:
        return [each.flag if value else negated(each)]
    texts = [str(item) for item in (value or [NOTHING] if each.repeated else [value])]
    if each.file:
        texts = [f"./{text}" if text.startswith("-") else text for text in texts]
    if each.positional:
        return texts
    flag = each.short or each.flag
    pairs = ([f"{each.flag}={text}"] if text.startswith("-") else [flag, text] for text in texts)
    return [word for pair in pairs for word in pair]


def refuse_terminal_input(*paths: str | None) -> None:
    """Waiting for a person to type a data file looks like a hang."""
    if (not paths or None in paths) and sys.stdin and sys.stdin.isatty():
        raise UsageError("no input was named or piped in; see --help")


def _read_tables(tool: Tool, path: str) -> dict[str, dict[str, Any]]:
    from xlchain.formats.toml import read_toml

    tables = read_toml(path)
    for name, table in tables.items():
        if name not in TOOL_MODULES or not isinstance(table, dict):
            raise XlchainError(f"{path}: {name!r} is not a tool's table, such as [{tool.name}]")
    return tables


def configured(tool: Tool, tables: dict[str, dict[str, Any]], path: str | None) -> dict[str, Any]:
    """The tool's own table of the configuration file at `path`, checked, by option name."""
    known = {each.name: each for each in tool.options()}
    values = {}
    for key, value in tables.get(tool.name, {}).items():
        each = known.get(key.replace("-", "_"))
        if each is None:
            hint = suggestion(key, tool.options()).replace("--", "")
            raise XlchainError(f"{path}: [{tool.name}] has no option {key!r}{hint}; see --help")
        if each.name in values:
            _log.warning("%s: [%s] sets %s twice; the last counts", path, tool.name, each.key)
        try:
            values[each.name] = _converted(each, value)
        except UsageError as error:
            raise XlchainError(f"{path}: [{tool.name}] {error}") from None
    return values
