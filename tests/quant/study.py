"""A small experiment that a test writes ion by ion, and gives to XLQuant."""

import json
from collections import defaultdict

from tests.exchange.samples import DSS, row, unjudged
from tests.tools.results import rows_of
from xlchain import write_csms
from xlchain_tools.xl_quant import main

LINK = ("crosslink", ("MAGKLLER", 4), ("GGKHHR", 3))
OTHER_LINK = ("crosslink", ("DDKAGKFR", 3), ("SSKTPK", 3))


class Study:
    def __init__(self, folder, capsys):
        self.folder, self._capsys = folder, capsys
        self.csms, self.features = [], defaultdict(list)
        self.linker, self.said = DSS, ""

    def add(self, run, product, intensity, /, rt=500.0, identified=True, shift=0.0, **cells):
        """A feature, unless the intensity is None, and its CSM. `shift` is an adduct's mass."""
        csm = row(len(self.csms) + 1, *product, run=run, linker=self.linker)
        mz = float(csm["precursor_mz"]) + shift / 3
        if intensity:
            self.feature(run, mz, rt, intensity)
        if identified:
            own = {"rt": str(rt), "precursor_mz": str(mz), "accepted": "true"}
            self.csms.append(csm | own | cells)

    def feature(self, run, mz, rt, intensity, charge=3):
        times = {"rt": rt, "rt_start": rt - 10, "rt_end": rt + 10}
        self.features[run].append({"mz": mz, "charge": charge, "intensity": intensity} | times)

    def anchors(self, run, warp=lambda rt: rt):
        """Unidentified ions, the same in each run."""
        for number in range(40):
            self.feature(run, 1200 + 7.3 * number, warp(100.0 + 25 * number), 1e6, charge=2)

    def design(self, *lines):
        (self.folder / "design.csv").write_text("\n".join(lines) + "\n")
        return ["--design", self.folder / "design.csv"]

    def quantify(self, *words, status=0):
        """Gives the table's rows, and keeps the messages in `said`."""
        scored, output = self.folder / "scored.tsv", self.folder / "quantities"
        runs = sorted({csm["run"] for csm in self.csms})
        write_csms(unjudged(self.csms, (self.linker,), runs), scored)
        words = [scored, *words, "-o", output]
        for run, features in self.features.items():
            words += ["--features", self.folder / f"{run}.json"]
            words[-1].write_text(json.dumps({"run": run, "features": features}))
        assert main(list(map(str, words))) == status
        self.said = self._capsys.readouterr().err
        return None if status or "json" in words else rows_of(output)


def values(found, *samples):
    return [(found[f"intensity_{name}"], found[f"status_{name}"]) for name in samples]
