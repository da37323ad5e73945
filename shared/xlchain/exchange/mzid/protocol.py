"""mzIdentML's `SpectrumIdentificationProtocol`: how one list of spectra was searched."""

import itertools
import re
import string
from collections.abc import Iterator
from dataclasses import dataclass

from xlchain.chemistry.linkers import Linker, Remnant
from xlchain.chemistry.masses import WATER
from xlchain.chemistry.modifications import ModificationRule
from xlchain.exchange.markup import element, text_element
from xlchain.exchange.matches import Match
from xlchain.exchange.mzid import terms
from xlchain.exchange.mzid.params import (
    LEVELS,
    Thresholds,
    Version,
    cv,
    modification_param,
    reagent_param,
)
from xlchain.exchange.mzid.spectra import MS3
from xlchain.exchange.readers.recognition import SAME_MASS
from xlchain.exchange.searched import Protease, modification_rules, proteases, site_rules, tolerance
from xlchain.exchange.selection import OWN_ENGINES
from xlchain.formats.tables.tsv import Metadata


@dataclass(frozen=True)
class Protocol:
    engine: str
    kind: str
    matches: list[Match]
    linkers: tuple[Linker, ...]
    metadata: Metadata
    version: Version

    @property
    def settings(self) -> Metadata:
        """The digest's and search's settings say nothing about another engine's search."""
        return self.metadata if self.engine in OWN_ENGINES else Metadata()

    def element(self, own_id: str, software_id: str) -> str:
        rejected = not all(match.accepted for match in self.matches)
        modifications = list(self._modifications())
        return element(
            "SpectrumIdentificationProtocol",
            {"id": own_id, "analysisSoftware_ref": software_id},
            element("SearchType", {}, cv(terms.MS_MS_SEARCH)),
            element("AdditionalSearchParams", {}, *self._parameters()),
            element("ModificationParams", {}, *modifications) if modifications else "",
            self._enzymes(),
            *self._tolerances(),
            Thresholds.of(self.metadata).element(self.version, LEVELS[:2], rejected),
        )

    def _parameters(self) -> Iterator[str]:
        yield from map(cv, (terms.CROSSLINKING_SEARCH, *terms.MONOISOTOPIC))
        if self.engine in OWN_ENGINES:
            yield from map(cv, terms.COLLISION_IONS)
            if self.kind != MS3 and any(match.csm.number("etd_matches") for match in self.matches):
                yield from map(cv, terms.ELECTRON_IONS)
        found = any(match.product == "noncovalent" for match in self.matches)
        if found or self.settings.setting("noncovalent"):
            yield self.version.cv(terms.NONCOVALENT_SEARCH)
        if any(match.csm.cells.get("q_peptide_pair") for match in self.matches):
            yield from map(cv, terms.PEPTIDE_LEVEL)
        if isinstance(apart := self.metadata.setting("separate-classes"), bool):
            yield self.version.cv(terms.CLASSES_APART, apart)

    def _modifications(self) -> Iterator[str]:
        for rule, fixed in modification_rules(self.settings, self.linkers, self.matches).items():
            yield _searched(rule, fixed, modification_param(rule.modification))
        numbers = itertools.count(1)
        for linker in self.linkers:
            for shift in sorted({0.0, linker.label_shift}):
                yield from self._reagent(linker, linker.mass + shift, next(numbers))

    def _reagent(self, linker: Linker, mass: float, number: int) -> Iterator[str]:
        reagent = reagent_param(linker, mass)
        ends = (
            (terms.DONOR, mass, linker.sites_a, linker.stubs_a, linker.stubs_b),
            (terms.ACCEPTOR, 0.0, linker.sites_b, linker.stubs_b, linker.stubs_a),
        )
        for role, added, sites, stubs, partners in ends:
            cleavages = [
                self.version.cv(terms.CLEAVAGE, _cleavage(linker, s, partners)) for s in stubs
            ]
            for rule in site_rules(added, sites):
                yield _searched(rule, False, reagent, cv(role, number), *cleavages)
        if self.kind == MS3:
            rules = (site_rules(stub.mass, end[2]) for end in ends for stub in end[3])
            for rule in dict.fromkeys(itertools.chain.from_iterable(rules)):
                yield _searched(rule, False, reagent, cv(terms.STUB))

    def _enzymes(self) -> str:
        enzymes = [self._enzyme(*each) for each in enumerate(proteases(self.settings), start=1)]
        return element("Enzymes", {"independent": False}, *enzymes) if enzymes else ""

    def _enzyme(self, number: int, protease: Protease) -> str:
        left, right = (re.sub(r"\{(\w+)}", r"[^\1]", side) for side in protease[1:])
        pattern = f"(?<={left})(?={right})".replace("(?<=[X])", "").replace("(?=[X])", "")
        term = terms.ENZYMES.get(f"{protease.left}|{protease.right}")
        about = {
            "id": f"enzyme_{self.engine}_{self.kind}_{number}",
            "name": protease.name,
            "semiSpecific": bool(self.settings.setting("semi-specific")),
            "missedCleavages": self.settings.setting("missed-cleavages"),
        }
        # PRIDE takes no EnzymeName that has only a userParam.
        name = element("EnzymeName", {}, cv(term)) if term else ""
        return element("Enzyme", about, text_element("SiteRegexp", pattern), name)

    def _tolerances(self) -> Iterator[str]:
        """Those of MS3 spectra are not recorded."""
        kinds = {"fragment": "FragmentTolerance", "precursor": "ParentTolerance"}
        for kind, tag in kinds.items() if self.kind != MS3 else ():
            if width := tolerance(self.settings, kind):
                size, unit = (
                    f"{width.ppm or width.daltons:g}",
                    terms.PPM if width.ppm else terms.DALTON,
                )
                yield element(tag, {}, *(cv(side, size, unit) for side in terms.TOLERANCES))


def _searched(rule: ModificationRule, fixed: bool, *params: str) -> str:
    terminus = terms.TERMINI.get((rule.terminus, rule.protein_terminus))
    about = {"fixedMod": fixed, "massDelta": rule.modification.mass}
    return element(
        "SearchModification",
        {**about, "residues": " ".join(rule.residues) or "."},
        element("SpecificityRules", {}, cv(terminus)) if terminus else "",
        *params,
    )


def _cleavage(linker: Linker, stub: Remnant, partners: tuple[Remnant, ...]) -> str:
    """`letter:mass:partners`. Two stubs pair when they make up the linker, or that less water."""
    letters: dict[Remnant, str] = {}
    for each in dict.fromkeys(linker.stubs_a + linker.stubs_b):
        wishes = each.name.upper() + string.ascii_uppercase
        letters[each] = next(
            c for c in wishes if c in string.ascii_uppercase and c not in letters.values()
        )
    fitting = [
        each
        for each in partners
        if any(abs(stub.mass + each.mass + lost - linker.mass) < SAME_MASS for lost in (0, WATER))
    ]
    others = "".join(sorted(letters[each] for each in fitting or partners))
    return f"{letters[stub]}:{stub.mass:.6f}:{others}"
