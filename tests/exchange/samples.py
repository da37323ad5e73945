"""A small result with every kind of product, and ways to export it and read it back."""

import csv
import io

from xlchain.chemistry.linkers import find_linker
from xlchain.chemistry.masses import mass_to_mz
from xlchain.chemistry.proforma import Peptide
from xlchain.confidence.assess import assess
from xlchain.confidence.settings import FdrSettings
from xlchain.exchange.export import export
from xlchain.exchange.reading import read_results
from xlchain.exchange.settings import ExportSettings
from xlchain.formats.tables.csm import csms_of
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import Metadata, encode, encode_list

DSS = find_linker("DSS")
WATER_LINK, AMMONIA_LINK = "[+156.078644]", "[+155.094629]"
PROTEINS = {
    "ONE": "MAGKLLERVCKEMTRDDKAGKFRSSKTPKEEKWR",
    "TWO": "MSTKNNRGGKHHRVCKEMTRAQEYLLDR",
}
FASTA = "".join(f">{name} protein {name}\n{sequence}\n" for name, sequence in PROTEINS.items())
SHARED = "VC[Carbamidomethyl]KEM[Oxidation]TR"


def side(number, text, site=None, decoy=False):
    sequence = Peptide.parse(text).sequence
    found = [(n, s.find(sequence) + 1) for n, s in PROTEINS.items() if sequence in s]
    found = [("DECOY_TWO", 8)] if decoy else found
    cells = {
        "sequence": sequence,
        "peptide": text,
        "site": str(site or ""),
        "proteins": encode_list(name for name, _ in found),
        "positions": ";".join(str(start + (site or 1) - 1) for _, start in found),
        "decoy": str(decoy).lower(),
        "partial": "31.5",
        "matches": "7",
    }
    return {f"{name}{number}": cell for name, cell in cells.items()}


def row(scan, product, first, second=None, run="a", linker=DSS, **cells):
    """`first` and `second` are the arguments of `side`; for a loop link, `second` is its site."""
    made = side(1, *first)
    if product == "looplink":
        other = side(2, first[0], second)
        made |= {name: other[name] for name in ("site2", "proteins2", "positions2")}
    elif second:
        made |= side(2, *second)
    link_mass = linker.mass * (product in ("crosslink", "looplink"))
    link_mass += linker.label_shift * (cells.get("label") == "heavy" and link_mass != 0)
    texts = filter(None, (made["peptide1"], made.get("peptide2")))
    mass = sum(Peptide.parse(text).mass for text in texts) + link_mass
    made |= {
        "run": encode(run),
        "spectrum_id": f"controllerType=0 controllerNumber=1 scan={scan}",
        "scan": str(scan),
        "spectrum_index": str(scan - 1),
        "charge": "3",
        "precursor_mz": f"{mass_to_mz(mass, 3):.6f}",
        "rt": f"{10.0 * scan}",
        "product": product,
        "linker": "" if product in ("linear", "noncovalent") else encode(linker.name),
        "link_mass": f"{link_mass:.6f}",
        "score": f"{100.0 - scan}",
        "delta_score": "5.0",
    }
    return made | cells


def rows():
    return [
        row(1, "crosslink", ("MAGKLLER", 4), ("GGKHHR", 3), feature_id="1", intensity="100"),
        row(2, "crosslink", ("MAGKLLER", 4), ("GGKHHR", 3), feature_id="1", intensity="100"),
        row(3, "crosslink", ("AGKLLER", 3), ("GGKHHR", 3), feature_id="2", intensity="50"),
        row(4, "crosslink", ("GGKHHR", 3), ("MAGKLLER", 4), run="b", intensity="7"),
        row(5, "crosslink", (SHARED, 3), ("SSKTPK", 3)),
        row(6, "crosslink", ("M[Oxidation]STKNNR", 1), ("GGKHHR", 3)),
        row(7, "crosslink", ("GGKHHR", 3), ("GGKHHR", 3)),
        row(8, "crosslink", (f"DDKAGK{WATER_LINK}FR", 3), ("[Acetyl]-MSTKNNR", 4)),
        row(9, "crosslink", ("SSK[+138.068080#XL2]TPK[#XL2]EEKWR", 9), ("GGKHHR", 3)),
        row(10, "looplink", ("DDKAGKFR", 3), 6),
        row(11, "looplink", (f"SSKTPKEEK{AMMONIA_LINK}WR", 3), 6),
        row(12, "monolink", (f"GGK{WATER_LINK}HHR", 3), monolink="water"),
        row(13, "monolink", (f"GGK{AMMONIA_LINK}HHR", 3), monolink="ammonia", run="b"),
        row(14, "linear", ("AQEYLLDR",)),
        row(15, "noncovalent", ("AQEYLLDR",), ("SSKTPK",)),
        row(90, "crosslink", ("MAGKLLER", 4), ("HHKGGR", 3, True)),
        row(91, "crosslink", ("DDKAGKFR", 6), ("GGKHHR", 3)),
    ]


