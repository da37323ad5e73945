"""What the second look may try in one search. What the user has set is not overruled."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlchain.chemistry.enzymes import CUT, NEEDS_LEFT, NEEDS_RIGHT, Enzyme, find_cuts, find_enzymes
from xlchain.chemistry.linkers import N_TERM
from xlchain.chemistry.masses import RESIDUES, leucine_form
from xlchain.chemistry.modifications import Modification, mass_tag
from xlchain.chemistry.shifts import (
    ADDUCT,
    C_TRIM,
    LABEL,
    MODIFICATION,
    N_TRIM,
    PLAIN,
    Shift,
    builtin_shifts,
    usual_rate,
)
from xlchain.formats.tables.peptide_columns import CODES
from xlchain.formats.tables.peptide_table import PeptideTable
from xlchain.kernels import Array, Record, new_record, record_type
from xlchain.search.database.links import MONO, LinkOption, letter_bits
from xlchain.search.settings import SearchSettings

SHORTEST_ANCHOR = 5
"""Also DigestXL's usual --min-length."""
MAX_SHIFTS = 256
_LETTERS = 128

SHIFT = record_type(
    ("kind", "i8"),
    ("mass", "f8"),
    ("log_rate", "f8"),
    ("letters", "i8"),  # as `letter_bits`
    ("replaced", "f8"),  # what the residue must already carry
    ("ends", "i8"),
    ("first", "?"),
    ("terminal", "?"),
    ("label", "f8", (_LETTERS,)),  # what each residue gains
)
_SCOPE = record_type(
    ("is_on", "?"),
    ("first_label", "i8"),  # among the shifts, where ragged ends follow the labels
    ("end_of_labels", "i8"),
    ("side_rate", "f8"),
    ("log_short_rate", "f8"),
    ("shortest", "i8"),  # of a trimmed peptide
    ("side_ends", "u1", (_LETTERS,)),  # the linkers' ends for which each residue is a side site
    ("bare_mass", "f8", (_LETTERS,)),
    ("cuts", "u1", (CODES, CODES)),
)


@dataclass(frozen=True)
class Scope:
    is_on: bool
    shifts: tuple[Shift, ...]
    """The first is none."""
    side_ends: Mapping[str, int]
    cuts: Array
    """By the codes of two neighbouring residues."""
    has_short_partners: bool
    shortest: int

    def record(self) -> Record:
        scope = new_record(_SCOPE, is_on=self.is_on, shortest=self.shortest, cuts=self.cuts)
        kinds = [shift.kind for shift in self.shifts]
        scope["first_label"] = next((n for n, k in enumerate(kinds) if k >= LABEL), len(kinds))
        scope["end_of_labels"] = scope["first_label"] + kinds.count(LABEL)
        scope["side_rate"] = usual_rate("side_site")
        scope["log_short_rate"] = math.log(usual_rate("short_partner"))
        for letter, mass in RESIDUES.items():
            scope["bare_mass"][ord(letter)] = mass
            scope["side_ends"][ord(letter)] = self.side_ends.get(letter, 0)
        return scope

    def shift_records(self) -> Array:
        records = np.zeros(len(self.shifts), SHIFT)
        for record, shift in zip(records, self.shifts, strict=True):
            for name in ("kind", "mass", "ends", "first", "terminal"):
                record[name] = getattr(shift, name)
            record["log_rate"], record["letters"] = (
                math.log(shift.rate),
                letter_bits(shift.residues),
            )
            record["replaced"] = shift.replaces.mass if shift.replaces else 0.0
            for rule in shift.rules:
                record["label"][list(leucine_form(rule.residues).encode())] = rule.modification.mass
        return records


def find_scope(table: PeptideTable, links: Sequence[LinkOption], settings: SearchSettings) -> Scope:
    """A table that does not record DigestXL's settings keeps its peptides' ends as they are."""
    steps = (step for step in table.metadata.all("step") if step.get("tool") == "DigestXL")
    digest: Mapping[str, Any] = next((step.get("settings", {}) for step in steps), {})
    is_on = settings.looks_again
    enzymes = _enzymes(digest) if is_on else []
    cuts, kept_out = _cut_table(table, enzymes), digest.get("rule-out", ())
    may_modify = digest.get("variable-mod") != [] and digest.get("max-variable-mods") != 0
    may_modify &= "modifications" not in kept_out
    may_trim = cuts.any() and not digest.get("semi-specific") and "ragged-ends" not in kept_out
    is_allowed = {MODIFICATION: may_modify, LABEL: may_modify, ADDUCT: settings.spectra.adducts}
    is_allowed |= {N_TRIM: may_trim, C_TRIM: may_trim}
    shifts = [each for each in _shifts(table, links, settings) if is_on and is_allowed[each.kind]]
    shortest = digest.get("min-length", SHORTEST_ANCHOR)
    return Scope(
        is_on,
        (Shift(PLAIN, "", 1.0), *shifts)[:MAX_SHIFTS],
        {} if "side-sites" in kept_out else _side_ends(table),
        cuts,
        bool(cuts.any()) and shortest == SHORTEST_ANCHOR and "short-partners" not in kept_out,
        max(shortest, SHORTEST_ANCHOR),
    )


def _enzymes(digest: Mapping[str, Any]) -> list[Enzyme]:
    try:
        return [each for text in digest.get("enzyme", ()) for each in find_enzymes(text)]
    except (ValueError, TypeError):
        return []


def _cut_table(table: PeptideTable, enzymes: Sequence[Enzyme]) -> Array:
    by_letter = np.zeros((CODES, CODES), np.uint8)
    for left in RESIDUES if enzymes else ():
        for right in RESIDUES:
            cuts = find_cuts(left + right, enzymes)
            by_letter[ord(left), ord(right)] = (
                CUT * (1 in cuts.places)
                + NEEDS_LEFT * (1 in cuts.after_residue)
                + NEEDS_RIGHT * (1 in cuts.before_residue)
            )
    letters = np.where(np.arange(CODES) < _LETTERS, np.arange(CODES), table.code_letter)
    return by_letter[np.ix_(letters, letters)]


def _shifts(
    table: PeptideTable, links: Sequence[LinkOption], settings: SearchSettings
) -> Iterator[Shift]:
    ends = [end for linker in table.linkers for end in (linker.sites_a, linker.sites_b)]
    at_terminus = sum(1 << bit for bit, end in enumerate(ends) if N_TERM in end)
    for shift in builtin_shifts():
        if not (shift.kind == N_TRIM and shift.terminal):
            yield shift
        elif at_terminus:
            yield dataclasses.replace(shift, ends=at_terminus)
    for link in links:
        if link.kind == MONO and settings.products.max_monolinks:
            yield Shift(
                *(MODIFICATION, f"{link.monolink} mono-link", usual_rate("monolink"), link.mass),
                Modification(mass_tag(link.mass), link.mass),
                residues="".join(RESIDUES),
                ends=link.bits[0],
            )


def _side_ends(table: PeptideTable) -> dict[str, int]:
    """Side reactions belong to the first end, and to a second one that is like it."""
    found: dict[str, int] = {}
    for number, linker in enumerate(table.linkers):
        bits = (3 if linker.sites_a == linker.sites_b else 1) << 2 * number
        for letter in set(linker.side_sites) - set(linker.sites_a):
            found[letter] = found.get(letter, 0) | bits
    return found
