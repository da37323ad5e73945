"""Modifications, and the `Oxidation (M)` spelling that says where they sit."""

import difflib
import functools
import re
from dataclasses import dataclass

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.masses import RESIDUES, formula_mass
from xlchain.chemistry.unimod import unimod_entries

MAX_MODIFICATION_MASS = 10_000.0
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")
_PLACE = re.compile(r"(?:(protein|peptide|any)\s*)?([nc])-?\s*term(?:inus|inal)?\s*(.*)", re.I)


@dataclass(frozen=True)
class Modification:
    tag: str
    """What stands between ProForma's brackets: a Unimod name, or a signed mass."""
    mass: float
    unimod: int | None = None


@dataclass(frozen=True)
class ModificationRule:
    modification: Modification
    residues: str
    """Empty for a terminal modification of any residue."""
    terminus: str = ""
    """`N`, `C`, or empty for a side chain."""
    protein_terminus: bool = False


def mass_tag(mass: float) -> str:
    return f"{mass:+.6f}"


@functools.cache
def named_modifications() -> dict[str, Modification]:
    """The built-in modifications by lower-case name, alias and `unimod:` accession."""
    known = {}
    for name, entry in builtin("modifications").items():
        found = Modification(name, formula_mass(entry["formula"]), entry["unimod"])
        for key in (name, f"unimod:{found.unimod}", *entry.get("aliases", ())):
            known[key.lower()] = found
    return known


@functools.cache
def find_modification(text: str) -> Modification:
    """Resolve a name, a Unimod accession, a mass or a formula. Raises ValueError."""
    text = text.strip()
    if named := named_modifications().get(text.lower().removeprefix("u:")):
        return named
    try:
        is_number = _NUMBER.fullmatch(text)
        mass = float(text) if is_number else formula_mass(text.removeprefix("Formula:") or "?")
    except ValueError:
        return _from_unimod(text)
    if abs(mass) > MAX_MODIFICATION_MASS:
        raise ValueError(f"{text!r} weighs more than {MAX_MODIFICATION_MASS:g} Da")
    return Modification(mass_tag(mass), round(mass, 6))


def _from_unimod(text: str) -> Modification:
    known, key = _unimod_modifications(), text.lower().removeprefix("u:")
    if key in known:
        return known[key]
    close = [] if key.startswith("unimod:") else difflib.get_close_matches(key, known, n=1)
    hint = f" (did you mean {known[close[0]].tag!r}?)" if close else ""
    raise ValueError(f"{text!r} is no modification of Unimod{hint}; give its formula or mass")


@functools.cache
def _unimod_modifications() -> dict[str, Modification]:
    """By lower-case name and accession. A built-in name keeps its meaning."""
    found: dict[str, Modification] = {}
    other_names: dict[str, Modification] = {}
    for entry in unimod_entries():
        accession = f"UNIMOD:{entry.accession}"
        modification = named_modifications().get(accession.lower()) or Modification(
            entry.name if _is_safe_tag(entry.name) else accession, entry.mass, entry.accession
        )
        found |= dict.fromkeys((entry.name.lower(), accession.lower()), modification)
        for name in entry.other_names:
            other_names.setdefault(name.lower(), modification)
    return other_names | found | named_modifications()


def _is_safe_tag(name: str) -> bool:
    """Whether the name is read back as itself: tables drop spaces, and NBS is a formula."""
    try:
        formula_mass(name)
    except ValueError:
        return " " not in name and name.lower() not in named_modifications()
    return False


def parse_rules(text: str) -> list[ModificationRule]:
    """Read `Phospho (STY)`, `+42.0106 (K, Protein N-term)` or `Gln->pyro-Glu (N-term Q)`."""
    parts = re.fullmatch(r"\s*(.+?)\s*\(([^()]+)\)\s*", text)
    if not parts:
        raise ValueError(f"{text!r} does not say where it sits; write it like 'Oxidation (M)'")
    modification = find_modification(parts[1])
    rules = []
    for place in map(str.strip, parts[2].split(",")):
        terminal = _PLACE.fullmatch(place)
        letters = (terminal[3] if terminal else place).replace(" ", "")
        residues = letters.upper()
        # Read letter by letter, Met would silently mean M, E and T.
        is_word = len(letters) > 1 and not letters.isupper()
        if is_word or set(residues) - set(RESIDUES) or not (residues or terminal):
            raise ValueError(
                f"{place!r} in {text!r} is neither residues nor a terminus; "
                "write capital one-letter codes, N-term or Protein N-term"
            )
        terminus = terminal[2].upper() if terminal else ""
        of_protein = bool(terminal and (terminal[1] or "").lower() == "protein")
        rules.append(ModificationRule(modification, residues, terminus, of_protein))
    return rules
