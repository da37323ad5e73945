"""Prints docs/tools.md from the tools' definitions. `make docs` puts it in place."""

import sys
from collections.abc import Iterable, Iterator

from xlchain.options import Option, options_of
from xlchain_tools.arguments import help_text, value_name
from xlchain_tools.catalogue import all_tools
from xlchain_tools.pipeline.options import FORWARDED, forwarded_to
from xlchain_tools.tool import General, Tool
from xlchain_tools.words import negated

INTRODUCTION = """\
# The tools

<!-- Written by `make docs` from the option definitions. Edit those, or tools/reference.py. -->

{overview}

## What all tools share

- The main input is positional; `-` or none means standard input. Formats and gzip are recognised by
  content, so any input may be a pipe.
- A file named by `-o` appears whole or not at all, and never replaces an input of another kind.
  Only data goes to standard output.
- The exit status is 0 on success, an empty result included, 1 for bad input and 2 for a wrong call.
- Equal input gives equal bytes, whatever the threads and the locale.
- A list takes its flag once for each item. Items replace the default; `none` empties the list.
- Any other flag counts once. If it is given twice, the last value counts, with a warning.
- Values may be typed [in the usual ways](command-line.md#values), such as `1%` or `Lys`.

{general}
| `--write-ctd [FILE]` | describe the tool [for KNIME](installation.md#knime) and exit |
| `--version`, `--help` | answer and exit |

A configuration has a table for each tool, keyed by the flags' names. The command line overrides it.

```toml
[DigestXL]
linker = "DSS"
variable-mod = ["Oxidation (M)", "Acetyl (Protein N-term)"]

[XLSearchNC]
precursor-tolerance = "5ppm"
recalibrate = false
```
"""
FORWARDED_INTRODUCTION = """\
### Options of the other tools

XLPipeline hands these on to the step that they belong to. It also reads those tools' tables in
`--config`; its own table and the command line override them.
[Its page](pipeline.md#the-results-folder) describes the results folder.

| Step | Options | Described under |
|---|---|---|"""


def table(options: Iterable[Option]) -> str:
    rows = (f"| {spelling(each)} | {meaning(each)} |" for each in options)
    return "\n".join(["| Option | Meaning |", "|---|---|", *rows])


def spelling(each: Option) -> str:
    if each.positional:
        return f"`{each.metavar}{' ...' * each.repeated}`"
    if each.kind is bool:
        return f"`{each.flag}`, `{negated(each)}`" if each.default else f"`{each.flag}`"
    return f"`{each.short}`, " * bool(each.short) + f"`{each.flag} {value_name(each)}`"


def meaning(each: Option) -> str:
    return "**Needed:** " * each.required + help_text(each).replace("|", r"\|")


def link(tool: Tool) -> str:
    return f"[{tool.name}](#{tool.name.lower()})"


def blocks(tool: Tool) -> Iterator[str]:
    yield f"## {tool.name}"
    yield f"{tool.summary}. {tool.description}"
    yield f"```text\n{tool.example}\n```"
    forwarded = {group.heading for group in FORWARDED} if tool.name == "XLPipeline" else set()
    for title, options in tool.sections().items():
        if title in tool.groups and title not in forwarded:
            yield f"### {title[0].upper()}{title[1:]}\n\n{table(options)}"
    if forwarded:
        yield "\n".join([FORWARDED_INTRODUCTION, *forwarded_rows()])


def forwarded_rows() -> Iterator[str]:
    for heading in dict.fromkeys(group.heading for group in FORWARDED):
        groups = [group for group in FORWARDED if group.heading == heading]
        flags = (f"`{each.flag}`" for group in groups for each in options_of(group.offered()))
        owners = (link(tool) for tool in all_tools() if set(groups) & set(forwarded_to(tool)))
        yield f"| {heading} | {', '.join(flags)} | {', '.join(owners)} |"


def page() -> str:
    tools = all_tools()
    rows = (f"| {link(tool)} | {tool.summary} |" for tool in tools)
    overview = "\n".join(["| Tool | What it does |", "|---|---|", *rows])
    introduction = INTRODUCTION.format(overview=overview, general=table(options_of(General)))
    return introduction + "".join(f"\n{block}\n" for tool in tools for block in blocks(tool))


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
