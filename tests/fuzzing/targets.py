"""Each parser that we wrote, with seeds. Whatever it is given, it may raise only `XlchainError`.

What a reader accepts must also pass through the next step, since a later traceback is no better.
"""

import io
import json

import xlchain as xl
from tests.exchange import samples
from tests.exchange.test_plink import PEPTIDES, UNFILTERED, spectra_table
from tests.exchange.test_prospector import TABLE as PROSPECTOR
from tests.exchange.test_readers import PAIR, PEPXML
from tests.formats.spectra.test_apl import APL
from tests.formats.test_fuzz import SEEDS, check_fasta, check_spectra
from tests.structure.test_molecules import CASES as STRUCTURES
from xlchain.chemistry.proforma import Peptide
from xlchain.errors import XlchainError
from xlchain.formats.quantities.design import read_design
from xlchain.formats.streams import open_input, temporary_file
from xlchain.formats.tables.peptide_table import read_peptide_table
from xlchain.formats.toml import read_linkers
from xlchain.options import options_of
from xlchain.structure.model import read_models

_FORMATS = ("csms", "residue-pairs", "mzid", "pepxml", "xiview", "maxlynx", "xquest", "pymol")
_SETTINGS = (xl.DigestSettings, xl.LinkerSettings, xl.SpectrumSettings, xl.ScoreSettings)
_OPTIONS = [
    (settings, each.name)
    for settings in (*_SETTINGS, xl.FdrSettings, xl.DistanceSettings, xl.RunSettings)
    for each in options_of(settings)
    if each.kind is not bool and not each.file
]


def _file(folder, data):
    (folder / "input.dat").write_bytes(data)
    return folder / "input.dat"


def _written(table):
    stream = io.BytesIO()
    table.write(stream)
    return stream.getvalue()


def results(folder, data):
    table = xl.read_results(_file(folder, data))
    name = _FORMATS[len(data) % len(_FORMATS)]
    samples.exported(table, name, all=True)
    try:
        again = samples.read(_written(table), folder)
    except XlchainError as error:
        raise AssertionError(f"our own table is refused: {error}") from None
    assert len(again.lines) == len(table.lines)


def link_list(folder, data):
    samples.exported(xl.read_results(_file(folder, data), lists=True), "residue-pairs")


def design(folder, data):
    read_design(_file(folder, data))


def peptides(folder, data):
    with open_input(_file(folder, data)) as source, temporary_file() as text:
        read_peptide_table(source, (), text)


def features(folder, data):
    xl.write_features(xl.read_features(_file(folder, data)), folder / "output.dat")


def linkers(folder, data):
    for linker in read_linkers(_file(folder, data)):
        json.dumps(linker.definition, allow_nan=False)


def structure(folder, data):
    with open_input(_file(folder, data)) as source:
        read_models(source)


def proforma(folder, data):
    try:
        peptide = Peptide.parse(data.decode(errors="replace"))
    except ValueError:
        return
    assert abs(Peptide.parse(str(peptide)).mass - peptide.mass) < 1e-3


def values(folder, data):
    """The first byte picks the option."""
    settings, name = _OPTIONS[data[0] % len(_OPTIONS) if data else 0]
    given = settings(**{name: data[1:].decode(errors="replace")})
    list(given.doubts())
    if name in ("enzyme", "fixed_mod", "variable_mod", "sites"):
        linker = xl.LinkerSettings(linker="DSS", sites=getattr(given, "sites", None))
        digest = given if settings is xl.DigestSettings else xl.DigestSettings()
        xl.digest_fasta(_file(folder, b">P\nMKCAMR\n"), folder / "output.dat", linker, digest)


def _value_seeds():
    texts = ("1%", "0-2", "10 ppm", "b,y", "2/5", "Phospho (Ser, Thr)", "[KR]|{P}+Lys-C", "K,nterm")
    return [bytes([n]) + text.encode() for n in range(len(_OPTIONS)) for text in texts]


