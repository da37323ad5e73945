"""The ways in which a peptide may differ from its row in the peptide table."""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.labels import rules_of
from xlchain.chemistry.masses import RESIDUES, formula_mass
from xlchain.chemistry.modifications import Modification, ModificationRule, find_modification
from xlchain.chemistry.proforma import Peptide

PLAIN, MODIFICATION, ADDUCT, LABEL, N_TRIM, C_TRIM = range(6)
"""A shift's `kind`. The first three have one mass, whatever the peptide."""


@dataclass(frozen=True)
class Shift:
    """One row of `data/shifts.toml`, or a mono-link."""

    kind: int
    name: str
    rate: float
    mass: float = 0.0
    modification: Modification | None = None
    replaces: Modification | None = None
    residues: str = ""
    first: bool = False
    terminal: bool = False
    """It sits on the N-terminus, or links there."""
    rules: tuple[ModificationRule, ...] = ()
    ends: int = 0
    """For a mono-link and a mature N-terminus: the bits of the linker's ends that attach."""

    def applied(self, peptide: Peptide, place: int) -> Peptide:
        """`place` is the modified residue, from 1, or the number of residues that are trimmed."""
        length, tags = len(peptide.sequence), peptide.modifications
        if self.kind in (N_TRIM, C_TRIM):
            return peptide.part(*((place, length) if self.kind == N_TRIM else (0, length - place)))
        if self.replaces:
            tags = tuple(each for each in tags if each[0] != place)
        if self.modification:
            tags += ((0 if self.terminal else place, self.modification),)
        for rule in self.rules:
            letters = enumerate(peptide.sequence, start=1)
            tags += tuple((at, rule.modification) for at, each in letters if each in rule.residues)
        return Peptide(peptide.sequence, tags, peptide.loops)


@functools.cache
def builtin_shifts() -> tuple[Shift, ...]:
    rows, ragged = builtin("shifts"), builtin("shifts")["ragged_ends"]
    return (
        *(shift for row in rows["modifications"] for shift in _modifications(row)),
        *(
            Shift(ADDUCT, row["name"], row["rate"], formula_mass(row["formula"]))
            for row in rows["adducts"]
        ),
        *(_label(row) for row in rows["labels"]),
        Shift(N_TRIM, "ragged N-terminus", ragged["n_terminus"]),
        Shift(N_TRIM, "mature N-terminus", ragged["mature_n_terminus"], terminal=True),
        Shift(C_TRIM, "ragged C-terminus", ragged["c_terminus"]),
    )


def usual_rate(name: str) -> float:
    """Of `monolink`, `side_site` or `short_partner`."""
    return float(builtin("shifts")["rates"][name])


def _modifications(row: Mapping[str, Any]) -> Iterator[Shift]:
    new, old = (find_modification(row[key]) if key in row else None for key in ("name", "replaces"))
    name = row.get("name") or f"no {row['replaces']}"
    mass = (new.mass if new else 0.0) - (old.mass if old else 0.0)
    for sites in row["sites"].split():
        terminal = sites == "N-term"
        residues, first = "".join(RESIDUES) if terminal else sites, terminal or "first" in row
        yield Shift(MODIFICATION, name, row["rate"], mass, new, old, residues, first, terminal)


def _label(row: Mapping[str, Any]) -> Shift:
    rules = tuple(rule for text in row["rules"] for rule in rules_of(text))
    return Shift(LABEL, row["name"], row["rate"], rules=rules)
