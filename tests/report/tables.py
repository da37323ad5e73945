"""CSM tables made from the simulator's truth, and ways to look into a report."""

import base64
import io
import itertools
import json
import zlib

from lxml import html

from simulator import Settings, simulate
from xlchain.chemistry.linkers import find_linker
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import Metadata, encode_list
from xlchain.report.page import write_report
from xlchain.report.settings import ReportSettings

SAME_COLUMNS = (
    *("spectrum_id", "scan", "charge", "precursor_mz", "product", "linker", "label", "ccs"),
    *("sequence1", "sequence2", "site1", "site2"),
    *("proteins1", "proteins2", "positions1", "positions2"),
)


def proforma(sequence, extras, linker, heavy):
    monolinks = {each.name: each.mass + heavy * linker.label_shift for each in linker.monolinks}
    tags = {at: "[Carbamidomethyl]" for at, letter in enumerate(sequence, 1) if letter == "C"}
    for at, _, name in (extra.partition(":") for extra in extras.split(";") if extra):
        if name != "loop":
            tags[int(at)] = "[Oxidation]" if name == "oxidation" else f"[{monolinks[name]:+.6f}]"
    return "".join(letter + tags.get(at, "") for at, letter in enumerate(sequence, 1))


def true_rows(run, name="simulated"):
    """A row for each precursor, as a perfect search and XLFDR would write it."""
    rows = []
    ordered = sorted(run.truth, key=lambda truth: truth.precursor)
    for _, (first, *others) in itertools.groupby(ordered, lambda truth: truth.precursor):
        linker, heavy = find_linker(first.linker or "DSS"), first.label == "heavy"
        cells = {column: str(getattr(first, column) or "") for column in SAME_COLUMNS}
        cells |= {
            "run": name,
            "other_spectra": encode_list(other.spectrum_id for other in others),
            "peptide1": proforma(first.sequence1, first.extras1, linker, heavy),
            "peptide2": proforma(first.sequence2, first.extras2, linker, heavy),
            "decoy1": "false",
            "decoy2": "false" if first.sequence2 else "",
            "score": f"{first.signal:.3f}",
            "accepted": "true",
        }
        rows.append(cells)
    return rows


def table_of(rows, linker="DSS", **records):
    metadata = Metadata((("linker", find_linker(linker).definition), *records.items()))
    return CsmTable.from_rows("table", metadata, rows)


def simulated(folder, linker="DSS", **changes):
    """The true rows of a clean run, and its spectra file."""
    settings = {"seed": 1, "spectra": 30, "ms1": False, "linker": linker} | changes
    run = simulate(Settings.clean(**settings))
    return true_rows(run), run.write_mzml(folder / f"{settings['seed']}.dat")


def crosslink(position1=10, position2=40, **cells):
    return {
        **{"run": "a", "spectrum_id": f"{position1}-{position2}", "product": "crosslink"},
        **{"sequence1": "AAKPEPTIDER", "site1": "3", "sequence2": "GKAAR", "site2": "2"},
        **{"proteins1": "P1", "positions1": str(position1), "decoy1": "false"},
        **{"proteins2": "P1", "positions2": str(position2), "decoy2": "false"},
        **{"score": "5", "accepted": "true"},
    } | cells


def report(table, spectra=(), proteins=(), include_all=False, **settings):
    stream = io.BytesIO()
    write_report(stream, table, spectra, proteins, ReportSettings(**settings), include_all)
    return stream.getvalue().decode()


def unpacked(text):
    return text[0] if isinstance(text, list) else zlib.decompress(base64.b64decode(text)).decode()


def embedded(page):
    """The page's data, unpacked and with its columns split."""
    text = html.fromstring(page).get_element_by_id("data").text
    data = json.loads(text.removeprefix("<!--").removesuffix("-->"))
    return json.loads(unpacked(data["overview"])) | {
        "columns": {name: unpacked(cells).split("\t") for name, cells in data["columns"] if cells},
        "matches": {row: json.loads(unpacked(each)) for row, each in data["matches"].items()},
    }


def static(page):
    """What is left without scripts."""
    document = html.fromstring(page)
    for script in document.xpath("//script"):
        script.drop_tree()
    return document


def words(element):
    return " ".join(element.text_content().split())
