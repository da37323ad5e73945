"""Links, proteins and the structure, for the page's network, contact map and Cα trace."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from xlchain.formats.tables import remarks
from xlchain.formats.tables.csm_columns import UNKNOWN
from xlchain.formats.tables.links import BETWEEN, DEFAULT_REACH, UNKNOWN_RESIDUE
from xlchain.formats.tables.traces import Trace, traces_of
from xlchain.formats.tables.tsv import decode
from xlchain.report.listing import Listing
from xlchain.report.results import ResiduePair, Results

_DRAWN_PRODUCTS = ("crosslink", "looplink", "monolink", UNKNOWN)
_LONGEST_PROTEIN = 100_000
_NO_RESIDUE = "·"

Atoms = dict[tuple[str, str], tuple[int, int]]
"""From a chain's name and a residue's number to their places in the page's lists."""


def links_and_proteins(results: Results, listing: Listing) -> dict[str, Any]:
    pairs = [
        pair
        for pair in listing.pairs.values()
        if pair.product in _DRAWN_PRODUCTS and not results.decoys[pair.number]
    ]
    listed = {
        name for row in listing.rows for end in results.links[row].ends for name in end.targets
    }
    numbers = {name: number for number, name in enumerate(sorted(map(decode, listed)))}
    sequences = _sequences(results, pairs)
    traces = traces_of(results.table)
    atoms = {
        (trace.chain, residue): (chain, index)
        for chain, trace in enumerate(traces)
        for index, residue in enumerate(trace.numbers)
    }
    return {
        "proteins": [_protein(results, name, sequences.get(name, "")) for name in numbers],
        "links": [_link(results, pair, numbers, atoms) for pair in pairs],
        "structure": _structure(results, traces, numbers),
    }


def _protein(results: Results, name: str, sequence: str) -> dict[str, Any]:
    description, gene, _ = results.names.of(name)
    return {
        **{"name": name, "label": results.label(name), "gene": gene, "description": description},
        **{"sequence": sequence, "isWhole": results.names.protein(name) is not None},
    }


def _sequences(results: Results, pairs: Iterable[ResiduePair]) -> dict[str, str]:
    """Of the linked proteins. Where the FASTA has none, the linked peptides stand in."""
    found: dict[str, list[str]] = defaultdict(list)
    for pair in pairs:
        for end, (name, position) in enumerate(pair.places):
            if name not in found and (protein := results.names.protein(name)):
                found[name] = list(protein.sequence)
            peptide, site = results.peptide(pair.number, end)
            letters, start = found[name], position - (site or 1)
            if 0 <= start <= _LONGEST_PROTEIN:
                letters += _NO_RESIDUE * (start + len(peptide) - len(letters))
                for at, letter in enumerate(peptide, start):
                    if letters[at] == _NO_RESIDUE and peptide != UNKNOWN_RESIDUE:
                        letters[at] = letter
    return {name: "".join(letters) for name, letters in found.items()}


def _link(
    results: Results, pair: ResiduePair, proteins: dict[str, int], atoms: Atoms
) -> dict[str, Any]:
    """What is false or unknown is left out."""
    row, ends = pair.number, results.links[pair.number].ends

    def cell(column: str) -> str:
        return decode(results.cells(column)[row])

    on_structure = [atoms.get((cell(f"chain{n}"), cell(f"residue{n}"))) for n in "12"]
    distance = results.number("distance", row)
    is_anywhere = pair.link_class == BETWEEN and not results.links[row].names_proteins
    link = {
        "product": pair.product,
        "ends": [[proteins[name], position] for name, position in pair.places] * (not is_anywhere),
        "ambiguous": any(len(end.places) > 1 for end in ends),
        "atoms": all(on_structure) and on_structure,
        "tooFar": cell("within_reach") == "false",
        "unsure": cell("low_plddt") == "true",
        **_flags(results, pair),
    }
    known = {"distance": distance} if np.isfinite(distance) else {}
    return {"number": row, **known, **{key: value for key, value in link.items() if value}}


def _flags(results: Results, pair: ResiduePair) -> dict[str, bool]:
    if pair.product != "crosslink":
        return {}
    columns, lines = results.table.columns, results.table.lines
    matches = [
        (dict(zip(columns, lines[row].split("\t"), strict=True)), results.links[row])
        for row in pair.rows
    ]
    return {name: cell == "true" for name, cell in remarks.pair_flags(matches).items()}


def _structure(
    results: Results, traces: Sequence[Trace], proteins: dict[str, int]
) -> dict[str, Any] | None:
    if not any(trace.points for trace in traces):
        return None
    stated = results.record("structure", lambda each: (str(each["entry"]), float(each["reach"])))
    entry, reach = stated or ("", DEFAULT_REACH)
    every = np.array([point for trace in traces for point in trace.points])
    centre, axes = every.mean(axis=0), _principal_axes(every)
    chains = []
    for trace in traces:
        points = (np.reshape(trace.points, (-1, 3)) - centre) @ axes
        places = [
            [proteins[name], sorted(_bridged(indexes).items())]
            for name, indexes in trace.places.items()
            if name in proteins
        ]
        chains.append(
            {"name": trace.chain, "points": points.round(1).ravel().tolist(), "places": places}
        )
    copies = results.table.metadata.setting("self-links")
    return {"entry": entry, "reach": reach or DEFAULT_REACH, "copies": copies, "chains": chains}


def _principal_axes(points: np.ndarray) -> np.ndarray:
    """The rotation that lays the longest extent left to right. It never mirrors."""
    centred = points - points.mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
    axes *= np.sign(axes[abs(axes).argmax(axis=0), range(3)])
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    return axes


def _bridged(indexes: dict[int, int]) -> dict[int, int]:
    """Without a FASTA only the peptides were aligned. Fill the gaps that have no insertion."""
    filled = dict(indexes)
    for (start, first), (end, last) in itertools.pairwise(sorted(indexes.items())):
        if end - start == last - first:
            filled.update(zip(range(start, end), range(first, last), strict=True))
    return filled
