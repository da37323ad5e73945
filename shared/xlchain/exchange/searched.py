"""What was searched for, from the table's `##` lines and from what its rows show."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from xlchain.chemistry.enzymes import enzyme_words, rule_of
from xlchain.chemistry.labels import rules_of
from xlchain.chemistry.linkers import ANY_RESIDUE, C_TERM, N_TERM, Linker
from xlchain.chemistry.modifications import Modification, ModificationRule, mass_tag
from xlchain.chemistry.tolerance import Tolerance
from xlchain.exchange.matches import Match
from xlchain.exchange.readers.recognition import SAME_MASS
from xlchain.formats.tables.tsv import Metadata


class Protease(NamedTuple):
    name: str
    left: str
    """As in the rule: `[KR]`, `{P}` or `[X]`."""
    right: str


def _texts(setting: Any) -> list[str]:
    return [str(each) for each in setting] if isinstance(setting, list) else []


def proteases(metadata: Metadata) -> Iterator[Protease]:
    for text in _texts(metadata.setting("enzyme")):
        for name in enzyme_words(text):
            if sides := rule_of(name):
                yield Protease(name, *sides)


def tolerance(metadata: Metadata, kind: str, run: str | None = None) -> Tolerance | None:
    """`kind` is precursor or fragment. Of several runs, the widest."""
    records = [each for each in metadata.all("run") if run in (None, each.get("name"))]
    stated = [each.get(f"{kind}_tolerance") for each in records]
    found = []
    for text in filter(None, stated) if any(stated) else [metadata.setting(f"{kind}-tolerance")]:
        with contextlib.suppress(ValueError):
            found.append(Tolerance.parse(str(text)))
    return max(found, key=lambda each: (each.daltons, each.ppm), default=None)


def site_rules(mass: float, sites: Iterable[str]) -> list[ModificationRule]:
    """A linker's end as modification rules. No residues and no terminus means any residue."""
    modification, sites = Modification(mass_tag(mass), mass), list(sites)
    if ANY_RESIDUE in sites:
        return [ModificationRule(modification, "")]
    letters = "".join(site for site in sites if len(site) == 1)
    rules = [ModificationRule(modification, letters)] if letters else []
    termini = (site[0] for site in sites if site in (N_TERM, C_TERM))
    return rules + [ModificationRule(modification, "", terminus, True) for terminus in termini]


def modification_rules(
    metadata: Metadata, linkers: Iterable[Linker], matches: Iterable[Match]
) -> dict[ModificationRule, bool]:
    """Each rule, and whether it is fixed: the digest's, the mono-links, and any other in a row."""
    rules: dict[ModificationRule, bool] = {}
    for key in ("fixed-mod", "variable-mod"):
        for text in _texts(metadata.setting(key)):
            with contextlib.suppress(ValueError):
                rules |= dict.fromkeys(rules_of(text), key == "fixed-mod")
    for linker in linkers:
        ends = {"a": linker.sites_a, "b": linker.sites_b, "both": linker.sites_a + linker.sites_b}
        sites = [site for site in dict.fromkeys(ends[linker.monolink_ends]) if site != ANY_RESIDUE]
        for remnant in linker.monolinks:
            for shift in sorted({0.0, linker.label_shift}):
                rules |= dict.fromkeys(site_rules(remnant.mass + shift, sites), False)
    seen: dict[ModificationRule, None] = {}
    bare: set[str] = set()
    for match in matches:
        for side in match.chains:
            letters, placed = f"n{side.peptide.sequence}c", match.modifications(side)
            seen |= dict.fromkeys(_observed(each, letters[at]) for at, each in placed)
            modified = dict(placed)
            bare.update(letter for at, letter in enumerate(letters) if at not in modified)
    # Readers put a fixed modification on every such residue, also on a cysteine that was left free.
    rules |= {rule: False for rule in rules if not rule.terminus and bare & set(rule.residues)}
    for rule in seen:
        if not any(_covers(known, rule) for known in rules):
            rules[rule] = False
    return rules


def _observed(modification: Modification, letter: str) -> ModificationRule:
    if letter.islower():
        return ModificationRule(modification, "", letter.upper())
    return ModificationRule(modification, letter)


def _covers(known: ModificationRule, seen: ModificationRule) -> bool:
    return (
        abs(known.modification.mass - seen.modification.mass) < SAME_MASS
        and known.terminus == seen.terminus
        and seen.residues in known.residues
    )
