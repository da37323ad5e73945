"""The report's counts, top links and settings, as plain values for the template."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlchain.formats.tables.csm_columns import PRODUCTS
from xlchain.formats.tables.links import PAIR_PRODUCTS, Link
from xlchain.formats.tables.tsv import Metadata
from xlchain.report.results import LEVEL_NAMES, PRODUCT_NAMES, Results

_TOP_LINKS = 20
_MOST_SETTING_LETTERS = 300


@dataclass(frozen=True)
class Count:
    name: str
    number: int
    detail: str
    level: str = ""


@dataclass(frozen=True)
class Confidence:
    fdr: float
    level: str
    ranking: str
    counts: dict[str, list[str]]
    """For each class, `TT / TD / DD` at each level."""
    remarks: list[str]

    @property
    def threshold(self) -> str:
        return f"{100 * self.fdr:g}% FDR up to the {self.level.replace('csm', 'CSM')} level"


def crosslink_counts(results: Results) -> list[Count]:
    """Of the accepted targets, at each level."""
    links = [results.links[row] for pair in results.crosslinks for row in pair.rows]
    levels: tuple[Iterable[Link], ...] = (
        links,
        {link.peptide_pair: link for link in links}.values(),
        {link.residue_pair: link for link in links}.values(),
        {link.protein_pair: link for link in links if link.names_proteins}.values(),
    )
    counts = []
    for (level, name), items in zip(LEVEL_NAMES.items(), levels, strict=True):
        classes = Counter(link.link_class for link in items)
        detail = f"{classes['self']:,} self, {classes['between']:,} between"
        counts.append(Count(name, classes.total(), detail, level))
    # A list of links has a row for each, whatever its spectra and peptides were.
    return counts[2:] if results.table.metadata.all("link_list") else counts


def other_counts(results: Results) -> list[Count]:
    counts = []
    for product, name in PRODUCT_NAMES.items():
        pairs = [pair for pair in results.pairs if pair.product == product]
        if pairs and product != "crosslink":
            counts.append(Count(name, len(pairs), f"(CSMs: {sum(len(p.rows) for p in pairs):,})"))
    return counts


def top_links(results: Results) -> list[dict[str, Any]]:
    return [
        {
            "ends": results.end_names(pair.number),
            "peptides": [_split_at_site(*results.peptide(pair.number, end)) for end in (0, 1)],
            "link_class": pair.link_class,
            "csms": results.csms(pair.rows),
            "score": _shown(results.scores[pair.number], ".4g"),
            "q": _shown(results.number("q_residue_pair", pair.number), ".2g"),
            "distance": _shown(results.number("distance", pair.number), ".1f"),
            "too_far": results.cells("within_reach")[pair.number] == "false",
        }
        for pair in results.crosslinks[:_TOP_LINKS]
    ]


def _shown(value: float, form: str) -> str:
    return format(value, form) if np.isfinite(value) else ""


def _split_at_site(sequence: str, site: int) -> tuple[str, str, str]:
    at = site or len(sequence) + 1
    return sequence[: at - 1], sequence[at - 1 : at], sequence[at:]


def facts(results: Results) -> list[str]:
    """A few words each on what was searched."""
    metadata = results.table.metadata
    runs = {run["name"] for run in metadata.all("run")} or set(results.cells("run"))
    linkers = [linker.name for linker in metadata.linkers()]
    if metadata.all("link_list"):
        return [*linkers, "a list of links"]
    matches = counted(int(results.accepted.sum()), "match", "matches")
    verdict = "accepted" if all(results.cells("accepted")) else "with no error control"
    return [*linkers, counted(len(runs), "run", "runs"), f"{matches} {verdict}"]


def counted(number: int, one: str, several: str) -> str:
    return f"{number:,} {one if number == 1 else several}" if number else f"no {one}"


def why_empty(results: Results) -> str:
    """What to tell the reader of a result without a cross-link."""
    if results.crosslinks:
        return ""
    if not results.links:
        return "The table holds no match at all. Check the proteins, the linker and the tolerances."
    targets = int(np.sum((results.products == "crosslink") & (results.decoys == 0)))
    if not targets:
        return (
            "No spectrum's best match was a target cross-link. Check the proteins and the linker."
        )
    return (
        f"A target cross-link was the best match of {counted(targets, 'spectrum', 'spectra')}, "
        "but none passed XLFDR. Most spectra have some best match by chance."
    )


def protein_pairs(results: Results) -> list[tuple[str, int]]:
    """The most linked ones, with their numbers of residue pairs."""
    pairs = Counter(
        " – ".join(sorted(results.label(protein) for protein, _ in pair.places))
        for pair in results.crosslinks
        if pair.places and results.links[pair.number].names_proteins
    )
    return pairs.most_common(_TOP_LINKS)


def confidence(results: Results) -> Confidence | None:
    return results.record("summary", _confidence)


def _confidence(record: dict[str, Any]) -> Confidence:
    table: dict[str, dict[str, str]] = {}
    for each in record["counts"]:
        kind = each["class"]
        keys = (
            ("TT", "TD") if kind in PRODUCTS and kind not in PAIR_PRODUCTS else ("TT", "TD", "DD")
        )
        row = table.setdefault(PRODUCT_NAMES.get(kind, f"Cross-links, {kind}"), {})
        row[each["level"]] = " / ".join(f"{each[key]:,}" for key in keys)
    if record["level"] not in LEVEL_NAMES:
        raise ValueError
    return Confidence(
        float(record["fdr"]),
        record["level"],
        record.get("ranking", ""),
        {name: [row.get(level, "") for level in LEVEL_NAMES] for name, row in table.items()},
        list(_remarks(record)),
    )


def _remarks(record: dict[str, Any]) -> Iterator[str]:
    """The summary of an older table has neither."""
    if (wrong := record.get("possibly_wrong")) and wrong["of"]:
        yield (
            f"Of the {wrong['of']:,} accepted residue pairs, about {wrong['expected']:g} may be "
            f"wrong; the decoys allow up to {wrong['at_most']:,} (95% confidence)."
        )
    if (added := record.get("second_look")) and added["csms"]:
        found = ", ".join(f"{name}: {count:,}" for name, count in added["found"].items())
        yield f"The second look added {added['csms']:,} of the CSMs ({found})."


def warnings(results: Results) -> list[str]:
    found = list(dict.fromkeys(map(str, results.table.metadata.all("warning"))))
    if not all(results.cells("accepted")):
        found.insert(0, "Matches that have not been through XLFDR are shown with no error control.")
    return found


def settings(metadata: Metadata) -> list[tuple[str, dict[str, str]]]:
    """A heading and the values for each step, linker and run."""
    groups = [
        (f"{step.get('tool', '')} {step.get('version', '')}", step["settings"])
        for step in metadata.all("step")
        if isinstance(step["settings"], dict)
    ]
    for key in ("linker", "run"):
        for record in metadata.all(key):
            values = {name: value for name, value in record.items() if name != "name"}
            groups.append((f"{key.capitalize()} {record['name']}", values))
    return [(title, {k: _spelled(v) for k, v in values.items()}) for title, values in groups]


def _spelled(value: Any) -> str:
    if isinstance(value, dict):
        text = ", ".join(f"{key}: {_spelled(each)}" for key, each in value.items())
    elif isinstance(value, list):
        text = ", ".join(map(_spelled, value))
    else:
        text = value if isinstance(value, str) else "" if value is None else json.dumps(value)
    return text[:_MOST_SETTING_LETTERS] or "–"
