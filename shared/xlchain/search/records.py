"""The flat records that the search's kernels share.

A batch of precursors goes through three kernels, each of which fills one array:

    Batch ── peaks.prepare ──> PEAK ── shortlist.shortlist ──> CANDIDATE ── ranking.rank ──> MATCH

All masses are neutral. A kernel reads a record's fields as attributes; Python uses subscripts.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.linkers import MAX_LINKERS, MAX_STUBS
from xlchain.formats.peptide_columns import CODES

Record = Any
Array = NDArray[Any]

MAX_SERIES = 24
MAX_RANK = 16
"""The most peaks in 100 Da that the Andromeda score ever keeps."""
UNSCORED, NO_PEAK = MAX_RANK + 1, MAX_RANK + 2
"""Ranks of a peak that only the evidence uses, and of none at all."""
NONE = -1
TYPICAL_MZ = 800.0
"""Where a tolerance in ppm and one in daltons are compared."""

# What a fragment carries. A peak's `carriers` is the set that it may stand for.
FREE, INTACT, STUB, SIGNATURE = 1, 2, 4, 8
ANY_CARRIER = FREE | INTACT | STUB | SIGNATURE
# A link's `kind`.
UNLINKED, MONO, LOOP, CROSS = range(4)
# What a spectrum can be. A single peptide is what its link's `kind` says.
OUTCOMES = (
    *("linear", "monolink", "looplink", "self", "between", "twin", "noncovalent"),
    *("unknown_partner", "unexplained"),
)
SELF, BETWEEN, TWIN, STUCK, UNKNOWN_PARTNER, UNEXPLAINED = range(CROSS, len(OUTCOMES))
"""A twin is a peptide linked to itself. An unknown partner may be a modification, too."""
# How a pair was found.
STRATEGY_NAMES = ("", "strict", "top-intensity", "relaxed", "ms3", "index")
NO_STRATEGY, STRICT, TOP_INTENSITY, RELAXED, BY_MS3, BY_INDEX = range(len(STRATEGY_NAMES))
# A precursor's lists of candidates.
LISTS = 5
PAIRS, SINGLES, SELF_PAIRS, NONCOVALENT, SEEDS = range(LISTS)
"""Seeds are no matches, but promising peptides from which the two lists before are grown."""
# How candidates are ranked.
BY_EVIDENCE, BY_ANDROMEDA, BY_MATCH_ODDS = range(3)


def _record(*fields: tuple[Any, ...]) -> np.dtype[Any]:
    return np.dtype(list(fields), align=True)


PEPTIDE = _record(
    ("start", "i8"),  # in `residues` and `sites`
    ("owner", "i4"),  # its list of proteins
    ("length", "i2"),
    ("ends", "i2"),  # the bits of all its sites
    ("first_site", "i2"),  # 1 where it has none
    ("last_site", "i2"),
    ("loop_first", "i2"),  # a loop that it already carries, in a higher-order product; else 0
    ("loop_last", "i2"),
    ("monolinks", "i1"),  # those that it already carries
    ("missed_cleavages", "i2"),
    ("modifications", "i1"),
)

LINK = _record(
    ("mass", "f8"),
    ("stubs", "f8", (2, MAX_STUBS)),  # for each end, lightest first
    ("stub_count", "i8", (2,)),
    ("bits", "i8", (2,)),  # each end's bit in `sites`
    ("kind", "i8"),
    ("symmetric", "?"),
    ("heavy", "?"),
    ("tears", "?"),  # whether it can tear from a lysine, though it is not meant to break
    ("takes_any_residue", "?"),
    ("is_side_site", "u1", (2, CODES)),
)

SCAN_KIND = _record(
    ("ppm", "f8"),  # the tolerance, as a fraction
    ("daltons", "f8"),
    ("spread_ppm", "f8"),  # the standard deviation of true ions' errors, as a fraction
    ("spread_daltons", "f8"),
    ("shift", "f8", (MAX_SERIES,)),  # a series' mass over that of the b or y ion
    ("share", "f8", (MAX_SERIES,)),  # how often it is seen, beside b or y
    ("is_prefix", "u1", (MAX_SERIES,)),
    ("series", "i8"),
    ("scored_series", "i8"),  # the first ones count in the Andromeda score
    ("max_rank", "i8"),
    ("scored_charges", "i8"),
    ("ions_per_bond", "i8"),  # the fewest that any link gives
    ("resolves_isotopes", "?"),
    ("cleaves", "?"),  # whether the linker breaks
    ("is_etd", "?"),
    ("is_ms3", "?"),
)

LIMITS = _record(
    ("code_mass", "f8", (CODES,)),
    ("code_letter", "u1", (CODES,)),
    ("stubs", "f8", (2 * MAX_LINKERS * MAX_STUBS,)),  # of all linkers
    ("stub_count", "i8"),
    ("precursor_ppm", "f8"),  # the tolerance, as a fraction
    ("precursor_daltons", "f8"),  # in m/z
    ("precursor_spread", "f8"),  # as a fraction
    ("min_matches", "i8"),
    ("min_partial", "f8"),
    ("min_pair_length", "i8"),
    ("min_pair_score", "f8"),
    ("min_single_score", "f8"),
    ("max_monolinks", "i8"),
    ("max_loop_monolinks", "i8"),
    ("max_pair_monolinks", "i8"),
    ("max_pair_looplinks", "i8"),
    ("within_proteins", "?"),
    ("noncovalent", "?"),
    ("looplinks", "?"),
    ("ranking", "i8"),
    ("strategies", "u1", (len(STRATEGY_NAMES),)),
    ("ordered", "?"),
    ("top_peaks", "i8"),
    ("min_signature_mass", "f8"),
    ("protein_count", "i8"),
    ("linkable_count", "i8"),
    ("shares", "f8", (len(OUTCOMES),)),
)

PRECURSOR = _record(
    ("first_scan", "i8"),
    ("end_scan", "i8"),
    ("first_guess", "i8"),
    ("end_guess", "i8"),
    ("light_only", "?"),  # its heavy twin's spectrum is merged in
)

GUESS = _record(  # one guess at a precursor's monoisotopic mass
    ("mass", "f8"),
    ("raw_mass", "f8"),
    ("log_prior", "f8"),
    ("charge", "i8"),
    ("isotope_error", "i8"),
    ("is_feature", "?"),  # whether the mass is a feature's, and not the instrument's
    ("adduct", "i8"),  # what has been taken off both masses
)

SCAN = _record(
    ("first_raw", "i8"),
    ("end_raw", "i8"),
    ("kind", "i8"),
    ("isolated_mz", "f8"),  # MS3: the fragment that was isolated,
    ("isolated_charge", "i8"),  # and its charge, or 0
    ("first_peak", "i8"),
    ("end_peak", "i8"),
    ("total_intensity", "f8"),
    ("covered_share", "f8"),  # of its m/z range, within tolerance of a peak
    ("mz_range", "f8"),
    ("lowest_mass", "f8"),  # lighter ions cannot have been recorded
)

PEAK = _record(  # one reading of a measured peak, at one charge
    ("mass", "f8"),
    ("tolerance", "f8"),
    ("intensity", "f8"),
    ("weight", "f8"),  # in Da: the stretch of mass that a random ion would have to hit
    ("spread", "f8"),
    ("origin", "i4"),  # the measured peak, within the batch
    ("rank", "i1"),  # the Andromeda score's
    ("local_rank", "i1"),  # among the measured peaks near it
    ("charge", "i1"),
    ("carriers", "i1"),
    ("has_isotopes", "?"),
)

CANDIDATE = _record(
    ("andromeda", "f8"),
    ("first", "i8"),  # on the link's end a; NONE in an empty place
    ("second", "i8"),  # NONE for a single peptide
    ("link", "i8"),
    ("guess", "i8"),
    ("strategy", "i8"),
)

SIDE = _record(  # one peptide of the best match
    ("peptide", "i8"),
    ("site", "i8"),
    ("last_site", "i8"),
    ("end", "i8"),
    ("partial", "f8"),
    ("matches", "i8"),
    ("unique_matches", "i8"),
    ("evidence", "f8"),
    ("coverage", "f8"),
    ("n_score", "f8"),
    ("site_probability", "f8"),
    ("signatures", "i8"),  # a bit for each stub
)

MATCH = _record(
    ("link", "i8"),  # NONE where nothing matched
    ("guess", "i8"),
    ("strategy", "i8"),
    ("outcome", "i8"),
    ("score", "f8"),
    ("delta", "f8"),
    ("site_delta", "f8"),
    ("mass", "f8"),
    ("andromeda", "f8"),
    ("match_odds", "f8"),
    ("explained_intensity", "f8"),
    ("fragment_error", "f8"),
    ("etd_matches", "i8"),
    ("ms3_matches", "i8"),
)


class Peptides(NamedTuple):
    """In rising order of mass."""

    entries: Array
    mass: Array
    residues: Array
    sites: Array
    first_at: Array
    """The first peptide in each step of mass."""
    steps_per_dalton: float
    owner_start: Array
    proteins: Array
    """Each owner's proteins, sorted; a decoy has its target's number."""


class Rules(NamedTuple):
    limits: Record
    links: Array
    """The first is UNLINKED."""
    kinds: Array
    scores: Array
    """The Andromeda score by ions, matches and q."""
    bounds: Array
    hurdles: Array
    """This and `bounds` serve the rough tallies."""
    linkable_in: Array
    """How many linkable peptides each protein has."""


class Batch(NamedTuple):
    precursors: Array
    guesses: Array
    scans: Array
    mz: Array
    intensity: Array
    label_hint: Array
    """Bit 0: a label's twin spectrum has this peak too. Bit z: it has it shifted, at charge z."""


class Query(NamedTuple):
    """One precursor's part of a batch."""

    scans: Array
    guesses: Array
    peaks: Array
    light_only: bool


class Placement(NamedTuple):
    """A peptide with a link at one place. Sites count from 1, and differ only in a loop."""

    peptide: int
    link: int
    end: int
    site: int
    last_site: int
    carried: float
    """The mass that hangs on the site: the link, and any partner."""
