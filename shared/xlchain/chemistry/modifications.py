"""Modifications, and the `Oxidation (M)` spelling that says where they sit."""

import difflib
import functools
import re
from dataclasses import dataclass

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.masses import formula_mass
from xlchain.chemistry.sites import residue_words, residues_of
from xlchain.chemistry.unimod import unimod_entries
from xlchain.values import plain_signs

MAX_MODIFICATION_MASS = 10_000.0
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")
_PLACE = re.compile(
    r"(?:(protein|peptide|any)[\s_-]*)?([nc])[\s_-]*term(?:inus|inal)?\s*(.*)", re.IGNORECASE
)
_MASS = r"[-+]?\d+(?:[.,]\d+)?"
_SPELLINGS = (
    re.compile(r"(?P<what>.+?)\s*\((?P<where>[^()]*[A-Za-z][^()]*)\)"),
    re.compile(r"(?P<what>.+?)\s*\[(?P<where>[A-Za-z][^\[\]]*)\]"),
    re.compile(r"(?P<what>.+?)\s*(?:@| of | on )\s*(?P<where>.+)"),
    re.compile(rf"(?P<where>[A-Z]+)\s*(?=[-+])(?P<what>{_MASS})"),
)
"""Mascot's and ours, pLink's, X! Tandem's and MS-GF+'s."""
_BETWEEN_MODIFICATIONS = re.compile(r"(?<=[A-Za-z][)\]])\s*[,;]\s*")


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


def split_modifications(text: str) -> list[tuple[str, list[str]]]:
    """The name, formula or mass of each modification, and its places. Raises ValueError."""
    found = []
    for each in _BETWEEN_MODIFICATIONS.split(plain_signs(text)):
        parts = next(filter(None, (form.fullmatch(each) for form in _SPELLINGS)), None)
        if not parts:
            raise ValueError(f"{text!r} does not say where it sits; write it like 'Oxidation (M)'")
        mass = re.fullmatch(rf"({_MASS})\s*(?i:da)?", parts["what"])
        what = mass[1].replace(",", ".") if mass else parts["what"]
        found.append((what, [place.strip() for place in re.split("[,;/|]", parts["where"])]))
    return found


def parse_rules(text: str) -> list[ModificationRule]:
    """Read `Phospho (STY)`, `+42.0106 (Lys, Protein N-term)` or `Gln->pyro-Glu (N-term Q)`."""
    return [
        _rule(find_modification(what), place, text)
        for what, places in split_modifications(text)
        for place in places
    ]


def _rule(modification: Modification, place: str, text: str) -> ModificationRule:
    terminal = _PLACE.fullmatch(place)
    letters = [residues_of(word) for word in residue_words(terminal[3] if terminal else place)]
    if not all(letters) or not (letters or terminal):
        raise ValueError(
            f"{place!r} in {text!r} is neither residues nor a terminus; "
            "write capital letters or names of residues, N-term or Protein N-term"
        )
    terminus = terminal[2].upper() if terminal else ""
    of_protein = bool(terminal and (terminal[1] or "").lower() == "protein")
    return ModificationRule(modification, "".join(letters), terminus, of_protein)
