"""The options of FeatureFinderXL and PeakRefine."""

from dataclasses import dataclass

from xlchain import doubts
from xlchain.chemistry.tolerance import Tolerance
from xlchain.errors import UsageError
from xlchain.options import Settings, option
from xlchain.values import FRACTION, SECONDS

FINDER, REFINER = "FeatureFinderXL", "PeakRefine"
MAX_CHARGE = 12
MAX_CLUSTER = 10


@dataclass(frozen=True)
class FinderSettings(Settings):
    mz_tolerance: Tolerance | None = option(
        None,
        "how far a peak's m/z may stray from scan to scan (default: 10ppm, or 20ppm for a "
        "time-of-flight analyser)",
        metavar="TOLERANCE",
    )
    mobility_tolerance: float = option(
        0.025, "the same for 1/K0, in Vs/cm²", minimum=0.001, maximum=1
    )
    min_scans: int = option(2, "fewest scans in a trace", minimum=1, maximum=1000)
    max_missing_scans: int = option(
        1, "most scans in a row that a trace may miss", minimum=0, maximum=20
    )
    valley_factor: float = option(
        1.4, "split a trace where it rises this many times on both sides of a valley", minimum=1.01
    )
    min_charge: int = option(1, "lowest charge", minimum=1, maximum=MAX_CHARGE)
    max_charge: int = option(8, "highest charge", minimum=1, maximum=MAX_CHARGE)
    min_cosine: float = option(
        0.6,
        "least likeness of two isotope peaks' elution profiles",
        minimum=0.1,
        maximum=1,
        metavar=FRACTION,
    )
    min_score: float = option(1.0, "least evidence for an isotope pattern", minimum=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_charge > self.max_charge:
            raise UsageError("--min-charge is above --max-charge")


@dataclass(frozen=True)
class LabelSettings(Settings):
    linker: tuple[str, ...] = option(
        (),
        "pair light and heavy features if this linker is labelled, as DSS-d0/d12 is; "
        "repeat for several",
    )
    linker_file: str | None = option(
        None, "TOML file of your own linkers", metavar="FILE", file="input"
    )
    pair_rt_tolerance: float = option(
        30.0,
        "most seconds between the apexes of a pair",
        minimum=0,
        metavar=SECONDS,
        doubt=doubts.seconds,
    )


@dataclass(frozen=True)
class RefineSettings(Settings):
    max_gap: int = option(8, "longest gap to close, in scans", minimum=1, maximum=100)
    min_isotopes: int = option(
        3, "fewest isotope peaks in a cluster whose gaps are closed", minimum=2, maximum=MAX_CLUSTER
    )


@dataclass(frozen=True)
class FeatureOutput(Settings):
    format: str = option(
        "json",
        "what to write; only json holds the traces that PeakRefine needs",
        choices=("json", "tsv", "featurexml"),
        recorded=False,
    )