def second_look_rows():
    """Labels on linked residues, two tags on one residue, a metal, and an unknown partner."""
    heavy, n15 = "[Label:13C(6)15N(2)]", "[Label:15N(1)]"
    pair = ("MAGKLLER", 4), ("GGKHHR", 3)
    sodium = row(7, "crosslink", *pair, adduct="Na")
    sodium["precursor_mz"] = f"{float(sodium['precursor_mz']) + 21.981944 / 3:.6f}"
    labelled = f"M{n15}[Oxidation]A{n15}G{n15}K[Label:15N(2)]L{n15}L{n15}E{n15}R[Label:15N(4)]"
    return [
        row(1, "crosslink", (f"MAGK{heavy}LLER", 4), (f"GGK{heavy}HHR", 3), second_look="K8"),
        row(2, "crosslink", (labelled, 4), ("GGKHHR", 3), second_look="15N"),
        row(3, "monolink", (f"GGK{heavy}{WATER_LINK}HHR", 3), monolink="water"),
        row(4, "looplink", (f"DDK{heavy}AGK{heavy}FR", 3), 6),
        row(5, "crosslink", ("MAGKLLE[Methyl]R", 4), ("VCKEMTR", 3), second_look="Methyl"),
        row(6, "crosslink", ("[Carbamyl]-MAGKLLER", 4), ("KFR", 1), second_look="short partner"),
        sodium,
        row(8, "monolink", (f"GGK[+8.014199]{WATER_LINK}HHR", 3), monolink="water"),
        row(9, "unknownpartner", ("MAGK[+1138.568080]LLER", 4), partner_mass="1000.5"),
    ]


def unjudged(made, linkers=(DSS,), runs=("a", "b")):
    digest = {
        "enzyme": ["trypsin", "Asp-N"],
        "missed-cleavages": 3,
        "fixed-mod": ["Carbamidomethyl (C)"],
        "variable-mod": ["Oxidation (M)", "Acetyl (Protein N-term)"],
    }
    tolerances = {"precursor_tolerance": "10ppm", "fragment_tolerance": "20ppm"}
    metadata = Metadata().plus("linker", *(each.definition for each in linkers))
    metadata = metadata.plus_step("DigestXL", digest).plus_step("XLSearchNC", {})
    metadata = metadata.plus("run", *({"name": r, "format": "mzML"} | tolerances for r in runs))
    return CsmTable.from_rows("sample", metadata, made)


def judged(made=None, **details):
    """With the verdicts that the scans' numbers stand for: 90 and above are rejected."""
    made = rows() if made is None else made
    for each in made:
        passes = int(each["scan"]) < 90
        levels = ("csm", "peptide_pair", "residue_pair", "protein_pair")
        each |= {f"q_{level}": "0.001" if passes else "0.5" for level in levels}
        each |= {"pep": "0.002", "accepted": str(passes).lower()}
    table = unjudged(made, **details)
    metadata = table.metadata.plus_step("XLFDR", FdrSettings().recorded())
    return CsmTable(table.name, metadata, table.columns, table.lines)


def empty():
    return assess([unjudged([])], FdrSettings())


def exported(table, format, **settings):
    stream = io.BytesIO()
    export(stream, table, ExportSettings(format=format, **settings))
    return stream.getvalue()


def records(data, delimiter="\t"):
    return list(csv.DictReader(io.StringIO(data.decode()), delimiter=delimiter))


def read(data, folder):
    path = folder / "result.dat"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_results(path)


def identities(table):
    """What must survive any format, by run and scan."""
    return {
        (csm.text("run"), csm.text("scan")): (
            csm.product,
            sorted(
                (s.peptide.sequence, s.site or 0, round(s.peptide.mass, 3), s.decoy)
                for s in csm.sides
            ),
        )
        for csm in csms_of(table)
    }


def only(table, scans):
    return {key: value for key, value in identities(table).items() if int(key[1]) in scans}
