"""The options of XLFDR."""

from dataclasses import dataclass

from xlchain import doubts
from xlchain.options import Settings, option
from xlchain.values import FRACTION

LEVELS = ("csm", "peptide-pair", "residue-pair", "protein-pair")
RESIDUE_PAIR, PROTEIN_PAIR = LEVELS.index("residue-pair"), LEVELS.index("protein-pair")


def q_column(level: str) -> str:
    return f"q_{level.replace('-', '_')}"


@dataclass(frozen=True)
class FdrSettings(Settings):
    fdr: float = option(
        0.01,
        "the false discovery rate to accept, as in 0.01 or 1%",
        minimum=0,
        maximum=1,
        metavar=FRACTION,
        doubt=doubts.fdr,
    )
    level: str = option(
        "residue-pair", "a row is accepted when it passes every level up to this", choices=LEVELS
    )
    estimator: str = option(
        "td-dd",
        "td-dd is (TD - DD) / TT, and maxlynx is (TD + DD) / TT",
        choices=("td-dd", "maxlynx"),
    )
    counting: str = option(
        "auto",
        "guarded raises the estimate where decoys are too few to count on; plain never does; auto "
        "is plain for a table with only a score, and for the maxlynx estimator, but passes nothing "
        "from a list of noise",
        choices=("auto", "guarded", "plain"),
    )
    ranking: str = option(
        "auto",
        "what to sort by: the score column, the weaker peptide's partial score, a learned score, "
        "MaxLynx's PEP, or auto: the score, unless one of the next two passes more",
        choices=("auto", "score", "weaker-partial", "learned", "maxlynx"),
    )
    features: tuple[str, ...] = option(
        (), "a further numeric column for the learned score; may be repeated", metavar="COLUMN"
    )
    separate_classes: bool = option(True, "estimate self and between links apart")
    site_errors: bool = option(
        True, "with guarded counting, count a link on the wrong residue as a false residue pair"
    )
    combine: str = option(
        "best",
        "the score of a pair with several CSMs: their best, or xiFDR's root of summed squares",
        choices=("best", "squares"),
    )
    min_csms: int = option(1, "fewest CSMs for a cross-linked residue pair", minimum=1)
    min_distance: int = option(
        0, "fewest residues from one end of a self cross-link to the other", minimum=0
    )
    min_peptide_length: int = option(1, "fewest residues in each peptide", minimum=1)
    keep_adjacent: bool = option(
        True, "keep pairs of neighbouring peptides, which weigh the same as one with a mono-link"
    )
    number_runs: bool = option(
        False,
        "tell different runs of one name apart by adding _2, _3 and so on in later tables",
        recorded=False,
    )
