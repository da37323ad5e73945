"""Peptide tables for trial searches, made in memory.

A survey tries dozens of tables, so each must take milliseconds. All proteins lie end to end in one
array, followed by their reversals as decoys, and a peptide is a start and an end in it.

A table can hold rival forms of each peptide: with other cysteines, a label or a modification. One
search then shows which form the spectra prefer.
"""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from xlchain.chemistry.enzymes import find_enzymes
from xlchain.chemistry.labels import is_label, rules_of
from xlchain.chemistry.linkers import ANY_RESIDUE, C_TERM, N_TERM, Linker, Remnant
from xlchain.chemistry.masses import RESIDUES, WATER, leucine_form
from xlchain.chemistry.modifications import ModificationRule
from xlchain.formats.fasta import Protein
from xlchain.formats.tables.peptide_columns import CODES
from xlchain.formats.tables.peptide_table import PeptideTable
from xlchain.formats.tables.tsv import DECOY_PREFIX, Metadata
from xlchain.kernels import NONE, Array

LETTERS = "ACDEFGHIKLMNPQRSTVWY"
_BETWEEN = "*"
_HASH_BASE = 0x9E3779B97F4A7C15
_HEAVIEST = 5000.0
_RAGGED_AS_MODIFICATIONS = 2
"""A rival starts behind by the prior of so many modifications."""
_ROWS_AT_ONCE = 1 << 18
_LARGE_FASTA = 1_000_000
"""Residues. Beyond them each further enzyme, modification or missed cleavage costs gigabytes."""


@dataclass(frozen=True)
class Form:
    """Modifications as DigestXL takes them: all that are fixed, and one on a single residue."""

    fixed: tuple[str, ...]
    variable: str = ""
    is_rival: bool = False


@dataclass(frozen=True)
class Digest:
    enzymes: tuple[str, ...]
    forms: tuple[Form, ...]
    """The first is the usual one. The others are listed where they differ from it."""
    missed: int = 2
    lengths: tuple[int, int] = (5, 40)
    ragged: bool = False
    """Whether the usual form is also listed with one end anywhere."""


class Rows(NamedTuple):
    """What each row of a table is."""

    start: Array
    end: Array
    form: Array
    site: Array
    """Where the form's variable modification sits; else NONE."""


