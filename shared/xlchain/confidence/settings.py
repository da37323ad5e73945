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
        "residue-pair",
        "where the FDR must hold; a match is accepted if it passes at this level and at every "
        "level listed before it",
        choices=LEVELS,
    )
    estimator: str = option(
        "td-dd",
        "the formula for the FDR: td-dd is (TD - DD) / TT, and maxlynx is (TD + DD) / TT. TT, TD "
        "and DD count pairs with no, one and two decoy peptides",
        choices=("td-dd", "maxlynx"),
    )
    counting: str = option(
        "auto",
        "how to estimate false matches: plain counts decoys, and guarded adds a margin when there "
        "are few. auto is guarded, except with --estimator maxlynx or a table that has only a "
        "score; even then it accepts nothing if targets score no better than decoys",
        choices=("auto", "guarded", "plain"),
    )
    ranking: str = option(
        "auto",
        "what to sort the matches by: the score column, the weaker peptide's partial score, a "
        "score learned from targets and decoys, or MaxLynx's PEP. auto keeps the score column "
        "unless the partial or the learned score finds clearly more",
        choices=("auto", "score", "weaker-partial", "learned", "maxlynx"),
    )
    features: tuple[str, ...] = option(
        (),
        "a further column of numbers that the learned score may use; repeat for several",
        metavar="COLUMN",
    )
    separate_classes: bool = option(
        True, "estimate the FDR separately for links within a protein and between proteins"
    )
    site_errors: bool = option(
        True,
        "count a link with the right peptides but the wrong residue as a false residue pair; this "
        "needs guarded counting",
    )
    combine: str = option(
        "best",
        "how to score a pair that has several CSMs: best takes the highest score, and squares the "
        "root of the summed squares, as xiFDR does",
        choices=("best", "squares"),
    )
    min_csms: int = option(1, "fewest CSMs that a cross-linked residue pair must have", minimum=1)
    min_distance: int = option(
        0,
        "for a cross-link within one protein, how many residues apart its ends must be",
        minimum=0,
    )
    min_peptide_length: int = option(1, "fewest residues in each peptide", minimum=1)
    keep_adjacent: bool = option(
        True,
        "keep links between peptides that follow each other in a protein; such a pair weighs the "
        "same as one longer peptide with a mono-link",
    )
    number_runs: bool = option(
        False,
        "if different runs have the same name, rename the later ones NAME_2, NAME_3 and so on",
        recorded=False,
    )
