"""What kind of file an input is, judged by its first bytes, and what to say if it is wrong."""

import re
from enum import Enum

from xlchain.errors import XlchainError
from xlchain.formats.streams import Source


class Kind(Enum):
    """The value is how a message names the kind."""

    MZML = "spectra (mzML)"
    MZXML = "spectra (mzXML)"
    MGF = "spectra (MGF)"
    MS2 = "spectra (ms2)"
    APL = "spectra (MaxQuant's apl)"
    STRUCTURE = "a structure (PDB or mmCIF)"
    FASTA = "protein sequences (FASTA)"
    MZIDENTML = "identifications (mzIdentML)"
    PEPXML = "identifications (pepXML)"
    HTML = "a web page"
    XQUEST = "identifications (xQuest or OpenPepXL XML)"
    IDXML = "identifications (OpenMS's idXML)"
    MZDATA = "spectra in the old mzData format"
    DATABASE = "an SQLite database, such as Bruker's raw data or Proteome Discoverer's results"
    XML = "XML of another kind"
    JSON = "JSON"
    TABLE = "a table"
    TEXT = "text of an unknown kind"
    VENDOR = "an instrument maker's raw data (Thermo .raw)"
    COMPOUND = "raw data (SCIEX .wiff) or an old office document (.xls, .doc)"
    HDF5 = "HDF5 data (mzMLb or mz5)"
    ARCHIVE = "an archive or an office document (such as .zip, .xlsx or MeroX's .zhrm)"
    RTF = "rich text (RTF)"
    BINARY = "binary data of an unknown kind"


SPECTRA = (Kind.MZML, Kind.MZXML, Kind.MGF, Kind.MS2, Kind.APL)

_MAGIC = {
    b"\x01\xa1F\0i\0n\0n\0i\0g\0a\0n\0": Kind.VENDOR,  # Thermo .raw
    b"SQLite format 3\0": Kind.DATABASE,
    b"\xd0\xcf\x11\xe0": Kind.COMPOUND,
    b"\x89HDF": Kind.HDF5,
    b"PK\x03\x04": Kind.ARCHIVE,
    b"BZh": Kind.ARCHIVE,
    b"\xfd7zXZ\0": Kind.ARCHIVE,
    b"7z\xbc\xaf": Kind.ARCHIVE,
    b"\x28\xb5\x2f\xfd": Kind.ARCHIVE,  # Zstandard
    b"{\\rtf": Kind.RTF,
}
_TAR_MAGIC, _TAR_MAGIC_AT = b"ustar", 257
_ROOTS = {
    "mzML": Kind.MZML,
    "indexedmzML": Kind.MZML,
    "mzXML": Kind.MZXML,
    "msRun": Kind.MZXML,
    "MzIdentML": Kind.MZIDENTML,
    "msms_pipeline_analysis": Kind.PEPXML,
    "xquest_results": Kind.XQUEST,
    "xquest_merger": Kind.XQUEST,
    "IdXML": Kind.IDXML,
    "mzData": Kind.MZDATA,
    "html": Kind.HTML,
    "HTML": Kind.HTML,
}
_REMEDIES = {
    Kind.VENDOR: "give it to XLPipeline, or convert it to mzML with ThermoRawFileParser or "
    "msconvert",
    Kind.DATABASE: "convert a run to mzML with msconvert or tdf2mzml, and export a result as "
    "mzIdentML",
    Kind.COMPOUND: "convert a run to mzML with msconvert, and save a document as plain text",
    Kind.XQUEST: "convert it to mzIdentML with OpenMS's IDFileConverter",
    Kind.IDXML: "convert it to mzIdentML with OpenMS's IDFileConverter",
    Kind.MZDATA: "convert it to mzML with OpenMS's FileConverter",
    Kind.HDF5: "convert it to mzML with msconvert",
    Kind.ARCHIVE: "unpack it or save it as plain text (only gzip is read directly)",
    Kind.RTF: "save it as plain text",
    Kind.HTML: "download the file itself, not the page that shows it",
}
_PROLOG = re.compile(
    r"(?>\s+|<\?.*?\?>|<!--.*?-->)*+<(?P<doctype>(?i:!DOCTYPE)\s+)?(?:[\w.-]+:)?(?P<root>[\w.-]+)",
    re.DOTALL,
)
_COMMENTS = re.compile(r"(?>\s+|[;#][^\r\n]*)*+")
_MGF = re.compile(r"(?:^|[\r\n])[ \t]*BEGIN[ \t]+IONS", re.IGNORECASE)
_MS2 = re.compile(r"(?>H[ \t][^\r\n]*|\s+)*+S[ \t]+\d+[ \t]+\d+[ \t]+\d")
_STRUCTURE = re.compile(
    r"data_\S*\s+[#_l]|(?:HEADER|TITLE |COMPND|REMARK|CRYST1|SEQRES|MODEL |ATOM  |HETATM) "
)
_MGF_SETTINGS = re.compile(r"(?:COM|CHARGE|MASS|SEARCH)=")


def xml_start(source: Source) -> tuple[str | None, bool]:
    """The name of the root element, if this is XML, and whether a DOCTYPE comes before it."""
    found = _PROLOG.match(source.head_text)
    return (found["root"], bool(found["doctype"])) if found else (None, False)


def kind_of(source: Source) -> Kind:
    for magic, kind in _MAGIC.items():
        if source.head.startswith(magic):
            return kind
    text = source.head_text
    if "\0" in text:
        is_tar = source.head.startswith(_TAR_MAGIC, _TAR_MAGIC_AT)
        return Kind.ARCHIVE if is_tar else Kind.BINARY
    if root := xml_start(source)[0]:
        return _ROOTS.get(root, Kind.XML)
    content = _COMMENTS.sub("", text, count=1)
    if content.startswith(">"):
        return Kind.FASTA
    if _MGF.search(text) or _MGF_SETTINGS.match(content):
        return Kind.MGF
    if _MS2.match(content):
        return Kind.MS2
    if content.startswith("peaklist start"):
        return Kind.APL
    if _STRUCTURE.match(content):
        return Kind.STRUCTURE
    if content.startswith(("{", "[")):
        return Kind.JSON
    return Kind.TABLE if "\t" in content.partition("\n")[0] else Kind.TEXT


def wrong_kind(source: Source, wanted: str, remedy: str = "") -> XlchainError:
    """The error for an input that does not hold what is `wanted`, such as "a CSM table".

    `remedy` is given for text that is of no kind that we know.
    """
    kind = kind_of(source)
    if kind is not Kind.TEXT or not remedy:
        remedy = _REMEDIES.get(kind, "check that the files are not swapped")
    return source.error(f"holds {kind.value}, not {wanted}; {remedy}")
