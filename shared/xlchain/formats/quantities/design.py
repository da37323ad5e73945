"""The design of an experiment: which sample lies in which run, fraction and channel.

It is read from a table of ours, however a spreadsheet saved it, or from an SDRF file.
"""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from xlchain.formats.kinds import Kind, kind_of, wrong_kind
from xlchain.formats.quantities.channels import REPORTER_MZ, SIX_PLEX_NAMES
from xlchain.formats.streams import PathLike, Source, open_input, text_blocks

LIGHT, MEDIUM, HEAVY = LABEL_CHANNELS = ("light", "medium", "heavy")
_COLUMNS = ("run", "sample", "condition", "fraction", "channel")
_SDRF_COLUMNS = {
    "comment[data file]": "run",
    "source name": "sample",
    "comment[fraction identifier]": "fraction",
    "comment[label]": "channel",
}
_SDRF_FACTOR = "factor value["
_NO_VALUE = ("not available", "not applicable", "na", "n/a")
_NO_LABEL = ("", "none", "label free", "label-free", "label free sample", "lfq", *_NO_VALUE)
_UNUSED_CHANNEL = ("", "empty")
_CHANNEL_ALIASES = {"l": LIGHT, "m": MEDIUM, "h": HEAVY, "14n": LIGHT, "15n": HEAVY, "d0": LIGHT}
_LABEL = re.compile(rf"\b({'|'.join(LABEL_CHANNELS)})\b")
_REPORTER = re.compile(r"(?:tmt(?:pro)?(?:\d\d?(?:plex)?[-_ ])?)?[-_ ]?(1[23]\d)[-_ ]?([nc]?)")
_BEFORE_HEADER = re.compile(r'"?#|[,;\t "]*$|"?sep=.\s*$')


@dataclass(frozen=True)
class Entry:
    """One sample in one run. Empty text stands for what does not apply."""

    run: str
    sample: str
    condition: str = ""
    fraction: str = ""
    channel: str = ""


@dataclass(frozen=True)
class Design:
    name: str
    """Where it came from, for messages."""
    entries: tuple[Entry, ...]

    def values(self, field: str) -> list[str]:
        """The different runs, samples and so on, in the table's order."""
        return list(dict.fromkeys(getattr(entry, field) for entry in self.entries))

    @property
    def has_reporters(self) -> bool:
        return any(entry.channel in REPORTER_MZ for entry in self.entries)

    @property
    def has_channels(self) -> bool:
        return any(entry.channel for entry in self.entries)


def read_design(path: PathLike) -> Design:
    with open_input(path) as source:
        if kind_of(source) not in (Kind.TABLE, Kind.TEXT):
            raise wrong_kind(source, "a design table")
        try:
            numbered = list(_entries(source))
        except csv.Error as error:
            raise source.error(f"is no table ({error}); save it as tab-separated text") from None
        _check(source, numbered)
    return Design(source.name, tuple(dict.fromkeys(entry for _, entry in numbered)))


def _entries(source: Source) -> Iterator[tuple[int, Entry]]:
    lines = [line for block in text_blocks(source) for line in io.StringIO(block.decode())]
    skipped = len(list(itertools.takewhile(_BEFORE_HEADER.match, lines)))
    header = "".join(lines[skipped : skipped + 1])
    reader = csv.reader(lines[skipped:], delimiter=max("\t,;", key=header.count))
    names = [name.strip().lower() for name in next(reader, [])]
    is_sdrf = "comment[data file]" in names
    if is_sdrf:
        names = [_SDRF_COLUMNS.get(name, name) for name in names]
    if "run" not in names:
        raise source.error(
            "has no column run; a design has the columns run, sample and condition, "
            "or is an SDRF file"
        )
    if twice := [name for name in _COLUMNS if names.count(name) > 1]:
        raise source.error(f"has two columns called {twice[0]}; remove one")
    for row in reader:
        line, cells = skipped + reader.line_num, [" ".join(cell.split()) for cell in row]
        if not any(cells):
            continue
        if any(cells[len(names) :]):
            raise source.error(f"has {len(cells)} cells for {len(names)} columns", line)
        named = list(zip(names, cells, strict=False))
        given = dict.fromkeys(_COLUMNS, "") | {n: cell for n, cell in named if n in _COLUMNS}
        if is_sdrf:
            factors = (cell for name, cell in named if name.startswith(_SDRF_FACTOR))
            given["condition"] = "+".join(c for c in factors if c and c.lower() not in _NO_VALUE)
        try:
            entry = _completed(Entry(**given), "sample" in names)
        except ValueError as error:
            raise source.error(str(error), line) from None
        if entry:
            yield line, entry


def _completed(entry: Entry, names_samples: bool) -> Entry | None:
    """None for a channel that holds no sample."""
    if not entry.run:
        raise ValueError("names no run; fill in the cell or remove the row")
    channel = _channel(entry.channel)
    if channel and names_samples and entry.sample.lower() in _UNUSED_CHANNEL:
        return None
    fraction = "" if entry.fraction.lower() in _NO_VALUE else entry.fraction.removesuffix(".0")
    sample = entry.sample or sample_name(entry.run, channel)
    return replace(entry, sample=sample, fraction=fraction, channel=channel)


def sample_name(run: str, channel: str) -> str:
    """For a sample that was given none."""
    return f"{run}_{channel}" if channel else run


def _channel(cell: str) -> str:
    term = re.search(r"NT=([^;]*)", cell)
    text = (term[1] if term else cell).strip().lower().removesuffix(".0")
    if text in _NO_LABEL:
        return ""
    if label := _LABEL.search(_CHANNEL_ALIASES.get(text, text)):
        return label[1]
    if re.fullmatch(r"d\d\d?", text):
        return HEAVY
    if reporter := _REPORTER.fullmatch(text):
        name = reporter[1] + reporter[2].upper()
        if (name := SIX_PLEX_NAMES.get(name, name)) in REPORTER_MZ:
            return name
    raise ValueError(
        f"{cell!r:.40} is no channel; write light, medium, heavy or a TMT reporter such as 127N"
    )


def _check(source: Source, numbered: list[tuple[int, Entry]]) -> None:
    if not numbered:
        raise source.error("names no sample; give it a row for each run")
    first = numbered[0][1]
    places: dict[tuple[str, str], Entry] = {}
    conditions: dict[str, str] = {}
    fractions: dict[str, str] = {}
    for line, entry in numbered:
        cause = ""
        if places.setdefault((entry.run, entry.channel), entry) != entry:
            cause = f"the run {entry.run} comes twice; give each of its samples its own channel"
        elif conditions.setdefault(entry.sample, entry.condition) != entry.condition:
            cause = f"the sample {entry.sample} has two conditions; give each sample its own name"
        elif fractions.setdefault(entry.run, entry.fraction) != entry.fraction:
            cause = f"the run {entry.run} has two fractions; correct one"
        elif _kind(entry) != _kind(first):
            cause = f"mixes {_kind(first)} and {_kind(entry)}; quantify them separately"
        if cause:
            raise source.error(cause, line)


def _kind(entry: Entry) -> str:
    if entry.channel in LABEL_CHANNELS:
        return "light or heavy channels"
    return "TMT channels" if entry.channel else "runs without a channel"
