"""Which linker XLSurvey names, given only spectra and a FASTA.

Usage: python -m benchmarks.survey_accuracy {real,simulated} [NAME ...] [--hidden] [--keep FOLDER]

`real` surveys each public set of the reference folder. `simulated` surveys a run of each linker
that the simulator knows and of some that are not built in, with links in 5% of the spectra.
With --hidden the survey is not told of the linker that was used, and must work out its bridge.
"""

import argparse
import logging
import os
import tempfile
import time
from pathlib import Path
from unittest import mock

from simulator import LINKERS, Linker, Settings, simulate
from xlchain.chemistry.linkers import builtin_linkers
from xlchain.formats.survey_file import LINKER, WARNING, write_survey
from xlchain.survey.run import SurveyInputs, survey_runs
from xlchain.survey.settings import SampleSettings

DATA = Path(os.environ.get("XLCHAIN_REFERENCE", Path(__file__).parents[2] / "shared")) / "data"
BSA, MITOCHONDRIA = "fasta/bsa.fasta", "fasta/human_mitochondria.fasta"
TRAP = "fasta/pyrococcus_127.fasta"
REAL = {  # the linker that was used, a pattern for the spectra, and the proteins
    "library-dss": ("DSS", "R?.mgf", "library-dss/Cas9_plus10.fasta"),
    "bsa-dss": ("DSS", "*.mgf", BSA, TRAP),
    "bsa-dsso": ("DSSO", "*.mgf", BSA, TRAP),
    "ecoli-bs3": ("BS3", "ecoli_bs3.mgf", "fasta/ecoli_1827.fasta"),
    "imp1-dsbu": ("DSBU", "*.mgf", "imp1-dsbu/imp1.fasta", TRAP),
    "hsa-sda": ("SDA", "*.mgf", "fasta/hsa.fasta", TRAP),
    "labelled-dss": ("DSS-d0/d12", "*.mzML.gz", "labelled-dss/proteins.fasta"),
    "gapdh-dsso-ms3": ("DSSO", "*.mzML.gz", "fasta/gapdh.fasta", TRAP),
    "ribosome-dsso": ("DSSO", "*.mzML", "fasta/ribosome.fasta"),
    "proteasome-silac": ("DSSO", "*.mzML", "proteasome-silac/proteasome.fasta", TRAP),
    "mito-dsso": ("DSSO", "*.mgf", MITOCHONDRIA),
    "ecoli-dsso": ("DSSO", "*.mzML", "fasta/ecoli_k12.fasta"),
    "linear-only": ("none", "*", MITOCHONDRIA),
    "linear-lcms": ("none", "BSA?.mzML.gz", BSA, TRAP),
    "linear-tmt": ("none", "*.mzML", "linear-tmt/mouseTmt.fasta", "linear-tmt/MUS_snip.fasta"),
    "timstof": ("none", "*.mzML.gz", MITOCHONDRIA),
}
NOT_BUILT_IN = (
    Linker("EGS", "C10H10O6"),
    Linker("BMOE", "C10H8N2O4", ("C",), monolinks={"water": "H2O"}),
    Linker("GMBS", "C8H7NO3", sites_b=("C",), monolinks={"water": "H2O"}),
    Linker("DSP", "C6H6O2S2", stubs={"alkene": "C3H2O", "persulfide": "C3H4OS2"}),
    Linker("BS2G-d0/d4", "C5H4O2", heavy_formula="C5D4O2"),
)
SIMULATED = {each.name: each for each in (*LINKERS.values(), *NOT_BUILT_IN)}
UNENRICHED = {"linear": 0.84, "monolink": 0.09, "looplink": 0.02, "crosslink": 0.05}


def real_set(name, _):
    linker, pattern, *fasta = REAL[name]
    spectra = sorted((DATA / name).glob(pattern))
    return linker, SurveyInputs(spectra, [DATA / each for each in fasta])


def simulated_set(name, scratch):
    settings = Settings(linker=SIMULATED[name], spectra=800, ms1=False, products=UNENRICHED)
    run = simulate(settings)
    spectra, fasta = run.write_mgf(scratch / "run.mgf"), run.write_fasta(scratch / "db.fasta")
    return name, SurveyInputs([spectra], [fasta])


def hidden(name):
    """Takes every linker with this one's bridge, light or heavy, out of the survey's list."""
    every = builtin_linkers()
    used = [each for each in every if each.name == name]
    masses = {round(each.mass + shift, 2) for each in used for shift in (0, each.label_shift)}
    others = tuple(each for each in every if round(each.mass, 2) not in masses)
    return mock.patch("xlchain.survey.linker.candidates.builtin_linkers", lambda: others)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("real", "simulated"))
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--hidden", action="store_true")
    parser.add_argument("--keep", type=Path, help="write each survey's file to this folder")
    args = parser.parse_intermixed_args()
    if args.part == "real" and not DATA.is_dir():
        print("no reference folder with real data; set XLCHAIN_REFERENCE. Skipped.")
        return
    logging.disable(logging.WARNING)
    sets, make = (REAL, real_set) if args.part == "real" else (SIMULATED, simulated_set)
    for name in args.names or sets:
        with tempfile.TemporaryDirectory() as scratch:
            used, inputs = make(name, Path(scratch))
            start = time.process_time()
            with hidden(used if args.hidden else None):
                survey = survey_runs(inputs, {}, SampleSettings(), threads=1)
        found = next(each.verdict for each in survey.findings if each.topic == LINKER)
        print(f"{name}: used {used}; found {found}; {time.process_time() - start:.0f} CPU s")
        print("".join(f"    {each}\n" for each in survey.texts(WARNING)), end="", flush=True)
        if args.keep:
            args.keep.mkdir(parents=True, exist_ok=True)
            with (args.keep / f"{name.replace('/', '_')}.toml").open("wb") as stream:
                write_survey(stream, survey)


if __name__ == "__main__":
    main()
