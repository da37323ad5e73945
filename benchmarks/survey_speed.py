"""What XLSurvey costs: beside the search of 100,000 spectra, and with a human-sized FASTA.

Usage: python -m benchmarks.survey_speed [long] [large]

Real spectra are repeated to make the long run. Each figure is a whole process on one thread.
"""

import tempfile
from pathlib import Path

from benchmarks.measuring import chosen_parts, measure
from benchmarks.search_speed import BSA_DSS, BSA_DSSO, DATA, DATABASES, ECOLI, Bench
from xlchain.formats.survey_file import LINKER, read_survey

LONG_RUN = 100_000


def survey(spectra, proteins, scratch):
    fasta = [f"--fasta={DATA / 'fasta' / name}" for name in DATABASES[proteins]]
    settings = scratch / "settings.toml"
    cost = measure("XLSurvey", spectra, *fasta, "--threads", 1, "--quiet", "-o", settings)
    linker = next(each.verdict for each in read_survey(settings).findings if each.topic == LINKER)
    print(
        f"XLSurvey, {spectra.name}, {proteins} proteins: {cost.cpu:.1f} CPU s, "
        f"{cost.gigabytes:.2f} GB; linker: {linker}",
        flush=True,
    )
    return cost


def long(scratch):
    """A small FASTA makes the fastest search, and so the survey's largest share."""
    bench = Bench(scratch)
    surveying = survey(bench.spectra(BSA_DSS, LONG_RUN), 128, scratch)
    print(f"    {surveying.cpu / bench.search(BSA_DSS, 128, LONG_RUN).cpu:.0%} of the search")


def large(scratch):
    """The BSA spectra are the worst case: their protein is missing, so all is tried."""
    for name in (ECOLI, BSA_DSSO):
        survey(DATA / f"{name}.mgf", 21084, scratch)


def main():
    parts = {"long": long, "large": large}
    chosen = chosen_parts(__doc__, parts)
    if not DATA.is_dir():
        print("no reference folder with real data; set XLCHAIN_REFERENCE. Skipped.")
        return
    with tempfile.TemporaryDirectory() as scratch:
        warm_up = DATA / f"{BSA_DSSO}.mgf", f"--fasta={DATA / 'fasta/bsa.fasta'}"
        measure("XLSurvey", *warm_up, "--sample-size", 50, "--quiet")
        for part in chosen:
            parts[part](Path(scratch))


if __name__ == "__main__":
    main()
