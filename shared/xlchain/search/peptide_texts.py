"""What the peptide table says of a matched peptide, or of the rows that it comes from."""

from typing import NamedTuple

from xlchain.chemistry.modifications import Modification, mass_tag
from xlchain.chemistry.proforma import Loop, Peptide
from xlchain.chemistry.shifts import ADDUCT, LABEL, MODIFICATION, N_TRIM, Shift
from xlchain.formats.tables.peptide_table import truth, whole_number
from xlchain.search.engine import Engine
from xlchain.search.second_look.variants import parts_of


class PeptideText(NamedTuple):
    """Proteins are still encoded."""

    order: tuple[int, float, str]
    """Alpha is the lower."""
    peptide: Peptide
    proforma: str
    proteins: list[str]
    starts: list[int]
    decoy: str
    missed_cleavages: int
    modifications: int
    shift: Shift
    is_short: bool


class _Form(NamedTuple):
    peptide: Peptide
    places: list[tuple[str, int]]
    is_decoy: bool


def read_text(engine: Engine, variant: int) -> PeptideText:
    parent, row, place = parts_of(variant)
    database, shift = engine.database, engine.scope.shifts[row]
    if is_short := parent >= len(database.mass):
        database, parent = engine.short_peptides.database, parent - len(database.mass)
    peptide, places, is_decoy = (_short_form if is_short else _table_form)(engine, parent)
    entry, mass = database.entries[parent], float(database.mass[parent])
    if row and shift.kind != ADDUCT:
        peptide = shift.applied(peptide, place)
        mass = peptide.mass
    proforma = str(peptide)
    return PeptideText(
        *((-len(peptide.sequence), -mass, proforma), peptide, proforma),
        [protein for protein, _ in places],
        [start + place * (shift.kind == N_TRIM) for _, start in places],
        "true" if is_decoy else "false",
        int(entry["missed_cleavages"]),
        int(entry["modifications"]) + (shift.kind in (MODIFICATION, LABEL)),
        *(shift, is_short),
    )


def decorated(
    peptide: Peptide, monolinks: tuple[tuple[int, float], ...], loops: tuple[Loop, ...]
) -> Peptide:
    tags = [(site, Modification(mass_tag(mass), mass)) for site, mass in monolinks]
    return Peptide(peptide.sequence, (*peptide.modifications, *tags), peptide.loops + loops)


def _table_form(engine: Engine, number: int) -> _Form:
    form, rows = int(engine.rows.form[number]), len(engine.rows.text)
    if form < rows:
        return _form_of(engine.rows.text.cells(form))
    row, monolinks, loop = engine.rows.extras[form - rows]
    plain = _form_of(engine.rows.text.cells(row))
    return plain._replace(peptide=decorated(plain.peptide, monolinks, (loop,) if loop else ()))


def _short_form(engine: Engine, number: int) -> _Form:
    short = engine.short_peptides
    held = [(engine.rows.text.cells(row), offset) for row, offset in short.occurrences(number)]
    places = {(name, start + offset): 0 for cells, offset in held for name, start in _places(cells)}
    cells, offset = held[0]
    form, length = _form_of(cells), int(short.database.entries[number]["length"])
    return _Form(form.peptide.part(offset, offset + length), list(places), form.is_decoy)


def _form_of(cells: dict[str, str]) -> _Form:
    peptide = Peptide.parse(cells["peptide"].replace(" ", ""))
    return _Form(peptide, _places(cells), truth(cells["decoy"].encode()))


def _places(cells: dict[str, str]) -> list[tuple[str, int]]:
    starts = (whole_number(start.encode()) for start in cells["starts"].split(";"))
    return list(zip(cells["proteins"].split(";"), starts, strict=True))
