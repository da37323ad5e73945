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
        "what each row of the quantities describes; proteins are measured by their linear peptides",
        choices=LEVELS,
    )
    product: tuple[str, ...] = option(
        ("crosslink",), "the kinds of product to list in the quantities", choices=PRODUCTS
    )
    control: tuple[str, ...] = option(
        (),
        "the condition that the others are compared with; repeat for several (default: the "
        "first condition in the design)",
    )
    transfer: bool = option(
        True, "match between runs: also measure an ion in runs that did not identify it"
    )
    transfer_fdr: float = option(
        0.01,
        "the false discovery rate of matching between runs, and of matching light to heavy forms",
        minimum=0,
        maximum=1,
        metavar=FRACTION,
        doubt=doubts.fdr,
    )
    normalise: str = option(
        "auto",
        "how to correct for unequal amounts of sample: runs corrects the load of each run; "
        "channels also corrects the mixing of labelled samples; auto corrects the mixing only "
        "when conditions are compared and linear peptides carry the label",
        choices=("auto", "runs", "channels", "none"),
    )
    reporter_tolerance: Tolerance = option(
        Tolerance.parse("0.003Da"),
        "the m/z tolerance of TMT reporter ions",
        metavar="TOLERANCE",
    )
    reporter_scans: str = option(
        "auto",
        "the scans to read TMT reporter ions from; auto uses MS3 if those scans contain reporters",
        choices=("auto", "ms2", "ms3"),
    )


@dataclass(frozen=True)
class QuantOutput(Settings):
    format: str = option(
        "tsv",
        "tsv is a table for a spreadsheet; json is for XLExport --quantities, which makes plots",
        choices=("tsv", "json"),
        recorded=False,
    )
