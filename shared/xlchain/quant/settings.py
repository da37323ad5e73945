"""The options of XLQuant."""

from dataclasses import dataclass

from xlchain import doubts
from xlchain.chemistry.tolerance import Tolerance
from xlchain.options import Settings, option
from xlchain.values import FRACTION

TOOL_NAME = "XLQuant"
PRODUCTS = ("crosslink", "looplink", "monolink", "linear")
RESIDUE_PAIR, PEPTIDE_PAIR, ION, PROTEIN = LEVELS = (
    *("residue-pair", "peptide-pair", "ion", "protein"),
)


@dataclass(frozen=True)
class QuantSettings(Settings):
    level: str = option(
        RESIDUE_PAIR,
        "what a row of quantities stands for; a protein is measured by its linear peptides",
        choices=LEVELS,
    )
    product: tuple[str, ...] = option(
        ("crosslink",), "the products that get a row of quantities", choices=PRODUCTS
    )
    control: tuple[str, ...] = option(
        (),
        "the condition that the others are compared with; repeat for several (default: the "
        "design's first)",
    )
    transfer: bool = option(True, "look for an ion in the runs that did not identify it")
    transfer_fdr: float = option(
        0.01,
        "the share of wrong transfers, and of wrong light or heavy twins, to allow",
        minimum=0,
        maximum=1,
        metavar=FRACTION,
        doubt=doubts.fdr,
    )
    normalise: str = option(
        "auto",
        "what to bring to one level: runs, or channels as well; auto does runs, and channels "
        "where conditions are compared and enough linear peptides carry the label",
        choices=("auto", "runs", "channels", "none"),
    )
    reporter_tolerance: Tolerance = option(
        Tolerance.parse("0.003Da"),
        "how far a TMT reporter may lie from its m/z",
        metavar="TOLERANCE",
    )
    reporter_scans: str = option(
        "auto",
        "the scans that TMT reporters are read from; auto takes MS3 where a run has them there",
        choices=("auto", "ms2", "ms3"),
    )


@dataclass(frozen=True)
class QuantOutput(Settings):
    format: str = option(
        "tsv",
        "what to write; json adds each ion and the alignment, for XLExport --quantities",
        choices=("tsv", "json"),
        recorded=False,
    )
