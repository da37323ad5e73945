"""Peptides that already carry mono-links or a loop, for products with more than one link.

Such a form joins the database as one more peptide, with the mass on its residues and the sites that
it has left. The search then adds the last link to it as to any other.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.proforma import Loop
from xlchain.errors import UsageError
from xlchain.formats.tables.peptide_table import PeptideTable
from xlchain.kernels import Array
from xlchain.search.database.links import LOOP, MONO, LinkOption
from xlchain.search.settings import ProductSettings

MAX_EXTRA_FORMS = 10_000_000
_TABLE_FIELDS = ("length", "owner", "missed_cleavages", "modifications")


class Extras(NamedTuple):
    row: int
    monolinks: tuple[tuple[int, float], ...]
    """Site and mass."""
    loop: Loop | None


@dataclass(frozen=True)
class Forms:
    """The table's rows, and then one item for each of `extras`."""

    code_mass: Array
    code_letter: Array
    residues: Array
    sites: Array
    mass: Array
    fields: dict[str, Array]
    extras: list[Extras]


def list_forms(table: PeptideTable, links: Sequence[LinkOption], wanted: ProductSettings) -> Forms:
    fields = {name: getattr(table, name) for name in _TABLE_FIELDS}
    starts = np.cumsum(table.length, dtype=np.int64) - table.length
    extras = list(itertools.islice(_extras(table, starts, links, wanted), MAX_EXTRA_FORMS + 1))
    if not extras:
        arrays = table.code_mass, table.code_letter, table.residues, table.sites, table.mass
        return Forms(*arrays, fields, [])
    if len(extras) > MAX_EXTRA_FORMS:
        raise UsageError(
            f"higher-order products add over {MAX_EXTRA_FORMS:,} peptide forms; allow fewer "
            "mono-links and loop links with the --max- flags, or search fewer proteins"
        )
    code_mass, code_letter, codes = table.code_mass.copy(), table.code_letter.copy(), {}
    unused = iter(np.flatnonzero(code_mass == 0).tolist())
    residues, sites = bytearray(table.residues.data), bytearray(table.sites.data)
    added = []
    for row, monolinks, loop in extras:
        before, span = len(residues) - 1, slice(starts[row], starts[row] + int(table.length[row]))
        residues += residues[span]
        sites += sites[span]
        masses = [*monolinks, *(((loop.first, loop.mass), (loop.last, 0.0)) if loop else ())]
        for site, mass in masses:
            key = residues[before + site], mass
            if key not in codes:
                codes[key] = _new_code(code_mass, unused, code_mass[key[0]] + mass)
                code_letter[codes[key]] = code_letter[key[0]]
            residues[before + site], sites[before + site] = codes[key], 0
        added.append(sum(mass for _, mass in masses))
    rows = np.concatenate([np.arange(len(table.mass)), [each.row for each in extras]])
    plain = [0] * len(table.mass)
    fields = {name: values[rows] for name, values in fields.items()} | {
        "monolinks": np.array(plain + [len(each.monolinks) for each in extras]),
        "loop_first": np.array(plain + [each.loop.first if each.loop else 0 for each in extras]),
        "loop_last": np.array(plain + [each.loop.last if each.loop else 0 for each in extras]),
    }
    flat = np.frombuffer(residues, np.uint8), np.frombuffer(sites, np.uint8)
    return Forms(code_mass, code_letter, *flat, table.mass[rows] + (plain + added), fields, extras)


def _new_code(code_mass: Array, unused: Iterator[int], mass: float) -> int:
    code = next(unused, None)
    if code is None:
        raise UsageError("higher-order products need too many kinds of residue; name fewer sites")
    code_mass[code] = mass
    return code


def _extras(
    table: PeptideTable, starts: Array, links: Sequence[LinkOption], wanted: ProductSettings
) -> Iterator[Extras]:
    most = max(wanted.max_monolinks - 1, wanted.max_loop_monolinks, wanted.max_pair_monolinks)
    if not most and not wanted.max_pair_looplinks:
        return
    monos = [link for link in links if link.kind == MONO]
    rings = [link for link in links if link.kind == LOOP and wanted.max_pair_looplinks]
    for row, (start, length) in enumerate(zip(starts.tolist(), table.length.tolist(), strict=True)):
        flags = table.sites[start : start + length].tolist()
        sites = {site: bits for site, bits in enumerate(flags, start=1) if bits}
        for loop in (None, *_loops(sites, rings)):
            left = [site for site in sites if not loop or site not in (loop.first, loop.last)]
            # One site must stay open for the link that the search adds.
            limit = min(wanted.max_pair_monolinks if loop else most, len(left) - 1)
            for count in range(0 if loop else 1, limit + 1):
                for taken in itertools.combinations(left, count):
                    kinds = (sorted({m.mass for m in monos if sites[s] & m.bits[0]}) for s in taken)
                    for masses in itertools.product(*kinds):
                        yield Extras(row, tuple(zip(taken, masses, strict=True)), loop)


def _loops(sites: dict[int, int], rings: Sequence[LinkOption]) -> Iterator[Loop]:
    for first, last in itertools.combinations(sites, 2):
        for ring in rings:
            if any(sites[first] & a and sites[last] & b for a, b in (ring.bits, ring.bits[::-1])):
                yield Loop(first, last, ring.mass)