def _table():
    return samples.judged(samples.rows()[4:15:2] + samples.second_look_rows()[2:3])


def _feature_seeds():
    feature = {"id": 1, "mz": 500.25, "charge": 2, "rt": 10, "rt_start": 5, "rt_end": 20}
    feature["intensity"] = 1e5
    yield json.dumps({"format": "xlchain-features", "version": 1, "features": [feature]})
    yield "\t".join(feature) + "\n" + "\t".join(map(str, feature.values())) + "\n"
    yield (
        '<featureMap><featureList><feature id="f_1"><position dim="0">10</position>'
        '<position dim="1">500.25</position><intensity>9</intensity><charge>2</charge>'
        '<convexhull nr="0"><pt x="5" y="500.25"/></convexhull></feature>'
        "</featureList></featureMap>"
    )


_MS2 = "H\tx\nS\t7\t7\t487.9\nI\tRTime\t1.5\nZ\t3\t1461.7\n101.1 20\n175.1 9\n"
_PEPTIDE_TABLE = (
    '##linker={"name":"DSS","formula":"C8H10O2","sites":["K"]}\n'
    "peptide\tproteins\tstarts\tdecoy\tsites_a\tsites_b\nM[Oxidation]KR\tP;Q\t1;5\tfalse\t1;2\t2\n"
)
_LINKER = (
    '[Mine]\nformula = "C6H6O3S"\nheavy_mass = 162.029\nsites = ["K", "N-term"]\nreach = 30\n'
    'side_sites = "STY"\nmonolinks = { water = "H2O" }\nstubs = [54.01056, "C3H4O2S"]\n'
)
_LISTS = ("Protein1,Protein2,AbsPos1,AbsPos2,Score\nP1,P2;P3,12,87;9,3.5\n", "P1 K12 P2 K87\n")
_DESIGNS = (
    "run,sample,condition,fraction,channel\nr1,s1,apo,1,light\nr1,s2,holo,1,heavy\n",
    "source name\tcomment[label]\tcomment[data file]\tfactor value[x]\ns\tNT=TMT127N\tr.raw\ty\n",
)
TARGETS = {
    "mgf": (check_spectra, lambda: [SEEDS["mgf"], APL, _MS2]),
    "mzml": (check_spectra, lambda: [SEEDS["mzml"], SEEDS["mzxml"]]),
    "fasta": (check_fasta, lambda: [SEEDS["fasta"], ">a\nalpha isoform\nMetLysArgAla\n"]),
    "csms": (results, lambda: [_written(_table()), samples.exported(_table(), "csms")]),
    "mzid": (results, lambda: [samples.exported(samples.judged(samples.rows()[7:10:2]), "mzid")]),
    "pepxml": (results, lambda: [PEPXML.format(PAIR), samples.exported(_table(), "pepxml")]),
    "maxlynx": (results, lambda: [samples.exported(_table(), "maxlynx")]),
    "plink": (results, lambda: [spectra_table(0.9, 0.1), UNFILTERED, PEPTIDES]),
    "prospector": (results, lambda: [PROSPECTOR]),
    "lists": (link_list, lambda: _LISTS),
    "design": (design, lambda: _DESIGNS),
    "peptides": (peptides, lambda: [_PEPTIDE_TABLE]),
    "features": (features, _feature_seeds),
    "linkers": (linkers, lambda: [_LINKER]),
    "structure": (structure, lambda: [text for text, *_ in STRUCTURES.values()]),
    "proforma": (proforma, lambda: ["[Acetyl]-M[Oxidation]K[+138.068#XL1]AK[#XL1]R-[H2O]"]),
    "values": (values, _value_seeds),
}


def survives(name, folder, data):
    """Whether the input was accepted."""
    try:
        TARGETS[name][0](folder, data)
    except XlchainError:
        return False
    return True


def seeds_of(name):
    return [each if isinstance(each, bytes) else each.encode() for each in TARGETS[name][1]()]
