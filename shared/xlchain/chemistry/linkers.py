"""Linkers: what they weigh, where they attach and how they break.

A linker is a TOML table (see `data/linkers.toml`). The same table, as `Linker.definition`, travels
in the header of every file, so that later steps need no linker file.
"""

import contextlib
import difflib
import functools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.masses import formula_mass
from xlchain.chemistry.sites import ANY_RESIDUE as ANY_RESIDUE
from xlchain.chemistry.sites import C_TERM as C_TERM
from xlchain.chemistry.sites import N_TERM as N_TERM
from xlchain.chemistry.sites import parse_sites
from xlchain.values import plain_name, quantity

MAX_LINKERS = 4
"""In one search: each residue has one byte, with a bit for each end of each linker."""
MAX_STUBS = 6
MAX_MONOLINKS = 8
MAX_LINKER_MASS = 5000.0
_MASS_AGREEMENT = 0.001
_KEYS = (
    *("name", "aliases", "formula", "mass", "heavy_formula", "heavy_mass"),
    *("sites", "sites_a", "sites_b", "side_sites", "monolinks", "monolink_ends"),
    *("stubs", "stubs_a", "stubs_b", "reach", "accession"),
)


@dataclass(frozen=True)
class Remnant:
    """What a linker leaves on one peptide: a mono-link, or a stub after cleavage."""

    name: str
    mass: float


@dataclass(frozen=True)
class Linker:
    name: str
    mass: float
    sites_a: tuple[str, ...]
    """Residue letters, `N-term` and `C-term` (of the protein), or `any`."""
    sites_b: tuple[str, ...]
    side_sites: tuple[str, ...]
    """Residues that react less readily. They are searched only where an end lists them."""
    monolinks: tuple[Remnant, ...]
    monolink_ends: str
    stubs_a: tuple[Remnant, ...]
    stubs_b: tuple[Remnant, ...]
    label_shift: float
    """How much more the heavy form weighs; 0 for a linker without a label."""
    reach: float | None
    """The longest plausible distance between Cα atoms, in Å."""
    accession: str | None
    definition: dict[str, Any] = field(compare=False, repr=False)

    @property
    def cleavable(self) -> bool:
        return bool(self.stubs_a or self.stubs_b)


def make_linker(table: Mapping[str, Any]) -> Linker:
    """Check a definition, which includes its `name`. Raises ValueError."""
    for key in table:
        if key not in _KEYS:
            close = difflib.get_close_matches(key.lower(), _KEYS, n=1)
            hint = f" (did you mean {close[0]!r}?)" if close else ""
            raise ValueError(f"unknown key {key!r}{hint}")
    name = table.get("name")
    if not isinstance(name, str) or not name.strip():
        raise ValueError("the linker has no name")
    aliases = table.get("aliases", [])
    if not (isinstance(aliases, list) and all(isinstance(each, str) for each in aliases)):
        raise ValueError('aliases must be a list of names, as in aliases = ["BuUrBu"]')
    if not isinstance(table.get("accession", ""), str):
        raise ValueError('accession must be in quotes, as in accession = "XLMOD:02001"')
    mass = _stated_mass(table, "formula", "mass")
    if not mass:
        raise ValueError('give its formula, as in formula = "C8H10O2", or its mass')
    heavy = _stated_mass(table, "heavy_formula", "heavy_mass")
    if heavy is not None and heavy <= mass:
        raise ValueError(
            "the heavy form must weigh more than the light one; give its bridge, not the shift"
        )
    ends = [parse_sites(table.get(f"sites_{end}", table.get("sites", ()))) for end in "ab"]
    if not all(ends):
        raise ValueError('give its sites, as in sites = ["K", "N-term"], or sites_a and sites_b')
    stubs = [
        _remnants(table.get(f"stubs_{end}", table.get("stubs", {})), "stubs", 0.0, MAX_STUBS)
        for end in "ab"
    ]
    if bool(stubs[0]) != bool(stubs[1]):
        raise ValueError("a cleavable linker needs both stubs_a and stubs_b, or stubs for both")
    if table.get("monolink_ends", "both") not in ("a", "b", "both"):
        raise ValueError('monolink_ends must be "a", "b" or "both"')
    reach = table.get("reach")
    if reach is not None and not (_is_number(reach) and reach > 0):
        raise ValueError("reach must be a distance in Å above zero")
    return Linker(
        name=name,
        mass=mass,
        sites_a=ends[0],
        sites_b=ends[1],
        side_sites=parse_sites(table.get("side_sites", ())),
        monolinks=_remnants(table.get("monolinks", {}), "monolinks", mass, MAX_MONOLINKS),
        monolink_ends=table.get("monolink_ends", "both"),
        stubs_a=stubs[0],
        stubs_b=stubs[1],
        label_shift=0.0 if heavy is None else heavy - mass,
        reach=reach,
        accession=table.get("accession"),
        definition=dict(table),
    )


