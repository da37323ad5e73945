"""The tools, run in this process so that the kernels load once."""

import csv
import json
from functools import cached_property
from pathlib import Path

from xlchain_tools import digest_xl, xl_fdr, xl_search_cleavable, xl_search_nc

TOOLS = {
    module.TOOL.name: module.main
    for module in (digest_xl, xl_search_nc, xl_search_cleavable, xl_fdr)
}


class Table:
    """A tool's output: `rows` of cells by column, and the `##` records by key."""

    def __init__(self, path):
        self.path = Path(path)

    @cached_property
    def rows(self):
        body = (line for line in self.path.read_text().splitlines() if not line.startswith("##"))
        return list(csv.DictReader(body, delimiter="\t", quoting=csv.QUOTE_NONE))

    def __fspath__(self):
        return str(self.path)

    def __str__(self):
        return str(self.path)

    def records(self, key):
        lines = (line.partition("=") for line in self.path.read_text().splitlines())
        return [json.loads(value) for name, _, value in lines if name == f"##{key}"]

    def accepted_links(self):
        return [
            row
            for row in self.rows
            if row["product"] == "crosslink"
            and float(row["q_csm"]) <= 0.01
            and "true" not in (row["decoy1"], row["decoy2"])
        ]


class Chain:
    """Writes each tool's output to a new file in one folder."""

    def __init__(self, folder):
        self.folder, self._count = folder, 0

    def path(self, name):
        self._count += 1
        return self.folder / f"{self._count}-{name}"

    def call(self, tool, *words, status=0):
        output = self.path(f"{tool}.tsv")
        assert TOOLS[tool]([*map(str, words), "-o", str(output), "--quiet"]) == status
        return None if status else Table(output)

    def digest(self, *words, **expected):
        return self.call("DigestXL", *words, **expected)

    def search(self, spectra, peptides, *words, cleavable=False, **expected):
        tool = "XLSearchCleavable" if cleavable else "XLSearchNC"
        return self.call(tool, spectra, "--peptides", peptides, *words, **expected)

    def fdr(self, *words):
        return self.call("XLFDR", *words)

    def inputs(self, run, *digest_words):
        """A simulated run's mzML and its peptide table. Own linkers come as a user's file."""
        linkers = []
        for each in run.settings.linkers:
            if each.name.startswith("own"):
                path = self.path("linker.toml")
                path.write_text(each.toml())
            linkers += ["--linker", path if each.name.startswith("own") else each.name]
        fasta = run.write_fasta(self.path("proteins.fasta"))
        return run.write_mzml(self.path("run.mzML")), self.digest(fasta, *linkers, *digest_words)

    def identify(self, run, *words, digest=(), cleavable=None):
        """A simulated run's CSM table, from the search that suits its linker."""
        if cleavable is None:
            cleavable = any(each.stubs for each in run.settings.linkers)
        return self.search(*self.inputs(run, *digest), *words, cleavable=cleavable)


def sequences_of(row):
    return sorted(row[name].replace("I", "L") for name in ("sequence1", "sequence2"))


def pair(one, other):
    return sequences_of({"sequence1": one, "sequence2": other})
