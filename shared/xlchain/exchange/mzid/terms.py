"""The vocabulary terms that our mzIdentML uses, from PSI-MS, XLMOD and Unimod."""

from typing import NamedTuple


class Term(NamedTuple):
    accession: str
    name: str


EXTENSION_VERSION = Term("MS:1003385", "mzIdentML crosslinking extension document version")
CUSTOM_SOFTWARE = Term("MS:1000799", "custom unreleased software tool")
PROTEIN_DESCRIPTION = Term("MS:1001088", "protein description")
GENE_NAME = Term("MS:1000934", "gene name")
ORGANISM = Term("MS:1001469", "taxonomy: scientific name")

# Modifications
DONOR = Term("MS:1002509", "crosslink donor")
ACCEPTOR = Term("MS:1002510", "crosslink acceptor")
STUB = Term("MS:1003346", "cleavable crosslinker stub")
CLEAVAGE = Term("MS:1003390", "crosslinker cleavage characteristics")
UNKNOWN_MODIFICATION = Term("MS:1001460", "unknown modification")
TERMINI = {
    ("N", True): Term("MS:1002057", "modification specificity protein N-term"),
    ("C", True): Term("MS:1002058", "modification specificity protein C-term"),
    ("N", False): Term("MS:1001189", "modification specificity peptide N-term"),
    ("C", False): Term("MS:1001190", "modification specificity peptide C-term"),
}
"""By terminus, and whether it is the protein's."""

# The search
MS_MS_SEARCH = Term("MS:1001083", "ms-ms search")
CROSSLINKING_SEARCH = Term("MS:1002494", "crosslinking search")
NONCOVALENT_SEARCH = Term("MS:1003330", "noncovalently associated peptides search")
MONOISOTOPIC = (
    Term("MS:1001211", "parent mass type mono"),
    Term("MS:1001256", "fragment mass type mono"),
)
COLLISION_IONS = (Term("MS:1001118", "param: b ion"), Term("MS:1001262", "param: y ion"))
ELECTRON_IONS = (Term("MS:1001119", "param: c ion"), Term("MS:1001263", "param: z ion"))
TOLERANCES = (
    Term("MS:1001412", "search tolerance plus value"),
    Term("MS:1001413", "search tolerance minus value"),
)
ENZYMES = {
    "[KR]|{P}": Term("MS:1001251", "Trypsin"),
    "[KR]|[X]": Term("MS:1001313", "Trypsin/P"),
    "[K]|{P}": Term("MS:1001309", "Lys-C"),
    "[K]|[X]": Term("MS:1001310", "Lys-C/P"),
    "[X]|[K]": Term("MS:1003093", "Lys-N"),
    "[R]|{P}": Term("MS:1001303", "Arg-C"),
    "[X]|[D]": Term("MS:1001304", "Asp-N"),
    "[FWYL]|{P}": Term("MS:1001306", "Chymotrypsin"),
    "[FL]|[X]": Term("MS:1001311", "PepsinA"),
    "[E]|{P}": Term("MS:1001315", "V8-E"),
    "[DE]|{P}": Term("MS:1001314", "V8-DE"),
    "[X]|[KR]": Term("MS:1002708", "LysargiNase"),
}
PPM = Term("UO:0000169", "parts per million")
DALTON = Term("UO:0000221", "dalton")
SECOND = Term("UO:0000010", "second")

# Files
FASTA = Term("MS:1001348", "FASTA format")
TARGETS_AND_DECOYS = Term("MS:1001197", "DB composition target+decoy")
DECOY_PATTERN = Term("MS:1001283", "decoy DB accession regexp")
FILE_FORMATS = {
    "mzML": Term("MS:1000584", "mzML format"),
    "mzXML": Term("MS:1000566", "ISB mzXML format"),
    "MGF": Term("MS:1001062", "Mascot MGF format"),
    "ms2": Term("MS:1001466", "MS2 format"),
    "": Term("MS:1000560", "mass spectrometer file format"),
}
MZML_IDS = Term("MS:1001530", "mzML unique identifier")
INDEX_IDS = Term("MS:1000774", "multiple peak list nativeID format")
SCAN_IDS = Term("MS:1000776", "scan number only nativeID format")
OTHER_IDS = Term("MS:1000824", "no nativeID format")

