"""The manual's picture of the report, from a simulated run: python -m benchmarks.report_picture"""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image

from simulator import Settings, simulate
from tests.report.browser import LAPTOP, Browser

PICTURE = Path("docs/images/report.png")
WIDTH, COLOURS = 1240, 256
SAMPLE = Settings(proteins=7, folded=2, interactions=14, between=0.45, spectra=1100, ms1=False)


def report_of(run, folder):
    command = ["XLPipeline", run.write_mzml(folder / "run.mzML"), "--linker", "DSS", "--no-survey"]
    command += ["--fasta", run.write_fasta(folder / "proteins.fasta"), "--title", "A simulated run"]
    command += ["--structure", run.write_pdb(folder / "model.pdb"), "-o", folder / "results"]
    subprocess.run([*command, "--quiet"], check=True)
    return (folder / "results/report.html").read_text("utf-8")


def main():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        page = report_of(simulate(SAMPLE), Path(name))
        with Browser(Path(name)) as tab:
            tab.send("Emulation.setScrollbarsHidden", hidden=True)
            size = {"width": WIDTH, "height": 2000}
            tab.send("Emulation.setDeviceMetricsOverride", **LAPTOP | size)
            tab.open(page)
            tab.click("#network text", "SIM1")
            tab.ask("all('details').forEach((each) => each.open = false)")
            bottom = tab.ask("document.getElementById('trace').getBoundingClientRect().bottom")
            tab.screenshot(PICTURE)
    picture = Image.open(PICTURE).convert("RGB").crop((0, 0, WIDTH, int(bottom) + 10))
    picture.quantize(COLOURS, Image.Quantize.MEDIANCUT).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
