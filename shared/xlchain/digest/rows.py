"""The peptide table's text: a row for each modified form of each distinct peptide."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.enzymes import NEEDS_LEFT, NEEDS_RIGHT
from xlchain.digest.cleavage import C_TERMINUS, N_TERMINUS, Proteins
from xlchain.digest.forms import AT_C, AT_N, BLOCKED, END_OF_TAG, FormLister
from xlchain.digest.settings import DigestSettings
from xlchain.digest.sites import Reach
from xlchain.formats.tables.peptide_columns import MAX_PEPTIDE_LENGTH
from xlchain.formats.tables.tsv import encode_list
from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel, lean_kernel, unsigned

_PEPTIDES_AT_ONCE, _BUFFER_BYTES = 1 << 17, 1 << 22
_TAB, _NEWLINE, _SEMICOLON, _POINT, _ZERO = b"\t\n;.0"
_FALSE, _TRUE = (np.frombuffer(word, np.uint8) for word in (b"\tfalse", b"\ttrue"))
_DECIMALS = 6


class _Source(NamedTuple):
    proteins: Proteins
    places: Array
    names: Array
    name_starts: Array
    reach: Reach
    is_modifiable: Array
    limits: tuple[float, float]
    """Of mass."""
    sites: Array
    """Scratch."""


class _Forms(NamedTuple):
    """Those of several shapes."""

    forms: Array
    tags: Array
    starts: Array
    """Each shape's first form."""


class RowWriter:
    def __init__(
        self,
        proteins: Proteins,
        places: Array,
        names: Sequence[str],
        reach: Reach,
        lister: FormLister,
        settings: DigestSettings,
    ) -> None:
        cells = [encode_list([name]).encode(errors="replace") for name in names]
        self._source = _Source(
            *(proteins, places, np.frombuffer(b"".join(cells), np.uint8)),
            np.cumsum([0, *map(len, cells)], dtype=np.int64),
            *(reach, lister.is_modifiable, (float(settings.min_mass), float(settings.max_mass))),
            np.zeros(MAX_PEPTIDE_LENGTH, np.uint8),
        )
        self._lister = lister
        self.counts = np.zeros(2, np.int64)
        """Of target and of decoy rows."""

    def blocks(self) -> Iterator[bytes]:
        places, buffer = self._source.places, np.empty(_BUFFER_BYTES, np.uint8)
        firsts = np.flatnonzero(places["last"] != NONE)
        for at in range(0, len(firsts), _PEPTIDES_AT_ONCE):
            some = firsts[at : at + _PEPTIDES_AT_ONCE]
            _, examples, shapes = np.unique(places["shape"][some], True, True)
            forms = self._forms(places[some[examples]])
            while len(some):
                done, size = _write_rows(self._source, forms, some, shapes, buffer, self.counts)
                yield buffer[:size].tobytes()
                some, shapes = some[done:], shapes[done:]
                buffer = buffer if done else np.empty(2 * len(buffer), np.uint8)

    def _forms(self, examples: Array) -> _Forms:
        letters = self._source.proteins.letters.data
        spans = zip(examples["start"].tolist(), examples["length"].tolist(), strict=True)
        listed = [self._lister.forms_of(str(letters[at : at + n], "ascii")) for at, n in spans]
        forms = np.concatenate([each.forms for each in listed])
        forms["first_tag"] = np.cumsum(forms["tag_bytes"]) - forms["tag_bytes"]
        tags = np.frombuffer(b"".join(each.tags for each in listed), np.uint8)
        starts = np.cumsum([0, *(len(each.forms) for each in listed)], dtype=np.int64)
        return _Forms(forms, tags, starts)


@lean_kernel
def _write_rows(
    source: _Source, forms: _Forms, firsts: Array, shapes: Array, out: Array, counts: Array
) -> tuple[int, int]:
    """As many whole peptides as fit. Gives their number, and that of their bytes."""
    size = 0
    for done, first in enumerate(firsts):
        place, at, rows = source.places[first], size, 0
        for form in forms.forms[forms.starts[shapes[done]] : forms.starts[shapes[done] + 1]]:
            holder = _next_holder(source, form, first)
            if holder != NONE and source.limits[0] <= place.mass + form.mass <= source.limits[1]:
                at = _put_peptide(source, place, form, forms.tags[form.first_tag :], out, at)
                at = _put_places(source, form, holder, out, at)
                at = _put_sites(source, form, forms.tags[form.first_tag :], holder, out, at)
                at = _put_number(out, _put(out, at, _TAB), place.missed_cleavages, 1)
                at = _put_number(out, _put(out, at, _TAB), form.variable_count, 1)
                at, rows = _put(out, at, _NEWLINE), rows + 1
        if at > len(out):
            return done, size
        counts[int(place.protein >= source.proteins.targets)] += rows
        size = at
    return len(firsts), size