def with_sites(linker: Linker, sites_a: Any, sites_b: Any) -> Linker:
    table = {key: value for key, value in linker.definition.items() if key != "sites"}
    return make_linker(table | {"sites_a": parse_sites(sites_a), "sites_b": parse_sites(sites_b)})


@functools.cache
def builtin_linkers() -> tuple[Linker, ...]:
    return tuple(make_linker({"name": name} | table) for name, table in builtin("linkers").items())


def find_linker(name: str, own: tuple[Linker, ...] = ()) -> Linker:
    """By any of its names, among `own` first. Raises ValueError.

    A name that is nearly the same is never suggested: DHSO and DSSO are different reagents.
    """
    wanted = name.strip().lower()
    for is_meant in (lambda each: each.name.lower() == wanted, lambda each: is_called(each, name)):
        for linker in (*reversed(own), *builtin_linkers()):
            if is_meant(linker) or (linker in own and wanted in _aliases(linker)):
                return linker
    raise ValueError(
        f"no linker is called {name!r}. DigestXL --list-linkers shows those that are built in; "
        "any other goes in a TOML file with its formula and sites, given as --linker FILE"
    )


def is_called(linker: Linker, name: str) -> bool:
    """Letter case and punctuation make no difference, and neither does Unimod's `Xlink:`."""
    spellings = (
        *(linker.name, *_aliases(linker), linker.accession or linker.name),
        *builtin("linker_spellings").get(linker.name, ()),
    )
    # Unimod adds the bridge's whole mass, as in `Xlink:DSS[138]`, and papers write `d12-DSS`.
    name = re.sub(r"(?i)^(d\d+)-(\w+)$", r"\2-\1", name.removesuffix(f"[{linker.mass:.0f}]"))
    wanted = plain_name(name).removeprefix("xlink")
    return bool(wanted) and wanted in map(plain_name, spellings)


def _aliases(linker: Linker) -> list[str]:
    return [alias.lower() for alias in linker.definition.get("aliases", ())]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _mass_of(value: Any) -> float:
    mass = value
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            mass = quantity(value, {"da": "1"})[0]
        mass = formula_mass(value) if mass is value else mass
    if not _is_number(mass) or abs(mass) > MAX_LINKER_MASS:
        raise ValueError(f"{value!r} is not a formula or a mass of up to {MAX_LINKER_MASS:g} Da")
    return float(mass)


def _stated_mass(table: Mapping[str, Any], formula_key: str, mass_key: str) -> float | None:
    masses = [_mass_of(table[key]) for key in (formula_key, mass_key) if key in table]
    if len(masses) == 2 and abs(masses[0] - masses[1]) > _MASS_AGREEMENT:
        raise ValueError(
            f"{formula_key} {table[formula_key]} weighs {masses[0]:.6f}, but {mass_key} is "
            f"{masses[1]}; correct or remove one of them"
        )
    return masses[0] if masses else None


def _remnants(given: Any, what: str, base_mass: float, most: int) -> tuple[Remnant, ...]:
    if isinstance(given, list):
        given = {str(value): value for value in given}
    if not isinstance(given, dict) or len(given) > most:
        raise ValueError(f'{what} must be a table of up to {most}, as in {{ name = "H2O" }}')
    return tuple(Remnant(name, base_mass + _mass_of(value)) for name, value in given.items())