class Proteome:
    def __init__(self, proteins: Sequence[Protein]) -> None:
        self.proteins = proteins
        targets = [each.sequence for each in proteins]
        chains = [*targets, *(sequence[::-1] for sequence in targets)]
        self.text = _BETWEEN + _BETWEEN.join(chains) + _BETWEEN
        self.letters = np.frombuffer(self.text.encode("ascii", "replace"), np.uint8)
        self.firsts = np.cumsum([1, *(len(each) + 1 for each in chains)])
        self.residues = sum(map(len, targets))
        self.is_large = self.residues > _LARGE_FASTA
        self.cuts = functools.cache(self._cuts)

    def chain_at(self, place: Any) -> Any:
        """A protein's number; its decoy's comes after those of all targets."""
        return np.searchsorted(self.firsts, place, side="right") - 1

    def starts_protein(self, place: Array) -> Array:
        """With or without its first methionine."""
        before, second = self.letters[place - 1], self.letters[place - 2]
        return (before == ord(_BETWEEN)) | ((before == ord("M")) & (second == ord(_BETWEEN)))

    def is_terminus(self, place: Array) -> Array:
        return self.starts_protein(place) | (self.letters[place] == ord(_BETWEEN))

    def _cuts(self, enzymes: tuple[str, ...]) -> Array:
        """For each place, whether a peptide may begin or end there."""
        is_cut = np.zeros(len(self.letters), bool)
        is_cut[self.firsts[:-1]] = is_cut[self.firsts[1:] - 1] = True
        if len(enzymes) > 1:
            return np.any([self.cuts((each,)) for each in enzymes], axis=0)
        for enzyme in (each for text in enzymes for each in find_enzymes(text)):
            places = np.fromiter((found.end() for found in enzyme.pattern.finditer(self.text)), int)
            is_cut[places[places < len(is_cut)]] = True
        return is_cut

    @functools.cached_property
    def _unknown_before(self) -> Array:
        return _sums(~_flags(LETTERS)[self.letters], np.int32)

    @functools.cached_property
    def _hashes(self) -> tuple[Array, Array]:
        """Running sums of letter × base^place, and the inverse powers that align them."""
        steps = np.full(len(self.letters), _HASH_BASE, np.uint64)
        plain = np.frombuffer(leucine_form(self.text).encode("ascii", "replace"), np.uint8)
        sums = _sums(np.cumprod(steps) * plain, np.uint64)
        steps[:] = pow(_HASH_BASE, -1, 1 << 64)
        return sums, np.cumprod(steps)

    def spans(self, digest: Digest) -> tuple[Array, Array]:
        """Each distinct peptide once, at its first place. Targets so come before decoys."""
        cuts = np.flatnonzero(self.cuts(digest.enzymes))
        firsts = self.firsts[:-1]
        mature = firsts[self.letters[firsts] == ord("M")] + 1
        starts = np.union1d(cuts, mature)
        following = np.searchsorted(cuts, starts, side="right")
        parts = [
            self._allowed(starts, cuts[np.minimum(following + missed, len(cuts) - 1)], digest)
            for missed in range(digest.missed + 1)
        ]
        longest = cuts[np.minimum(following + digest.missed, len(cuts) - 1)]
        earliest = cuts[np.maximum(np.arange(len(cuts)) - digest.missed - 1, 0)]
        for length in range(digest.lengths[0], digest.lengths[1] + 1 if digest.ragged else 0):
            early, late = starts[starts + length < longest], cuts[cuts - length > earliest]
            parts += [
                self._allowed(early, early + length, digest),
                self._allowed(late - length, late, digest),
            ]
        start, end = np.hstack(parts)
        order = np.argsort(start >= self.firsts[len(self.proteins)], kind="stable")
        start, end = start[order], end[order]
        sums, inverse = self._hashes
        distinct = np.unique((sums[end] - sums[start]) * inverse[start], return_index=True)[1]
        distinct.sort()
        return start[distinct], end[distinct]

    def _allowed(self, start: Array, end: Array, digest: Digest) -> Array:
        fits = (end - start >= digest.lengths[0]) & (end - start <= digest.lengths[1])
        fits &= self._unknown_before[end] == self._unknown_before[start]
        return np.array([start[fits], end[fits]])


def make_table(proteome: Proteome, digest: Digest, linker: Linker) -> tuple[PeptideTable, Rows]:
    codes = _Codes(digest.forms)
    rows, mass = _list_rows(proteome, digest, codes)
    cuts = proteome.cuts(digest.enzymes)
    cuts_before = _sums(cuts, np.int32)
    is_rival = np.array([form.is_rival for form in digest.forms])[rows.form]
    is_rival |= ~(cuts[rows.start] & cuts[rows.end])
    parts = [
        _residues(proteome, Rows(*(each[i : i + _ROWS_AT_ONCE] for each in rows)), codes, linker)
        for i in range(0, len(mass) + 1, _ROWS_AT_ONCE)
    ]
    names = [str(number) for number in range(len(proteome.proteins))]
    table = PeptideTable(
        metadata=Metadata(),
        linkers=(as_seen(linker, digest.forms[0]),),
        code_mass=codes.mass,
        code_letter=codes.letter,
        residues=np.concatenate([residues for residues, _ in parts]),
        sites=np.concatenate([sites for _, sites in parts]),
        length=(rows.end - rows.start).astype(np.uint8),
        mass=mass,
        owner=proteome.chain_at(rows.start).astype(np.int32),
        missed_cleavages=(cuts_before[rows.end] - cuts_before[rows.start + 1]).astype(np.uint8),
        modifications=((rows.site != NONE) + _RAGGED_AS_MODIFICATIONS * is_rival).astype(np.uint8),
        owners=[[prefix + name] for prefix in ("", DECOY_PREFIX) for name in names],
        text=cast(Any, None),  # no row is ever written
    )
    return table, rows