# Spectra and matches
SCAN = Term("MS:1000797", "peak list scans")
TITLE = Term("MS:1000796", "spectrum title")
SCAN_TIME = Term("MS:1000016", "scan start time")
SCORE = Term("MS:1001153", "search engine specific score")
ANDROMEDA_SCORE = Term("MS:1002338", "Andromeda:score")
XI_SCORE = Term("MS:1002545", "xi:score")
ENGINE_SCORES = {
    "maxlynx": (ANDROMEDA_SCORE, "score"),
    "kojak": (Term("MS:1003414", "Kojak:score"), "score"),
    "openpepxl": (Term("MS:1003024", "OpenPepXL:score"), "score"),
    "metamorpheus": (Term("MS:1002827", "MetaMorpheus:score"), "score"),
    "scout": (Term("MS:1003408", "Scout score"), "score"),
    "protein prospector": (Term("MS:1002044", "ProteinProspector:score"), "prospector_score"),
}
"""By engine, with the column that holds it."""
CROSSLINK_ITEM = Term("MS:1002511", "crosslink spectrum identification item")
LOOPLINK_ITEM = Term("MS:1003329", "looplink spectrum identification item")
NONCOVALENT_ITEM = Term(
    "MS:1003331", "noncovalently associated peptides spectrum identification item"
)
SEVERAL_SPECTRA = Term("MS:1003332", "identification based on multiple spectra")
SEVERAL_SPECTRA_PEP = Term(
    "MS:1003336", "posterior error probability from identification based on multiple spectra"
)
PEPTIDE_SCORES = ("partial", "matches")
"""Our userParams for what each peptide of a match scores on its own."""

# Error control
NO_THRESHOLD = Term("MS:1001494", "no threshold")
CLASSES_APART = Term(
    "MS:1003343", "FDR applied separately to self crosslinks and protein heteromeric crosslinks"
)
PEPTIDE_LEVEL = (
    Term("MS:1002490", "peptide-level scoring"),
    Term("MS:1002496", "group PSMs by sequence"),
)
PEPTIDE_GROUP = Term("MS:1002520", "peptide group ID")
RESIDUE_PAIR = Term("MS:1003344", "residue-pair ref")
PSM_FDR = Term("MS:1002350", "PSM-level global FDR")
FDR = {
    "csm": Term("MS:1003337", "crosslinked PSM-level global FDR"),
    "peptide-pair": Term("MS:1003338", "peptide-pair sequence-level global FDR"),
    "residue-pair": Term("MS:1002677", "residue-pair-level global FDR"),
    "protein-pair": Term("MS:1002676", "protein-pair-level global FDR"),
}
PASSES = {
    "peptide-pair": Term("MS:1003339", "peptide-pair passes threshold"),
    "residue-pair": Term("MS:1003340", "residue-pair passes threshold"),
    "protein-pair": Term("MS:1003341", "protein-protein interaction passes threshold"),
}
GROUP_PASSES = Term("MS:1002415", "protein group passes threshold")
LEADING = (Term("MS:1002401", "leading protein"), Term("MS:1002403", "group representative"))
NOT_LEADING = Term("MS:1002402", "non-leading protein")
PROTEIN_COUNT = Term("MS:1002404", "count of identified proteins")

REAGENT_NAMES = {
    "XLMOD:02120": "BuUrBu",
    "XLMOD:02222": "azide-A-DSBSO",
    "XLMOD:02010": "1-ethyl-3-(3-Dimethylaminopropyl)carbodiimide hydrochloride",
    "XLMOD:02009": "Disulfide",
    "XLMOD:02041": "formaldehyde",
}
"""Where XLMOD's name is not that of the first built-in linker with its accession."""

REMNANTS = {
    Term("UNIMOD:1020", "Xlink:DSS[156]"): "C8H12O3",
    Term("UNIMOD:1789", "Xlink:DSS[155]"): "C8H13NO2",
    Term("UNIMOD:1877", "Xlink:DSS[259]"): "C12H21NO5",
    Term("UNIMOD:1907", "Xlink:BS2G[114]"): "C5H6O3",
    Term("UNIMOD:1906", "Xlink:BS2G[113]"): "C5H7NO2",
    Term("UNIMOD:1908", "Xlink:BS2G[217]"): "C9H15NO5",
    Term("UNIMOD:1878", "Xlink:DSSO[176]"): "C6H8O4S",
    Term("UNIMOD:1879", "Xlink:DSSO[175]"): "C6H9NO3S",
    Term("UNIMOD:1880", "Xlink:DSSO[279]"): "C10H17NO6S",
    Term("UNIMOD:1881", "Xlink:DSSO[54]"): "C3H2O",
    Term("UNIMOD:1882", "Xlink:DSSO[86]"): "C3H2OS",
    Term("UNIMOD:1883", "Xlink:DSSO[104]"): "C3H4O2S",
    Term("UNIMOD:1888", "Xlink:BuUrBu[214]"): "C9H14N2O4",
    Term("UNIMOD:1887", "Xlink:BuUrBu[213]"): "C9H15N3O3",
    Term("UNIMOD:1889", "Xlink:BuUrBu[317]"): "C13H23N3O6",
    Term("UNIMOD:1886", "Xlink:BuUrBu[85]"): "C4H7NO",
    Term("UNIMOD:1885", "Xlink:BuUrBu[111]"): "C5H5NO2",
    Term("UNIMOD:2059", "Xlink:DSPP[228]"): "C8H5O6P",
    Term("UNIMOD:2060", "Xlink:DSPP[331]"): "C12H14NO8P",
}
"""Unimod's mono-links and stubs, with their formulas."""