@inner_kernel
def _next_holder(source: _Source, form: Record, number: int) -> int:
    """From this place on, the first that has the form: a terminal one exists only at a terminus."""
    while number != NONE and not form.exists >> _termini(source, source.places[number]) & 1:
        number = source.places[number].next
    return number


@inlined
def _termini(source: _Source, place: Record) -> int:
    before, after = (
        source.proteins.bonds[place.start],
        source.proteins.bonds[place.start + place.length],
    )
    return AT_N * (before & N_TERMINUS != 0) + AT_C * (after & C_TERMINUS != 0)


@inlined
def _put_peptide(
    source: _Source, place: Record, form: Record, tags: Array, out: Array, at: int
) -> int:
    """Its ProForma, sequence and mass."""
    letters = source.proteins.letters[place.start : place.start + place.length]
    at, tag = _put_tag(out, at, tags, 0)
    for letter in letters:
        at = _put(out, at, letter)
        if source.is_modifiable[letter]:
            at, tag = _put_tag(out, at, tags, tag)
    at = _put(out, _put_tag(out, at, tags, tag)[0], _TAB)
    for letter in letters:
        at = _put(out, at, letter)
    mass = int((place.mass + form.mass) * 10**_DECIMALS + 0.5)
    at = _put_number(out, _put(out, at, _TAB), mass // 10**_DECIMALS, 1)
    return _put_number(out, _put(out, at, _POINT), mass % 10**_DECIMALS, _DECIMALS)


@inlined
def _put_places(source: _Source, form: Record, first: int, out: Array, at: int) -> int:
    """Its proteins, its starts, and whether it is a decoy."""
    for column in range(2):
        number = first
        while number != NONE:
            place, at = (
                source.places[number],
                _put(out, at, _TAB if number == first else _SEMICOLON),
            )
            if column:
                at = _put_number(
                    out, at, place.start - source.proteins.starts[place.protein] + 1, 1
                )
            else:
                for i in range(
                    source.name_starts[place.protein], source.name_starts[place.protein + 1]
                ):
                    at = _put(out, at, source.names[unsigned(i)])
            number = _next_holder(source, form, place.next)
    for letter in _TRUE if source.places[first].protein >= source.proteins.targets else _FALSE:
        at = _put(out, at, letter)
    return at


@inlined
def _put_sites(source: _Source, form: Record, tags: Array, number: int, out: Array, at: int) -> int:
    """Those that any of its places has."""
    (letters, bonds, _, _), reach, length = (
        source.proteins,
        source.reach,
        source.places[number].length,
    )
    sites, first = source.sites, source.places[number].start
    for i in range(length):
        sites[i] = 0
    while number != NONE:
        place, tag = source.places[number], _put_tag(out, len(out), tags, 0)[1]
        # An enzyme does not cut beside a linked residue that it needs to recognise.
        low = bonds[place.start] & NEEDS_RIGHT != 0
        high = length - (bonds[place.start + length] & NEEDS_LEFT != 0)
        for i in range(length):
            ends = reach.of_letter[letters[unsigned(place.start + i)]] * (low <= i < high)
            if source.is_modifiable[letters[unsigned(first + i)]]:
                ends &= reach.of_modified if tags[tag] == BLOCKED else ends
                tag = _put_tag(out, len(out), tags, tag)[1]
            sites[i] |= ends
        free = _termini(source, place) & form.bare_termini
        sites[0] |= reach.of_n_terminus * (free & AT_N != 0)
        sites[length - 1] |= reach.of_c_terminus * (free & AT_C != 0)
        number = _next_holder(source, form, place.next)
    for end in range(reach.ends):
        at = start = _put(out, at, _TAB)
        for i in range(length):
            if sites[i] >> end & 1:
                at = _put_number(out, _put(out, at, _SEMICOLON) if at > start else at, i + 1, 1)
    return at


@inlined
def _put(out: Array, at: int, byte: int) -> int:
    """What does not fit is only counted."""
    if at < len(out):
        out[unsigned(at)] = byte
    return at + 1


@inner_kernel
def _put_tag(out: Array, at: int, tags: Array, tag: int) -> tuple[int, int]:
    """Also gives where the next tag begins."""
    tag += tags[tag] == BLOCKED
    while tags[tag] != END_OF_TAG:
        at, tag = _put(out, at, tags[tag]), tag + 1
    return at, tag + 1


@inner_kernel
def _put_number(out: Array, at: int, number: int, fewest_digits: int) -> int:
    digits, rest = 0, number
    while rest or digits < fewest_digits:
        digits, rest = digits + 1, rest // 10
    for digit in range(digits):
        _put(out, at + digits - 1 - digit, _ZERO + number % 10)
        number //= 10
    return at + digits
