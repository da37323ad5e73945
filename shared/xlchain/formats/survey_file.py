"""XLSurvey's file: a configuration for `--config`, with its findings as comments.

    # Warning: --enzyme Glu-C does not fit ...
    [DigestXL]
    # Enzyme: trypsin. It explains 96% of 120 cuts.
    enzyme = ["Glu-C"]

A finding begins with its topic, and goes on in lines that are indented.
"""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, BinaryIO

from xlchain.formats.streams import PathLike, open_input, text_blocks

WARNING, LINKER, FASTA = "Warning", "Linker", "FASTA"
"""Topics that other code looks for."""
MISFIT = "does not fit"
"""A verdict on the FASTA."""
UNDECIDED = "the data cannot decide"
"""How a verdict begins that is only the usual value."""
_HEADING = "# Written by XLSurvey. Give this file to any xlchain tool as --config."
_DRAFT_HEADING = "# A linker file to start from. Save the lines below without their #."
_FINDING = re.compile(r"^# ([A-Z][\w ]*): (.*(?:\n#   .*)*)", re.MULTILINE)
_WIDTH = 100


@dataclass(frozen=True)
class Finding:
    topic: str
    text: str
    tools: tuple[str, ...] = ()
    values: Mapping[str, Any] = field(default_factory=dict)
    """For these tools, by option name."""

    @property
    def verdict(self) -> str:
        """The first sentence. The evidence follows it."""
        return self.text.partition(". ")[0].removesuffix(".")


@dataclass(frozen=True)
class Survey:
    findings: Sequence[Finding]
    linker_draft: str = ""
    """A linker file, for a linker or quencher that is not built in."""

    def texts(self, topic: str) -> list[str]:
        return [each.text for each in self.findings if each.topic == topic]


def write_survey(stream: BinaryIO, survey: Survey) -> None:
    stream.write("".join(f"{line}\n" for line in _lines(survey)).encode(errors="replace"))


def read_survey(path: PathLike) -> Survey:
    """The topic and text of each finding. The values are `--config`'s to read."""
    with open_input(path) as source:
        text = b"".join(text_blocks(source)).decode()
        if _HEADING not in text:
            raise source.error("is not from XLSurvey; give the settings file that it wrote")
    text, _, draft = text.partition(_DRAFT_HEADING + "\n")
    found = dict.fromkeys(_FINDING.findall(text))
    findings = [Finding(topic, words.replace("\n#   ", " ")) for topic, words in found]
    return Survey(findings, "".join(re.findall(r"^# (.*\n)", draft, re.MULTILINE)))


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{json.dumps(key)} = {toml_value(each)}" for key, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(toml_value, value))}]"
    plain = value if isinstance(value, bool | int | float) else str(value)
    return json.dumps(plain, ensure_ascii=False).replace("\x7f", "\\u007f")


def _lines(survey: Survey) -> Iterator[str]:
    yield _HEADING
    for finding in survey.findings:
        if not finding.tools:
            yield from ("", *_comment(finding))
    for tool in dict.fromkeys(tool for each in survey.findings for tool in each.tools):
        yield from ("", f"[{tool}]")
        for finding in survey.findings:
            if tool in finding.tools:
                yield from _comment(finding)
                for name, value in finding.values.items():
                    yield f"{name.replace('_', '-')} = {toml_value(value)}"
    if survey.linker_draft:
        yield from ("", _DRAFT_HEADING)
        yield from (f"# {line}" for line in survey.linker_draft.splitlines())


def _comment(finding: Finding) -> list[str]:
    text = "".join(letter if letter.isprintable() else " " for letter in finding.text)
    return textwrap.wrap(
        f"{finding.topic}: {text}",
        _WIDTH,
        initial_indent="# ",
        subsequent_indent="#   ",
        break_long_words=False,
        break_on_hyphens=False,
    )
