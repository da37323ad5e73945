"""What the fragment model gains on spectra that it was not fitted on: python -m fitting.gain

Each set is searched with a model that was fitted on all the others, and with --ranking andromeda.
Both run without the second look. A cell has the cross-links + other matches that pass 1%,
less any in the Pyrococcus proteins that are added to each FASTA.
"""

import argparse
import functools
import tempfile
from collections import Counter
from pathlib import Path

from fitting.examples import Ions, SearchedSet, random_peptides
from fitting.fragment_model import fit_all, write_weights
from fitting.sets import PYROCOCCUS, SETS, SpectrumSet
from xlchain.exchange.reading import read_results
from xlchain.search.ranking import fragment_model
from xlchain_tools import digest_xl, xl_fdr, xl_search_cleavable, xl_search_nc

_WIDE = ("--precursor-tolerance", "2Da", "--isotope-errors", "0")
_LARGEST_FOR_WIDE = 20_000_000
"""Bytes of the peptide table."""
_FDR, _ENTRAPMENT = 0.01, "PYRFU"


def passing(spectra: SpectrumSet, folder: Path, *words: str) -> str:
    tool = xl_search_cleavable if "Cleavable" in spectra.tool else xl_search_nc
    tables = [str(folder / f"{number}.tsv") for number in range(len(spectra.files))]
    usual = ["--peptides", str(folder / "peptides.tsv"), "--no-second-look", "--threads", "1"]
    own = dict(zip(spectra.search[::2], spectra.search[1::2], strict=True))
    own |= dict(zip(words[::2], words[1::2], strict=True))
    options = [word for pair in own.items() for word in pair]
    for path, table in zip(spectra.files, tables, strict=True):
        if tool.main([str(path), *usual, *options, "-o", table, "--quiet"]):
            raise SystemExit(f"cannot search {path}")
    xl_fdr.main([*tables, "-o", str(folder / "scored.tsv"), "--quiet"])
    counts = Counter(
        row["product"] == "crosslink"
        for row in read_results(folder / "scored.tsv").rows()
        if float(row["q_csm"]) <= _FDR and "true" not in (row["decoy1"], row["decoy2"])
        if _ENTRAPMENT not in row["proteins1"] + row["proteins2"]
    )
    return f"{counts[True]} + {counts[False]}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SET", help="default: all")
    parser.add_argument("--keep", type=Path, help="keep the models here, and use them again")
    args = parser.parse_args()
    print("| Set | Model | Andromeda | Model, 2 Da | Andromeda, 2 Da |", flush=True)
    weights = fragment_model.fitted_weights()

    @functools.cache
    def ions() -> dict[str, Ions]:
        others = random_peptides()
        return {each.name: SearchedSet(each).ions(weights, others) for each in SETS}

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for each in (each for each in SETS if not args.names or each.name in args.names):
            model = (args.keep or folder) / f"without-{each.name}.tsv"
            rest = [] if model.exists() else [v for k, v in ions().items() if k != each.name]
            fragment_model.WEIGHTS_FILE = model
            fragment_model.fitted_weights.cache_clear()
            if rest:
                write_weights(fit_all(rest), {})
            # One protein has too few decoys to hold either ranking to 1%.
            wider = each._replace(fasta=tuple(dict.fromkeys([*each.fasta, PYROCOCCUS])))
            digest_xl.main([*wider.digest_words, "-o", str(folder / "peptides.tsv"), "--quiet"])
            is_small = (folder / "peptides.tsv").stat().st_size < _LARGEST_FOR_WIDE
            cells = [
                passing(each, folder, "--ranking", ranking, *wide) if is_small or not wide else ""
                for wide in ((), _WIDE)
                for ranking in ("evidence", "andromeda")
            ]
            print("|", " | ".join([each.name, *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
