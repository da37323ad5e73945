"""Settings, links and score tables, as the records that the kernels read."""

from collections.abc import Sequence, Set

import numpy as np

from xlchain.chemistry.masses import PPM
from xlchain.search.andromeda import score_table
from xlchain.search.database import Database
from xlchain.search.habits import USUAL_SHARES
from xlchain.search.links import LinkOption, link_records
from xlchain.search.records import (
    BY_INDEX,
    BY_MS3,
    CROSS,
    LIMITS,
    STRATEGY_NAMES,
    TYPICAL_MZ,
    Record,
    Rules,
)
from xlchain.search.scan_kinds import SPREADS_IN_TOLERANCE, kind_records
from xlchain.search.settings import RANKINGS, SearchSettings
from xlchain.search.tallies import rough_tables


def make_rules(
    database: Database, links: Sequence[LinkOption], settings: SearchSettings, used_kinds: Set[int]
) -> Rules:
    stub_counts = [len(end) for link in links if link.kind == CROSS for end in link.stubs]
    kinds = kind_records(settings, min(stub_counts))
    used = kinds[sorted(used_kinds)]
    per_bond = max((used["scored_series"] * (1 + used["cleaves"] * max(stub_counts))), default=1)
    longest = int(database.peptides.entries["length"].max(initial=1))
    scores = score_table(2 * longest * int(per_bond))
    limits = _limits(database, links, settings)
    return Rules(
        limits, link_records(links), kinds, scores, *rough_tables(scores), database.linkable_in
    )


def with_settings(
    rules: Rules, database: Database, links: Sequence[LinkOption], settings: SearchSettings
) -> Rules:
    """A copy with other tolerances and floors for the precursor, which shares the large tables."""
    return rules._replace(limits=_limits(database, links, settings), kinds=rules.kinds.copy())


def _limits(database: Database, links: Sequence[LinkOption], settings: SearchSettings) -> Record:
    limits = np.zeros(1, LIMITS)[0]
    tolerance, scores, cleavage = (
        settings.spectra.precursor_tolerance,
        settings.scores,
        settings.cleavage,
    )
    stubs = sorted({stub.mass for link in links for end in link.stubs for stub in end})
    limits["stubs"][: len(stubs)] = stubs
    values = {
        "code_mass": database.code_mass,
        "code_letter": database.code_letter,
        "stub_count": len(stubs),
        "precursor_ppm": tolerance.ppm * PPM,
        "precursor_daltons": tolerance.daltons,
        "precursor_spread": tolerance.at(TYPICAL_MZ) / TYPICAL_MZ / SPREADS_IN_TOLERANCE,
        "min_matches": scores.min_matches,
        "min_partial": scores.min_partial_score,
        "min_pair_length": scores.min_pair_length,
        "min_pair_score": scores.min_crosslink_score,
        "min_single_score": scores.min_single_score,
        "ranking": RANKINGS.index(scores.ranking),
        "shares": USUAL_SHARES,
        "protein_count": len(database.linkable_in),
        "linkable_count": max(1, database.linkable_in.sum()),
    }
    values |= {
        name: value
        for name, value in vars(settings.products).items()
        if name in (LIMITS.names or ())
    }
    limits["strategies"][BY_INDEX] = uses_index(settings)
    if cleavage:
        limits["strategies"][[STRATEGY_NAMES.index(name) for name in cleavage.strategies]] = True
        limits["strategies"][BY_MS3] = True
        values |= {
            "ordered": cleavage.strategy_mode == "ordered",
            "top_peaks": cleavage.top_peaks,
            "min_signature_mass": cleavage.min_signature_mass,
        }
    for name, value in values.items():
        limits[name] = value
    return limits


def uses_index(settings: SearchSettings) -> bool:
    return not settings.cleavage or (settings.cleavage.fallback and not settings.cleavage.ms3_only)
