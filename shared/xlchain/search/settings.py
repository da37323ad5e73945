"""What a search can be told."""

from dataclasses import dataclass, field
from typing import Any

from xlchain import doubts
from xlchain.chemistry.tolerance import Tolerance
from xlchain.options import Settings, option
from xlchain.search.limits import MAX_CANDIDATES, MAX_CHARGE

STRATEGIES = ("strict", "top-intensity", "relaxed")
RANKINGS = ("evidence", "andromeda", "match-odds")


@dataclass(frozen=True)
class Shard:
    index: int
    count: int

    @classmethod
    def parse(cls, text: str) -> "Shard":
        index, _, count = text.partition("/")
        if not (index.isdecimal() and count.isdecimal() and 1 <= int(index) <= int(count)):
            raise ValueError(f"{text!r} is not a part such as 2/8, counted from 1")
        return cls(int(index), int(count))

    def __str__(self) -> str:
        return f"{self.index}/{self.count}"


@dataclass(frozen=True)
class RunSettings(Settings):
    run_name: str | None = option(None, "the run's name (default: its file's)", recorded=False)
    threads: int = option(0, "cores to use; 0 means all", minimum=0, maximum=1024, recorded=False)
    shard: Shard | None = option(
        None,
        "split the run into N parts and search only part I, as in 2/8; give XLFDR the tables of "
        "all parts",
        metavar="I/N",
        recorded=False,
    )
    index_cache: float = option(
        8.0,
        "disk space in GB for keeping the indexes of large peptide tables, so that later searches "
        "need not build them again; 0 keeps none",
        minimum=0,
        metavar="GB",
        recorded=False,
    )


@dataclass(frozen=True)
class SpectrumSettings(Settings):
    precursor_tolerance: Tolerance = option(
        Tolerance(ppm=10),
        "largest error of a precursor's mass, after recalibration",
        metavar="TOLERANCE",
        doubt=doubts.precursor_tolerance,
    )
    fragment_tolerance: Tolerance | None = option(
        None,
        "largest fragment error, as in 20ppm or 0.5Da (default: 20ppm; 30ppm where the file names "
        "a TOF, and 0.5Da where it names an ion trap)",
        metavar="TOLERANCE",
    )
    isotope_errors: tuple[int, ...] = option(
        (),
        "how many isotope peaks too high the instrument may have picked a precursor (default: "
        "0,1,2; also 3 above 3.9 kDa and 4 above 5.2 kDa)",
        minimum=-2,
        maximum=6,
        doubt=doubts.isotope_errors,
    )
    min_charge: int = option(2, "lowest precursor charge", minimum=1, maximum=MAX_CHARGE)
    max_charge: int = option(8, "highest precursor charge", minimum=1, maximum=MAX_CHARGE)
    override_charge: bool = option(False, "try every charge, whatever the file says")
    check_charge: bool = option(
        True, "also try higher charges if a spectrum has fragments heavier than its precursor"
    )
    recalibrate: bool = option(
        True, "measure the run's mass errors in a quick first search, and correct them"
    )
    adducts: bool = option(
        True, "let the second look try precursors that carry a metal, such as sodium or iron"
    )
    etd: bool = option(True, "use ETD and EThcD spectra")


@dataclass(frozen=True)
class ProductSettings(Settings):
    within_proteins: bool = option(False, "pair only peptides of the same protein")
    noncovalent: bool = option(
        True,
        "also search pairs of peptides that only stuck together in the spray, so that they are "
        "not taken for cross-links",
    )
    looplinks: bool = option(True, "search loop-linked peptides")
    max_monolinks: int = option(1, "most mono-links on a single peptide", minimum=0, maximum=4)
    max_loop_monolinks: int = option(
        0, "most mono-links on a loop-linked peptide", minimum=0, maximum=3
    )
    max_pair_monolinks: int = option(
        0, "most mono-links on a cross-linked pair", minimum=0, maximum=3
    )
    max_pair_looplinks: int = option(
        0, "most loop links on a cross-linked pair; each peptide can have one", minimum=0, maximum=2
    )
    second_look: bool = option(
        True,
        "if only one peptide of a spectrum is clear, search again with side sites, short or "
        "unknown partners, one unexpected modification, ragged ends and isotope labels",
    )


