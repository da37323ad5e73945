"""Reported against true error, through the whole chain: python -m benchmarks.fdr_calibration

Prints the figures of docs/fdr.md and redraws its plot. Real data is used where it is found.
"""

import argparse
import csv
import os
import sys
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.fdr_plot import Curves, draw
from simulator import Settings, simulate
from simulator.truth import Judge
from xlchain.chemistry.masses import leucine_form
from xlchain.confidence.settings import LEVELS, q_column
from xlchain.exchange.reading import read_results
from xlchain.formats.tables.links import BETWEEN, SELF, link_of
from xlchain_tools import digest_xl, xl_fdr, xl_search_cleavable, xl_search_nc

_TOOLS = {each.TOOL.name: each for each in (digest_xl, xl_fdr, xl_search_cleavable, xl_search_nc)}
ROOT = Path(__file__).parent.parent
REFERENCE = Path(os.environ.get("XLCHAIN_REFERENCE", ROOT.parent / "shared")) / "data"
FDRS = (0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1)
SHOWN_FDRS = (0.01, 0.05)
FIRST_SEED = 301
"""XLFDR was developed on lower ones."""
_SMALL_RUNS_PER_SEED = 4
ENTRAPMENT = "PYRFU"
_LARGE = {"proteins": 40, "entrapment": 60, "spectra": 2500}
_UNEXPECTED = (("DE", "CH2", 0.05), ("NQ", "OH-1N-1", 0.03), ("E", "C3H4O2", 0.05))
"""A methyl, deamidation, and one that the second look does not know."""
SCENARIOS: dict[str, dict[str, Any]] = {
    "DSS": _LARGE,
    "DSS, 30% missing": _LARGE | {"missing": 0.3},
    "DSS, unexpected chemistry": _LARGE | {"side_reactions": 0.1, "modifications": _UNEXPECTED},
    "DSS, small": {"proteins": 8, "entrapment": 24, "spectra": 500},
    "DSSO, 30% missing": _LARGE | {"linker": "DSSO", "missing": 0.3},
}
_ENRICHED = {
    "linear": 0.3,
    "monolink": 0.15,
    "looplink": 0.03,
    "crosslink": 0.5,
    "noncovalent": 0.02,
}

Row = dict[str, str]
Tallies = dict[tuple[str, str], np.ndarray]
Truth = Callable[[Row], tuple[bool, ...]]
"""Whether a row is right, at each level that is known."""


def run_tool(tool: str, *words: object) -> None:
    """In this process, so that the kernels load once."""
    if _TOOLS[tool].main([*map(str, words), "--quiet"]):
        sys.exit(f"{tool} failed")


def searched(case: dict[str, Any], root: Path, folder: Path) -> list[Path]:
    """The case's CSM tables. Those that the folder already has are not made again."""
    tables = [folder / f"csms{number}.tsv" for number in range(len(case["spectra"]))]
    if not all(table.exists() for table in tables):
        peptides, fasta = folder / "peptides.tsv", (root / name for name in case["fasta"])
        run_tool(
            "DigestXL", *fasta, "--linker", case["linker"], *case.get("digest", ()), "-o", peptides
        )
        for spectra, table in zip(case["spectra"], tables, strict=True):
            options = ("--peptides", peptides, "--threads", 1, *case.get("options", ()))
            run_tool(case["tool"], root / spectra, *options, "-o", table)
    return tables


def tally(tables: list[Path], truth: Truth, folder: Path, ranking: str) -> Tallies:
    """For each class and level: the targets that pass each of FDRS, and the wrong ones of those."""
    run_tool("XLFDR", *tables, "--ranking", ranking, "-o", folder / "scored.tsv")
    items: dict[tuple[str, str], dict[object, tuple[float, bool]]] = defaultdict(dict)
    for number, row in enumerate(read_results(folder / "scored.tsv").rows()):
        link = link_of(row)
        if row["product"] != "crosslink" or link.decoys:
            continue
        keys = (number, link.peptide_pair, link.residue_pair, link.protein_pair)
        for level, key, right in zip(LEVELS, keys, truth(row), strict=False):
            if level == "protein-pair" and not link.names_proteins:
                continue
            known = items[link.link_class, level]
            known[key] = (float(row[q_column(level)]), right or known.get(key, (1, False))[1])
    tallies = {}
    for group, known in items.items():
        q, right = np.array(list(known.values())).T
        passes = np.less_equal.outer(q, FDRS)
        tallies[group] = np.array([passes.sum(axis=0), passes[right == 0].sum(axis=0)])
    return tallies


def simulated_tally(scenario: str, seed: int, folder: Path, ranking: str) -> Tallies:
    settings = Settings(seed=seed, ms1=False, products=_ENRICHED, **SCENARIOS[scenario])
    spectra, fasta, known = (folder / name for name in ("run.mgf", "db.fasta", "truth.tsv"))
    if not (folder / "csms0.tsv").exists():
        run = simulate(settings)
        run.write_mgf(spectra), run.write_fasta(fasta), run.write_truth(known)
    tool = "XLSearchCleavable" if settings.linkers[0].stubs else "XLSearchNC"
    case = {"tool": tool, "linker": settings.linker, "spectra": [spectra], "fasta": [fasta]}
    judge = Judge.from_tsv(known)

    def truth(row: Row) -> tuple[bool, ...]:
        verdict = judge(row)
        return verdict.peptides, verdict.peptides, verdict.residue_pair, verdict.protein_pair

    counts = tally(searched(case, folder, folder), truth, folder, ranking)
    spectra.unlink(missing_ok=True)
    return counts


