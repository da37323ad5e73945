"""Writes the small runs that XLCompile takes through the tools: python -m simulator.examples."""

import gzip
from pathlib import Path

from simulator import Settings, simulate

FOLDER = Path(__file__).parent.parent / "tools" / "xlchain_tools" / "data"


def _compress(path: Path) -> None:
    path.with_name(f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
    path.unlink()


def write_examples() -> None:
    small = {"proteins": 1, "protein_length": 120, "folded": 1, "products": {"crosslink": 1}}
    small |= {"gradient_seconds": 30, "peak_seconds": 6, "ms1_noise_peaks": 2, "noise_peaks": 5}
    small |= {"peptide_length": 30, "faint": 1.0}  # so that traces have gaps to close
    for name, spectra in (("pasef", 1), ("profile", 5)):
        run = simulate(Settings.clean(name=name, spectra=spectra, **small, **{name: True}))
        _compress(run.write_mzml(FOLDER / f"{name}.mzML"))
    run.write_fasta(FOLDER / "proteins.fasta")
    _compress(run.write_pdb(FOLDER / "structure.pdb"))


if __name__ == "__main__":
    write_examples()
