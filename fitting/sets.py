"""The public spectra that the fragment model is fitted on, and how each set is searched."""

import os
from pathlib import Path
from typing import NamedTuple

DATA = Path(os.environ.get("XLCHAIN_REFERENCE", "../shared")) / "data"
_TIGHT = ("--precursor-tolerance", "5ppm", "--fragment-tolerance", "10ppm")
PYROCOCCUS = "fasta/pyrococcus_127.fasta"
_MITOCHONDRIA = "fasta/human_mitochondria.fasta"


class SpectrumSet(NamedTuple):
    name: str
    spectra: str
    """A pattern of file names."""
    fasta: tuple[str, ...]
    linker: str
    digest: tuple[str, ...] = ()
    search: tuple[str, ...] = ()

    @property
    def tool(self) -> str:
        return "XLSearchCleavable" if self.linker in ("DSSO", "DSBU") else "XLSearchNC"

    @property
    def files(self) -> list[Path]:
        return sorted(DATA.glob(self.spectra))

    @property
    def digest_words(self) -> list[str]:
        return [*(str(DATA / name) for name in self.fasta), "--linker", self.linker, *self.digest]


SETS = (
    SpectrumSet("library-dss", "library-dss/R?.mgf", ("library-dss/Cas9_plus10.fasta",), "DSS"),
    SpectrumSet("bsa-dss", "bsa-dss/*.mgf", ("fasta/bsa.fasta", PYROCOCCUS), "DSS"),
    SpectrumSet("bsa-dsso", "bsa-dsso/*.mgf", ("fasta/bsa.fasta", PYROCOCCUS), "DSSO"),
    SpectrumSet(
        "ecoli-bs3", "ecoli-bs3/ecoli_bs3.mgf", ("fasta/ecoli_1827.fasta",), "BS3", (), _TIGHT
    ),
    SpectrumSet("hsa-sda", "hsa-sda/*.mgf", ("fasta/hsa.fasta",), "SDA", (), _TIGHT),
    SpectrumSet("ribosome-dsso", "ribosome-dsso/*.mzML", ("fasta/ribosome.fasta",), "DSSO"),
    SpectrumSet(
        *("imp1-dsbu", "imp1-dsbu/*.mgf", ("imp1-dsbu/imp1.fasta",), "DSBU"),
        ("--enzyme", "trypsin+chymotrypsin", "--missed-cleavages", "4"),
    ),
    SpectrumSet("mito-dsso", "mito-dsso/*.mgf", (_MITOCHONDRIA,), "DSSO"),
    SpectrumSet("linear-only", "linear-only/*", (_MITOCHONDRIA,), "DSS"),
    SpectrumSet("gapdh-dsso-ms3", "gapdh-dsso-ms3/*.gz", ("fasta/gapdh.fasta",), "DSSO"),
    SpectrumSet(
        *("proteasome-silac", "proteasome-silac/*.mzML", ("proteasome-silac/proteasome.fasta",)),
        *("DSSO", ("--variable-mod", "Label:13C(6)15N(2) (K)")),
    ),
    SpectrumSet("single-precursors", "single-precursors/*_cid_*", ("fasta/bsa.fasta",), "DSSO"),
    SpectrumSet("linear-lcms", "linear-lcms/BSA?.mzML.gz", ("fasta/bsa.fasta", PYROCOCCUS), "DSS"),
    SpectrumSet(
        "labelled-dss", "labelled-dss/*.mzML.gz", ("labelled-dss/proteins.fasta",), "DSS-d0/d12"
    ),
    SpectrumSet("timstof", "timstof/*.gz", (_MITOCHONDRIA,), "DSS"),
)
RANDOM_PEPTIDES = SpectrumSet("pyrococcus", "", ("fasta/pyrococcus.fasta",), "DSS")