def real_truth(case: dict[str, Any]) -> Truth:
    """Only some wrong matches can be told, and never a wrong site."""
    groups = defaultdict(set)
    if case["truth"] == "groups":
        with (REFERENCE / case["groups"]).open() as stream:
            for entry in csv.DictReader(stream, delimiter="\t"):
                groups[leucine_form(entry["peptide"])].add(entry["group"])

    def truth(row: Row) -> tuple[bool, ...]:
        a, b = (groups[leucine_form(row[f"sequence{side}"])] for side in "12")
        names = (row[f"proteins{side}"].split(";") for side in "12")
        trapped = any(all(ENTRAPMENT in name for name in each) for each in names)
        right = {"groups": bool(a & b), "entrapment": not trapped, "no-links": False}
        return (right[case["truth"]],) * LEVELS.index("protein-pair")

    return truth


def real_tallies(work: Path, ranking: str) -> Iterator[tuple[str, dict[str, np.ndarray]]]:
    """Self and between links added up, by level."""
    if not REFERENCE.is_dir():
        return
    cases = tomllib.loads((REFERENCE / "cases.toml").read_text())
    kojak = REFERENCE / "library-dss" / "reference" / "kojak_R1_as_csms.tsv"
    for name, case in (
        cases | {"Kojak's library run": cases["library"] | {"tables": [kojak]}}
    ).items():
        if case["truth"] in ("decoys", "answers") or "linker" not in case:
            continue
        folder = _folder(work, name)
        tables = case.get("tables") or searched(case, REFERENCE, folder)
        levels: dict[str, np.ndarray] = defaultdict(lambda: np.zeros((2, len(FDRS)), int))
        for (_, level), counts in tally(tables, real_truth(case), folder, ranking).items():
            levels[level] += counts
        yield name, levels


def _folder(work: Path, name: str) -> Path:
    folder = work / "".join(filter(str.isalnum, name))
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def measure_simulated(
    work: Path, seeds: int, scenarios: list[str], ranking: str
) -> dict[str, Curves]:
    """The true error is the mean over runs; a run in which nothing passes counts as 0."""
    shown, nothing = [FDRS.index(fdr) for fdr in SHOWN_FDRS], np.zeros((2, len(FDRS)))
    curves: dict[str, Curves] = {SELF: defaultdict(dict), BETWEEN: defaultdict(dict)}
    print(f"True error in % ± standard error (mean links a run), {seeds} simulated runs each")
    _print_row("Sample", "Class", "Reported", *LEVELS)
    for scenario in scenarios:
        count = seeds * (_SMALL_RUNS_PER_SEED if "small" in scenario else 1)
        runs = [
            simulated_tally(scenario, seed, _folder(work, f"{scenario} seed {seed}"), ranking)
            for seed in range(FIRST_SEED, FIRST_SEED + count)
        ]
        for link_class, of_class in curves.items():
            cells = []
            for level in LEVELS:
                passed, wrong = np.stack([run.get((link_class, level), nothing) for run in runs], 1)
                errors = 100 * wrong / np.maximum(passed, 1)
                of_class[level][scenario] = errors.mean(axis=0)
                spread = errors.std(axis=0, ddof=1) / np.sqrt(count)
                columns = zip(errors.mean(axis=0), spread, passed.mean(axis=0), strict=True)
                cells.append([f"{e:.1f} ± {s:.1f} ({n:.0f})" for e, s, n in columns])
            for at in shown:
                _print_row(scenario, link_class, f"{FDRS[at]:.0%}", *(each[at] for each in cells))
    return {f"simulated, {link_class}": each for link_class, each in curves.items()}


def measure_real(work: Path, ranking: str) -> dict[str, Curves]:
    curves: Curves = defaultdict(dict)
    print("Known to be wrong / passed, real spectra")
    _print_row("Case", *(f"{level}, {fdr:.0%}" for fdr in SHOWN_FDRS for level in LEVELS[::2]))
    for name, levels in real_tallies(work, ranking):
        shown = (levels[level][:, FDRS.index(fdr)] for fdr in SHOWN_FDRS for level in LEVELS[::2])
        _print_row(name, *(f"{wrong} / {passed}" for passed, wrong in shown))
        for level, (passed, wrong) in levels.items():
            if (passed > wrong).any():
                curves[level][name] = 100 * wrong / np.maximum(passed, 1)
    return {"real, known to be wrong": curves} if curves else {}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=8, help="runs of each simulated sample")
    parser.add_argument("--scenario", action="append", choices=SCENARIOS, help="only this one")
    parser.add_argument("--ranking", default="auto", help="XLFDR's --ranking")
    parser.add_argument("--keep", type=Path, help="keep the searches here, and use them again")
    parser.add_argument("--plot", type=Path, default=ROOT / "docs" / "images" / "fdr.svg")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = args.keep or Path(scratch)
        rows = measure_simulated(work, args.seeds, args.scenario or list(SCENARIOS), args.ranking)
        draw(100 * np.array(FDRS), rows | measure_real(work, args.ranking), args.plot)


if __name__ == "__main__":
    main()
