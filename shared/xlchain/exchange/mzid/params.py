"""The parameters of mzIdentML: terms, modifications, reagents and thresholds."""

import functools
import re
from dataclasses import dataclass

from xlchain.chemistry.linkers import Linker, builtin_linkers
from xlchain.chemistry.masses import formula_mass
from xlchain.chemistry.modifications import Modification
from xlchain.exchange.markup import element, name_value
from xlchain.exchange.matches import Match
from xlchain.exchange.mzid import terms
from xlchain.exchange.mzid.terms import Term
from xlchain.exchange.readers.recognition import SAME_MASS, known_linker, label_of, modification_of
from xlchain.formats.tables.tsv import Metadata

LEVELS = tuple(terms.FDR)
_VOCABULARIES = {"MS": "PSI-MS"}
_EXTENSION_TERMS = "MS:10033"
"""How the accessions begin that came with version 1.3, and that an older reader would not know."""


@functools.lru_cache(maxsize=4096, typed=True)
def cv(term: Term, value: str | float | None = None, unit: Term | None = None) -> str:
    prefix = term.accession.partition(":")[0]
    about = {"cvRef": _VOCABULARIES.get(prefix, prefix), **term._asdict(), "value": value}
    if unit:
        about |= {"unitCvRef": "UO", "unitAccession": unit.accession, "unitName": unit.name}
    return element("cvParam", about)


def user(name: str, value: str | None = None) -> str:
    if value is None:
        return element("userParam", {"name": name})
    return name_value("userParam", name, value)


@dataclass(frozen=True)
class Version:
    number: str

    @property
    def extended(self) -> bool:
        """Whether it has the cross-linking extension."""
        return self.number != "1.2.0"

    def cv(self, term: Term, value: str | float | None = None) -> str:
        """Nothing for a term that this version does not have."""
        if not self.extended and term == terms.FDR["csm"]:
            term = terms.PSM_FDR
        is_known = self.extended or not term.accession.startswith(_EXTENSION_TERMS)
        return cv(term, value) if is_known else ""


@functools.lru_cache(maxsize=4096)
def modification_param(modification: Modification) -> str:
    named = modification if modification.unimod else modification_of(modification.mass)
    if named.unimod:
        return cv(Term(f"UNIMOD:{named.unimod}", named.tag))
    for term, formula in terms.REMNANTS.items():
        if abs(formula_mass(formula) - modification.mass) < SAME_MASS:
            return cv(term)
    return cv(terms.UNKNOWN_MODIFICATION, modification.tag)


@functools.lru_cache(maxsize=256)
def reagent_param(linker: Linker | None, link_mass: float) -> str:
    """A heavy form has a term of its own, where XLMOD has one."""
    if linker is None or label_of(linker, link_mass) == "heavy":
        linker = known_linker("", link_mass) or linker
    accession = (linker and linker.accession) or ""
    if linker is None or not re.fullmatch(r"(XLMOD|UNIMOD):\d+", accession):
        return cv(terms.UNKNOWN_MODIFICATION, linker.name if linker else None)
    names = (each.name for each in builtin_linkers() if each.accession == accession)
    return cv(Term(accession, terms.REAGENT_NAMES.get(accession) or next(names, linker.name)))


@dataclass(frozen=True)
class Thresholds:
    """What XLFDR applied."""

    fdr: float | None
    levels: tuple[str, ...]

    @classmethod
    def of(cls, metadata: Metadata) -> "Thresholds":
        fdr, level = metadata.setting("fdr"), metadata.setting("level")
        if not isinstance(fdr, int | float) or level not in LEVELS:
            return cls(None, ())
        return cls(fdr, LEVELS[: LEVELS.index(level) + 1])

    def passes(self, match: Match, level: str) -> bool:
        """At a level with no threshold of its own, what was accepted passes."""
        q = q_value(match, level)
        if self.fdr is None or q is None or level not in self.levels:
            return match.accepted
        return q <= self.fdr

    def element(self, version: Version, levels: tuple[str, ...], has_rejected: bool) -> str:
        fdrs = [
            version.cv(terms.FDR[each], str(self.fdr)) for each in levels if each in self.levels
        ]
        otherwise = user("as in the input") if has_rejected else cv(terms.NO_THRESHOLD)
        return element("Threshold", {}, *(fdrs or [otherwise]))


def q_value(match: Match, level: str) -> float | None:
    return match.csm.number(f"q_{level.replace('-', '_')}")