@dataclass(frozen=True)
class ScoreSettings(Settings):
    ranking: str = option(
        "evidence",
        "the score that picks each spectrum's best match; evidence is xlchain's own, and the only "
        "one that allows a second look",
        choices=RANKINGS,
    )
    candidates: int = option(
        12,
        "how many of a spectrum's best pairs, by Andromeda score, go on to the ranking",
        minimum=1,
        maximum=MAX_CANDIDATES,
    )
    ions: tuple[str, ...] = option(
        ("b", "y"), "ion series of CID and HCD spectra", choices=tuple("abcxyz"), metavar="SERIES"
    )
    etd_ions: tuple[str, ...] = option(
        ("c", "z"),
        "ion series of ETD spectra; EThcD spectra use these and --ions",
        choices=tuple("abcxyz"),
        metavar="SERIES",
    )
    losses: tuple[str, ...] = option(
        (),
        "neutral losses that the Andromeda score counts",
        choices=("water", "ammonia"),
        metavar="LOSS",
    )
    fragment_charges: int | None = option(
        None,
        "highest charge that the Andromeda score tries for a peak of unknown charge (default: 1; "
        "3 for an ion trap)",
        minimum=1,
        maximum=MAX_CHARGE,
    )
    min_matches: int = option(1, "fewest matched ions for each peptide of a pair", minimum=0)
    min_partial_score: float = option(
        2.0, "lowest Andromeda score for each peptide of a pair", minimum=0
    )
    min_pair_length: int = option(0, "fewest residues in each peptide of a pair", minimum=0)
    min_crosslink_score: float = option(0.0, "lowest Andromeda score of a pair", minimum=0)
    min_single_score: float = option(0.0, "lowest Andromeda score of a single peptide", minimum=0)
    score_floor: float | None = option(
        None,
        "every pair that reaches this Andromeda score is found; a weaker pair is found only if "
        "one of its peptides stands out. A lower floor takes more time (default: it rises with "
        "the number of peptides)",
        minimum=0,
        metavar="SCORE",
    )


@dataclass(frozen=True)
class CleavageSettings(Settings):
    strategies: tuple[str, ...] = option(
        STRATEGIES,
        "the ways in which the two peptides' masses are read from signature peaks",
        choices=STRATEGIES,
    )
    strategy_mode: str = option(
        "union",
        "union tries every strategy, as XlinkX does; ordered stops at the first that gives a "
        "pair, as MaxLynx does",
        choices=("union", "ordered"),
    )
    top_peaks: int = option(
        3,
        "how many of the tallest peaks the top-intensity strategy tries as signature peaks",
        minimum=1,
        maximum=50,
    )
    min_signature_mass: float = option(
        400.0,
        "lightest peptide that a signature peak may stand for, in Da",
        minimum=0,
        metavar="DA",
    )
    fallback: bool = option(
        True,
        "if the signature peaks give no convincing pair, search all pairs of peptides; turning "
        "this off saves time and memory, but loses links",
    )
    ms3: bool = option(True, "use MS3 spectra")
    ms3_only: bool = option(False, "score only the fragments in MS3 spectra")
    ms3_tolerance: Tolerance = option(
        Tolerance(daltons=0.6), "largest fragment error in ion-trap MS3", metavar="TOLERANCE"
    )


@dataclass(frozen=True)
class SearchSettings:
    """All that decides a search's result. With `cleavage` it is XLSearchCleavable's."""

    spectra: SpectrumSettings = field(default_factory=SpectrumSettings)
    products: ProductSettings = field(default_factory=ProductSettings)
    scores: ScoreSettings = field(default_factory=ScoreSettings)
    cleavage: CleavageSettings | None = None

    @property
    def tool(self) -> str:
        return "XLSearchCleavable" if self.cleavage else "XLSearchNC"

    @property
    def looks_again(self) -> bool:
        """The second look needs priors, which the published scores do not have."""
        return self.products.second_look and self.scores.ranking == "evidence"

    def recorded(self) -> dict[str, Any]:
        groups = (self.spectra, self.products, self.scores, self.cleavage)
        return {key: value for each in groups if each for key, value in each.recorded().items()}