@functools.cache
def rules_in(texts: tuple[str, ...]) -> tuple[ModificationRule, ...]:
    return tuple(rule for text in texts if text for rule in rules_of(text))


class _Codes:
    """The byte of each residue, by form, by whether it is first and modified, and by letter."""

    def __init__(self, forms: Sequence[Form]) -> None:
        self.mass, self.letter = np.zeros(CODES), np.zeros(CODES, np.uint8)
        self.of = np.zeros((len(forms), 2, 2, CODES), np.uint8)
        self._known: dict[tuple[str, float], int] = {}
        for number, form in enumerate(forms):
            fixed = [rule for rule in rules_in(form.fixed) if not rule.protein_terminus]
            for letter in LETTERS:
                for is_first in (0, 1):
                    usual = _added(fixed, letter, is_first)
                    more = _added(rules_in((form.variable,)), letter, is_first)
                    self.of[number, is_first, :, ord(letter)] = [
                        self._code(letter, added) for added in (usual, usual + more)
                    ]

    def _code(self, letter: str, added: float) -> int:
        """Once all bytes are taken, a further form weighs as the first form does."""
        key = leucine_form(letter), round(added, 6)
        if key not in self._known and len(self._known) == CODES - 1:
            return int(self.of[0, 0, 0, ord(letter)])
        code = self._known.setdefault(key, len(self._known) + 1)
        self.mass[code], self.letter[code] = RESIDUES[letter] + key[1], ord(key[0])
        return code


def _added(rules: Sequence[ModificationRule], letter: str, is_first: int) -> float:
    return sum(
        rule.modification.mass
        for rule in rules
        if letter in (rule.residues or letter) and rule.terminus in ("", "N" * is_first)
    )


def _list_rows(proteome: Proteome, digest: Digest, codes: _Codes) -> tuple[Rows, Array]:
    letters = proteome.letters

    def weigh(form: int, start: Array, end: Array) -> Array:
        before = _sums(codes.mass[codes.of[form, 0, 0]][letters], np.float64)
        first = codes.mass[codes.of[form, 1, 0, letters[start]]]
        return first + before[end] - before[start + 1] + WATER

    start, end = proteome.spans(digest)
    usual = weigh(0, start, end)
    parts: list[tuple[Any, ...]] = [(start, end, 0, NONE, usual)]
    if digest.ragged:
        start, end = proteome.spans(dataclasses.replace(digest, ragged=False))
        usual = weigh(0, start, end)
    for number, form in enumerate(digest.forms[1:], start=1):
        mass = usual if form.fixed == digest.forms[0].fixed else weigh(number, start, end)
        if form.variable:
            row, site = _modifiable(proteome, form, start, end)
            at = codes.of[number, (site == start[row]).astype(int), :, letters[site]]
            added = codes.mass[at[:, 1]] - codes.mass[at[:, 0]]
            parts.append((start[row], end[row], number, site, mass[row] + added))
        else:
            differs = ~np.isclose(mass, usual, rtol=0, atol=0.001)
            parts.append((start[differs], end[differs], number, NONE, mass[differs]))
    *columns, mass = (
        np.concatenate([np.broadcast_to(part[i], len(part[0])) for part in parts]) for i in range(5)
    )
    return Rows(*(each[mass <= _HEAVIEST] for each in columns)), mass[mass <= _HEAVIEST]


