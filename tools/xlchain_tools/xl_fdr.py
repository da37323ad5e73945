"""XLFDR: say how far each match can be trusted."""

from dataclasses import dataclass, replace

from xlchain.confidence.settings import FdrSettings
from xlchain.options import Settings, option
from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.executable import executable
from xlchain_tools.tool import Call, Output, Tool


@dataclass(frozen=True)
class Input(Settings):
    csms: tuple[str, ...] = option(
        (),
        "CSM tables from the searches, or other engines' results, with their decoys (default: "
        "standard input)",
        positional=True,
        file="input",
        metavar="CSMS",
    )
    contaminants: tuple[str, ...] = option(
        (),
        "a FASTA whose proteins are to be marked as contaminants; repeat for several",
        metavar="FILE",
        file="input",
    )


def run(call: Call) -> None:
    from xlchain.api import write_csms
    from xlchain.confidence.assess import assess
    from xlchain.exchange.reading import read_results
    from xlchain.formats.proteins.contaminants import with_listed
    from xlchain.formats.streams import STANDARD_STREAM

    paths = call.get(Input).csms
    refuse_terminal_input(*paths)
    tables = [read_results(path) for path in paths or [STANDARD_STREAM]]
    tables[0] = with_listed(tables[0], call.get(Input).contaminants)
    settings = _with_known_features(call.get(FdrSettings), {c for t in tables for c in t.columns})
    write_csms(assess(tables, settings), call.get(Output).output)


def _with_known_features(settings: FdrSettings, columns: set[str]) -> FdrSettings:
    """Only the tables tell whether `a,b` is one column or two, and how they spell it."""
    spelled = {name.lower(): name for name in sorted(columns)} | {name: name for name in columns}
    lists = ([text] if text in columns else text.split(",") for text in settings.features)
    names = (name.strip() for each in lists for name in each)
    known = tuple(spelled.get(name) or spelled.get(name.lower(), name) for name in names)
    return replace(settings, features=known)


def is_csm_table(call: Call, path: str) -> bool:
    from xlchain.exchange.reading import is_own_table

    return is_own_table(path)


TOOL = Tool(
    name="XLFDR",
    summary="Estimate the error of cross-links from their decoys",
    description="Give it the unfiltered CSM tables of all runs of an experiment. It joins them, "
    "adds q-values for CSMs, peptide pairs, residue pairs and protein pairs, and "
    "marks the accepted rows. Decoys and rejected rows stay in the table; XLExport "
    "leaves them out.",
    example="XLFDR run1.csms.tsv run2.csms.tsv --fdr 0.01 -o scored.tsv",
    groups={"input and output": (Input, Output), "error rate": (FdrSettings,)},
    run=run,
    updates=is_csm_table,
)
main = executable(TOOL)
