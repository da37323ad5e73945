"""Tables that no reader takes, called by their names."""

from xlchain.exchange.readers.delimited import plain_columns

_OWN_TABLE = "or make a CSM table of it, as docs/formats.md describes"
_AS_MZID = f"export the result as mzIdentML, {_OWN_TABLE}"
_PLINK = "give filtered_*_spectra.csv, or the unfiltered table, which has the shortest name"
_TABLES = (
    ("Protein_Order,Protein", "pLink's table of sites or proteins", _PLINK),
    ("Scan_No,Raw_Score,Final_Score", "pFind's table of linear peptides", "search with pLink"),
    ("Scan Number,Peptide #1,Linked AA #1", "Kojak's text table", "give its .pep.xml file"),
    ("Scan Number,Peptide #1,Link #1", "Kojak's text table", "give its .pep.xml file"),
    ("SpecId,Label,ScanNr", "a table for Percolator", "give the search's pepXML or mzIdentML"),
    ("PSMId,q-value,proteinIds", "Percolator's table", "give the search's pepXML or mzIdentML"),
    ("BasePeptide1,Link1", "xiSEARCH's table", f"have xiFDR write mzIdentML, {_OWN_TABLE}"),
    ("aa_len_p1,link_pos_p1", "xiSEARCH's table", f"have xiFDR write mzIdentML, {_OWN_TABLE}"),
    ("PepSeq1,LinkPos1", "a table of xiFDR or xiVIEW", _AS_MZID),
    ("peptide link 1,is decoy 1", "a table for xiFDR", "give the result that it was made from"),
    ("Protein1,Protein2,isDecoy", "xiFDR's table of links or protein pairs", _AS_MZID),
    ("Sequence A,XlinkX Score", "XlinkX's table", _AS_MZID),
    ("Sequence A,Max. XlinkX Score", "XlinkX's table of cross-links", _AS_MZID),
    ("Sequence A,Sequence B", "a table of MS Annika or XlinkX", _AS_MZID),
    ("Peptide 1,Protein 1,Deviation in ppm", "MeroX's table", _AS_MZID),
    ("AlphaPeptide,BetaPeptide", "Scout's table", _AS_MZID),
    ("Cross Type,Beta Peptide Base Sequence", "MetaMorpheus's table", "give its .pep.XML file"),
    ("Protein1,AbsPos1,ld-Score", "a table of xQuest or xProphet", _OWN_TABLE.removeprefix("or ")),
    ("Protein1,Protein2,AbsPos1", "a list of links", "give the search's matches, with decoys"),
    ("xl_type,xl_pos1", "OpenPepXL's table", "give its mzIdentML"),
    ("MTD,mzTab-version", "mzTab", "give the search's mzIdentML or pepXML"),
    ("Raw file,Modified sequence", "MaxQuant's table of linear peptides", "give crosslinkMsms.txt"),
    (
        "DB Peptide,Acc #",
        "Protein Prospector's report of linear peptides",
        "have Search Compare write the report type Crosslinked Peptides, as tab-delimited text",
    ),
    (
        "proteins1,csms",
        "XLExport's summary of pairs or mono-links",
        "give the CSM table that it was made from, such as scored.tsv",
    ),
)


def name_and_remedy(names: set[str]) -> tuple[str, str] | None:
    """For a table with these plain column names."""
    known = ((name, remedy) for columns, name, remedy in _TABLES if plain_columns(columns) <= names)
    return next(known, None)
