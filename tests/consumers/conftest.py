"""Ordinary experiments, searched and exported, and what each consumer makes of the files."""

import functools
import gzip
import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

import xlchain as xl
from simulator import Settings, simulate
from tests.consumers.experiments import EXPERIMENTS
from tests.exchange.mzid.test_writer import SPECTRUM
from tests.exchange.samples import FASTA, judged, rows, second_look_rows

ENDINGS = {
    **{"mzid": ".mzid", "xiview": ".csv", "xifdr": ".xifdr.csv"},
    **{"maxlynx": ".txt", "xquest": ".xquest.xml"},
}


class Result(NamedTuple):
    table: xl.CsmTable
    spectra: Path
    fasta: Path

    def export(self, name):
        path = self.spectra.parent / f"result{ENDINGS[name]}"
        settings = xl.ExportSettings(format=name, spectra=self.spectra, fasta=self.fasta)
        xl.export_results(self.table, path, settings)
        if name == "xiview" and self.spectra.suffix == ".gz":  # as the export's warning asks
            self.spectra.with_suffix("").write_bytes(gzip.decompress(self.spectra.read_bytes()))
        return str(path)


def searched(folder, spectra, fasta, linker, digest=None, features=False):
    peptides, csms = folder / "peptides.tsv", folder / "csms.tsv"
    xl.digest_fasta(
        fasta, peptides, xl.LinkerSettings(linker=linker), xl.DigestSettings(**digest or {})
    )
    found = None
    if features:
        found = folder / "features.json"
        labels = xl.LabelSettings(linker=linker)
        xl.write_features(xl.find_features(spectra, labels=labels), found)
    cleavage = xl.CleavageSettings() if linker in ("DSSO", "DSBU") else None
    xl.search_spectra(spectra, peptides, csms, xl.SearchSettings(cleavage=cleavage), features=found)
    return Result(xl.assess([xl.read_results(csms)], xl.FdrSettings(fdr=0.05)), spectra, fasta)


def made_up(folder):
    made = [each for each in rows() if each["run"] == "a" and each["scan"] != "9"]
    made += [each | {"scan": str(20 + int(each["scan"]))} for each in second_look_rows()]
    for place, each in enumerate(made):
        each |= {"spectrum_id": f"a.{each['scan']}.{each['scan']}.3", "spectrum_index": str(place)}
    (folder / "a.mgf").write_text("".join(SPECTRUM.format(**each) for each in made))
    (folder / "a.fasta").write_text(FASTA)
    table = judged(made, runs=())
    return Result(table, folder / "a.mgf", folder / "a.fasta")


@pytest.fixture(scope="session")
def results(reference, tmp_path_factory):
    """By the experiment's name. Consumers want the spectra and the FASTA beside the result."""
    found = {}
    for name, about in EXPERIMENTS.items():
        folder = tmp_path_factory.mktemp("experiment")
        if about is None:
            found[name] = made_up(folder)
        elif "simulated" in about:
            run = simulate(Settings.clean(seed=1, spectra=30, linker="DSS", **about["simulated"]))
            files = run.write_mzml(folder / "run.mzML"), run.write_fasta(folder / "run.fasta")
            found[name] = searched(folder, *files, "DSS", about["digest"])
        else:
            spectra, fasta, *rest = about["real"]
            files = (Path(shutil.copy(reference / "data" / f, folder)) for f in (spectra, fasta))
            found[name] = searched(folder, *files, *rest)
    return found


@pytest.fixture(scope="session")
def consume(tmp_path_factory):
    """Each file's matches, or the text of the consumer's error."""

    def held(consumer, paths):
        answer = tmp_path_factory.mktemp("answer") / "held.json"
        script = Path(__file__).with_name("holdings.py")
        subprocess.run(
            [os.environ["XLCHAIN_CONSUMERS"], script, consumer, answer, *paths], check=True
        )
        return list(json.loads(answer.read_text()).values())

    return held


@pytest.fixture(scope="session")
def held(results, consume):
    """The consumers start slowly, so each gets all experiments at once."""

    @functools.cache
    def of_all(consumer, form):
        paths = [result.export(form) for result in results.values()]
        return dict(zip(results, consume(consumer, paths), strict=True))

    def of_one(consumer, form, name):
        found = of_all(consumer, form)[name]
        assert isinstance(found, list), found
        return found

    return of_one
