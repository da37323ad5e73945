"""Simulated cross-linking runs with known truth, for tests and benchmarks.

    run = simulate(Settings(seed=1, linker="DSSO", spectra=500))
    run.write_mzml("run.mzML")
    run.write_fasta("proteins.fasta")
    run.judge(csm_row).sites

It imports nothing from xlchain and has its own masses, so that a fault there cannot cancel out.
"""

from simulator.linkers import LINKERS, Linker
from simulator.run import Run, simulate
from simulator.settings import Settings
from simulator.truth import AnalyteTruth, Judge, SpectrumTruth, Verdict

__all__ = [
    "LINKERS",
    "AnalyteTruth",
    "Judge",
    "Linker",
    "Run",
    "Settings",
    "SpectrumTruth",
    "Verdict",
    "simulate",
]
