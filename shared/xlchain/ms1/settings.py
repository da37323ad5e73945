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
        "how much a peak's m/z may vary from scan to scan (default: 10ppm, or 20ppm for a "
        "time-of-flight analyser)",
        metavar="TOLERANCE",
    )
    mobility_tolerance: float = option(
        0.025, "how much a peak's ion mobility (1/K0) may vary, in Vs/cm²", minimum=0.001, maximum=1
    )
    min_scans: int = option(
        2, "the fewest scans that a peak must appear in", minimum=1, maximum=1000
    )
    max_missing_scans: int = option(
        1, "the most scans in a row that a peak may be missing from", minimum=0, maximum=20
    )
    valley_factor: float = option(
        1.4,
        "separate two elution peaks if both are this many times higher than the valley between",
        minimum=1.01,
    )
    min_charge: int = option(1, "lowest charge", minimum=1, maximum=MAX_CHARGE)
    max_charge: int = option(8, "highest charge", minimum=1, maximum=MAX_CHARGE)
    min_cosine: float = option(
        0.6,
        "how alike the elution profiles of an ion's isotope peaks must be, as a cosine",
        minimum=0.1,
        maximum=1,
        metavar=FRACTION,
    )
    min_score: float = option(
        1.0, "the lowest score of an isotope pattern; raise it for fewer, surer features", minimum=0
    )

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
        "how many seconds apart a light and a heavy feature may elute",
        minimum=0,
        metavar=SECONDS,
        doubt=doubts.seconds,
    )


@dataclass(frozen=True)
class RefineSettings(Settings):
    max_gap: int = option(
        8, "the longest gap in a peak's elution profile to close, in scans", minimum=1, maximum=100
    )
    min_isotopes: int = option(
        3,
        "close a gap only if the ion shows at least this many isotope peaks",
        minimum=2,
        maximum=MAX_CLUSTER,
    )


@dataclass(frozen=True)
class FeatureOutput(Settings):
    format: str = option(
        "json",
        "json is for PeakRefine or a search, tsv for a spreadsheet, featurexml for OpenMS",
        choices=("json", "tsv", "featurexml"),
        recorded=False,
    )
