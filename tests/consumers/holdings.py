"""Gives files to other people's programs, and writes down the matches that each then holds.

    python holdings.py CONSUMER ANSWER.json FILE...

It runs in the consumers' environment, and imports nothing of xlchain.
"""

import json
import logging
import re
import sqlite3
import sys
import tempfile
from importlib.resources import files
from pathlib import Path


def _work_offline():
    """Both would download the vocabulary, of which psims ships a copy."""
    from parser import MzIdParser
    from psims.controlled_vocabulary.controlled_vocabulary import obo_cache

    obo_cache.use_remote = False
    vocabulary = files("psims.controlled_vocabulary.vendor") / "psi-ms.obo.gz"
    MzIdParser._PSI_MS_OBO_URL = str(vocabulary)


def _residues(peptide):
    return re.sub("[^A-Z]", "", peptide)


def _stored(parse, same_spectrum):
    """The matches in the database that PRIDE and xiVIEW fill."""
    from parser import process_dataset
    from parser.DatabaseWriter import DatabaseWriter

    with tempfile.TemporaryDirectory() as folder:
        address = process_dataset._create_temp_database(folder, "held")
        parse(DatabaseWriter(address, upload_id=1, pxid="test"), folder)
        database = sqlite3.connect(address.removeprefix("sqlite:///"))

        def end(peptide):
            sequence, site = database.execute(
                "select base_sequence, link_site1 from modifiedpeptide where id = ?", [peptide]
            ).fetchone()
            starts = database.execute(
                "select pep_start, is_decoy from peptideevidence where peptide_id = ?", [peptide]
            ).fetchall()
            decoy = all(decoy for _, decoy in starts)
            return [_residues(sequence), site, sorted({start for start, _ in starts}), decoy]

        rows = database.execute(
            "select pep1_id, pep2_id, pass_threshold, scores, exp_mz, calc_mz, precursor_mz, "
            f"match.id from match left join spectrum on {same_spectrum}"
        ).fetchall()
        return [
            {
                "ends": [end(each) for each in (first, second) if each is not None],
                "accepted": bool(accepted),
                "scores": json.loads(json.loads(scores) if scores[0] == '"' else scores),
                "mz": mz,
                "calculated_mz": calculated,
                "spectrum_mz": in_file,
            }
            for first, second, accepted, scores, mz, calculated, in_file, _ in rows
        ]


def pride(path):
    from parser.MzIdParser import SqliteMzIdParser
    from parser.process_dataset import validate_file

    _work_offline()
    with tempfile.TemporaryDirectory() as folder:
        if not validate_file(str(path), folder):
            raise ValueError("the validator refuses it")
    log = logging.getLogger()
    return _stored(
        lambda to, _: SqliteMzIdParser(str(path), str(path.parent), to, log).parse(),
        "spectrum.id = spectrum_id and spectrum.spectra_data_id = match.spectra_data_id",
    )


def xiview(path):
    from parser.csv_parser.FullCsvParser import FullCsvParser

    _work_offline()
    folder, log = str(path.parent), logging.getLogger()
    return _stored(
        lambda to, _: FullCsvParser(str(path), folder, folder, to, log).parse(),
        "spectrum.rowid = spectrum_id + 1",  # this parser counts the spectra as it meets them
    )


def xifdr(path):
    """Read twice: with our `fdr_group`, and without, so that the proteins' names decide."""
    import polars
    from xifdr.fdr import full_fdr
    from xifdr.utils.column_preparation import prepare_columns

    table = polars.read_csv(path, infer_schema_length=None)
    # Without that column, xifdr fails unless the starts are lists of numbers.
    starts = polars.col("^start_pos_p.$").cast(str).str.split(";").cast(polars.List(int))
    bare = table.drop("fdr_group").with_columns(starts)
    by_name = dict(prepare_columns(bare).select("psmid", "fdr_group").rows())
    held = full_fdr(table, min_len=1, unique_csm=False, td_prob=0, td_prot_prob=0)["csm"]
    # It may swap a match's ends, but then leaves `base_sequence` as it was.
    names = ("link_pos", "start_pos", "decoy")
    return [
        {
            "ends": [
                [_residues(row[f"sequence_p{n}"]), *(row[f"{name}_p{n}"] for name in names)]
                for n in "12"
            ],
            "score": row["score"],
            "classes": [row["fdr_group"], by_name[row["psmid"]]],
        }
        for row in held.iter_rows(named=True)
    ]


def pyxlms(path):
    from pyXLMS import parser

    _work_offline()
    engine = {".mzid": "mzIdentML", ".csv": "xiNET/xiVIEW", ".txt": "MaxLynx"}[path.suffix]
    details = {"engine": engine, "crosslinker": "DSS", "parse_modifications": False}
    held = parser.read(str(path), **details)["crosslink-spectrum-matches"]
    return [
        {
            "ends": [
                [csm[f"{end}_peptide"], csm[f"{end}_peptide_crosslink_position"]]
                for end in ("alpha", "beta")
            ],
            "scan": csm["scan_nr"],
            "score": csm["score"],
        }
        for csm in held
    ]


def openms(path):
    import pyopenms

    peptides = pyopenms.PeptideIdentificationList()
    loaded = pyopenms.XQuestResultXMLFile().load(str(path), peptides, [])
    peptides = loaded[0] if loaded else peptides
    held = []
    for hit in (each.getHits()[0] for each in peptides):
        if hit.getMetaValue("xl_type") == "cross-link":
            beta = pyopenms.AASequence.fromString(hit.getMetaValue("sequence_beta"))
            chains = ((hit.getSequence(), "xl_pos1"), (beta, "xl_pos2"))
            ends = [[c.toUnmodifiedString(), int(hit.getMetaValue(at)) + 1] for c, at in chains]
            mass = sum(c.getMonoWeight() for c, _ in chains) + float(hit.getMetaValue("xl_mass"))
            held.append({"ends": ends, "mass": mass})
    return held


def main(consumer, answer, *paths):
    held = {}
    for path in paths:
        try:
            held[path] = globals()[consumer](Path(path))
        except Exception as error:
            logging.exception(path)
            held[path] = f"{type(error).__name__}: {error}"
    Path(answer).write_text(json.dumps(held))


if __name__ == "__main__":
    main(*sys.argv[1:])
