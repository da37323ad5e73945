"""The likely cause when a search matches little, read from the rows that it wrote.

XLSurvey tries the other settings. A search has tried only its own, so it can but point the way.
"""

import logging
from collections import Counter
from collections.abc import Mapping

from xlchain.formats.tables.csm_columns import SHORT_PARTNER, UNKNOWN
from xlchain.formats.tables.tsv import decode_list
from xlchain.search.queries.scan_kinds import DEFAULT_TOLERANCES, TYPICAL_MZ
from xlchain.search.rows import SIDE_SITE
from xlchain.search.settings import SearchSettings, SpectrumSettings

_SURE_LOG_ODDS = 4.0
_FEWEST_PRECURSORS, _FEWEST_MATCHES = 50, 20
"""With fewer, a poor result may be chance."""
_FEW, _FEW_IF_NARROW = 0.025, 0.25
"""Shares of the precursors. With the right settings, the poorest public run reaches 0.04."""
_NARROW = 0.2
"""Of the usual tolerance."""
_SURVEY = "XLSurvey finds the settings that fit"
_log = logging.getLogger(__name__)


class Hints:
    def __init__(self, settings: SearchSettings) -> None:
        self._settings = settings
        self._products: Counter[str] = Counter()
        self._additions: Counter[str] = Counter()
        """What the second look added to cross-links."""
        self._amended = 0

    def add(self, row: Mapping[str, str]) -> None:
        if float(row["log_odds"] or 0) < _SURE_LOG_ODDS or "true" in (row["decoy1"], row["decoy2"]):
            return
        self._products[row["product"]] += 1
        if row["second_look"] and row["product"] == "crosslink":
            added = sorted(set(decode_list(row["second_look"])) - {SIDE_SITE, SHORT_PARTNER})
            self._additions.update(added)
            self._amended += bool(added)

    def warn(self, run: str, precursors: int) -> None:
        """Other rankings give no odds, by which to tell a sure match."""
        can_tell = self._settings.scores.ranking == "evidence" and precursors >= _FEWEST_PRECURSORS
        if can_tell and (cause := self._cause(precursors)):
            _log.warning("%s: %s; %s", run, cause, _SURVEY)

    def _cause(self, precursors: int) -> str:
        links, halves = self._products["crosslink"], self._products[UNKNOWN]
        whole, narrow = self._products.total() - halves, self._narrow_tolerance()
        few = f"only {whole} of {precursors} precursors match well"
        if narrow and whole < _FEW_IF_NARROW * precursors:
            return f"{few}; {narrow} is probably too narrow"
        if self._amended >= max(_FEWEST_MATCHES, 2 * (links - self._amended)):
            return (
                f"{self._amended} of {links} good cross-links need something that the peptide "
                f"table lacks, most often {self._additions.most_common(1)[0][0]}; check "
                "DigestXL's --linker, --fixed-mod and --enzyme"
            )
        if halves >= max(_FEWEST_MATCHES, whole):
            return (
                f"{halves} spectra show one peptide, but no partner fits the rest of their mass; "
                "check DigestXL's --linker and --fixed-mod, and that the FASTA is complete"
            )
        if whole < _FEW * precursors:
            return f"{few}; check the FASTA, DigestXL's --enzyme and --linker, and the tolerances"
        return ""

    def _narrow_tolerance(self) -> str:
        spectra, usual = self._settings.spectra, SpectrumSettings()
        for flag, given, default in (
            ("--fragment-tolerance", spectra.fragment_tolerance, DEFAULT_TOLERANCES["orbitrap"]),
            ("--precursor-tolerance", spectra.precursor_tolerance, usual.precursor_tolerance),
        ):
            if given and given.at(TYPICAL_MZ) < _NARROW * default.at(TYPICAL_MZ):
                return f"{flag} {given}"
        return ""