def _modifiable(proteome: Proteome, form: Form, start: Array, end: Array) -> tuple[Array, Array]:
    """Each peptide and place in it that can take the form's variable modification."""
    rows, sites = [np.zeros(0, int)], [np.zeros(0, int)]
    for rule in rules_in((form.variable,)):
        takes = _flags(rule.residues or LETTERS)[proteome.letters]
        if not rule.terminus:
            before = _sums(takes, np.int64)
            row, nth = _ranges(before[start], before[end] - before[start])
            rows.append(row)
            sites.append(np.flatnonzero(takes)[nth])
        elif rule.terminus == "N":
            is_open = takes[start] & (proteome.starts_protein(start) | (not rule.protein_terminus))
            rows.append(np.flatnonzero(is_open))
            sites.append(start[is_open])
    return np.concatenate(rows), np.concatenate(sites)


def _residues(proteome: Proteome, rows: Rows, codes: _Codes, linker: Linker) -> tuple[Array, Array]:
    """The code of each residue of each row, and the ends of the linker that attach to it."""
    length = rows.end - rows.start
    row, place = _ranges(rows.start, length)
    letters, first = proteome.letters[place], np.cumsum(length) - length
    residues = codes.of[:, 0, 0].ravel()[rows.form[row] * CODES + letters]
    residues[first] = codes.of[rows.form, 1, 0, letters[first]]
    modified = np.flatnonzero(rows.site != NONE)
    within = (rows.site - rows.start)[modified]
    at = first[modified] + within
    residues[at] = codes.of[rows.form[modified], (within == 0).astype(int), 1, letters[at]]
    sites, last = np.zeros(len(letters), np.uint8), first + length - 1
    ends_protein = proteome.letters[rows.end] == ord(_BETWEEN)
    for bit, end in enumerate((linker.sites_a, linker.sites_b)):
        is_site = _flags(LETTERS if ANY_RESIDUE in end else [e for e in end if len(e) == 1])[
            letters
        ]
        if ANY_RESIDUE not in end:
            # Trypsin and its like do not cut beside a linked residue.
            is_site[last[_flags("KR")[letters[last]] & ~ends_protein]] = is_site[at] = False
        is_site[first] |= (N_TERM in end) & proteome.starts_protein(rows.start)
        is_site[last] |= (C_TERM in end) & ends_protein
        sites |= is_site.astype(np.uint8) << bit
    return residues, sites


def displaced_mass(site: str, form: Form) -> float:
    """The fixed modification that a residue lacks once it is linked."""
    blocking = [rule for rule in rules_in(form.fixed) if not is_label(rule)]
    return _added(blocking, site, 0) if len(site) == 1 else 0.0


def as_seen(linker: Linker, form: Form) -> Linker:
    """Peptides keep their fixed modifications here, so a link weighs less by those it displaces."""
    a, b = (displaced_mass(end[0], form) for end in (linker.sites_a, linker.sites_b))

    def less(remnants: tuple[Remnant, ...], mass: float) -> tuple[Remnant, ...]:
        return tuple(Remnant(each.name, each.mass - mass) for each in remnants)

    return dataclasses.replace(
        linker,
        mass=linker.mass - a - b,
        monolinks=less(linker.monolinks, a),
        stubs_a=less(linker.stubs_a, a),
        stubs_b=less(linker.stubs_b, b),
    )


def _flags(letters: Sequence[str]) -> Array:
    flags = np.zeros(CODES, bool)
    flags[[ord(letter) for letter in letters]] = True
    return flags


def _sums(values: Array, kind: Any) -> Array:
    """Of the values before each place, the end included."""
    sums = np.zeros(len(values) + 1, kind)
    np.cumsum(values, dtype=kind, out=sums[1:])
    return sums


def _ranges(starts: Array, counts: Array) -> tuple[Array, Array]:
    """All the ranges end to end: for each item, which range it is of, and its value."""
    which = np.repeat(np.arange(len(starts)), counts)
    return which, np.arange(len(which)) + (starts - np.cumsum(counts) + counts)[which]
