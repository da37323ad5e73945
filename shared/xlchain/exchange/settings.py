"""The formats that can be exported, and the options of an export."""

from collections.abc import Iterator
from dataclasses import dataclass

from xlchain.errors import UsageError
from xlchain.formats.tables.csm_columns import LINK_PRODUCTS, PRODUCTS, UNKNOWN
from xlchain.options import Settings, option

HTML = "html"
OF_QUANTITIES = ("quantities", "msstats")
"""Like the report, these are not written from a selection of matches."""
_CROSSLINKS = ("crosslink",)
_PAIRS = (*LINK_PRODUCTS, "noncovalent")
_WITHOUT_LOOPS = ("crosslink", "monolink", "linear")
_COVALENT = (*LINK_PRODUCTS, "monolink", "linear")
_IDENTIFIED = tuple(product for product in PRODUCTS if product != UNKNOWN)
"""Other programs would take a peptide with an unknown partner for a linear one."""


@dataclass(frozen=True)
class Format:
    writer: str
    """`module:function` within this package; imported only when the format is asked for."""
    products: tuple[str, ...]
    """What the format can hold."""
    usual_products: tuple[str, ...] = ()
    """What it gets without `--product`, where that is less."""
    unfiltered: bool = False
    """Whether its readers expect decoys and rejected matches too."""


FORMATS = {
    "csms": Format("plain_tables:write_csms", PRODUCTS),
    "peptide-pairs": Format("plain_tables:write_peptide_pairs", _PAIRS, _CROSSLINKS),
    "residue-pairs": Format("plain_tables:write_residue_pairs", LINK_PRODUCTS, _CROSSLINKS),
    "protein-pairs": Format("plain_tables:write_protein_pairs", _PAIRS, _CROSSLINKS),
    "monolinks": Format("plain_tables:write_monolinks", ("monolink",)),
    "mzid": Format("mzid.writer:write_mzid_1_3", _IDENTIFIED, unfiltered=True),
    "mzid-1.2": Format("mzid.writer:write_mzid_1_2", _WITHOUT_LOOPS, unfiltered=True),
    "pepxml": Format("pepxml.writer:write_pepxml", _COVALENT),
    "xiview": Format("xi:write_xiview", _WITHOUT_LOOPS, _CROSSLINKS),
    "xifdr": Format("xi:write_xifdr", _CROSSLINKS, unfiltered=True),
    "maxlynx": Format("maxlynx.writer:write_maxlynx", _COVALENT),
    "xquest": Format("xquest:write_xquest", (*LINK_PRODUCTS, "monolink")),
    "skyline": Format("quantities.skyline:write_skyline", _COVALENT),
    "multiqc": Format("quantities.multiqc:write_multiqc", _COVALENT),
    "pymol": Format("viewers:write_pymol", LINK_PRODUCTS, _CROSSLINKS),
    "chimerax": Format("viewers:write_chimerax", LINK_PRODUCTS, _CROSSLINKS),
    "alphalink": Format("restraints.predictors:write_alphalink", LINK_PRODUCTS, _CROSSLINKS),
    "boltz": Format("restraints.predictors:write_boltz", LINK_PRODUCTS, _CROSSLINKS),
    "chai": Format("restraints.predictors:write_chai", LINK_PRODUCTS, _CROSSLINKS),
    "af3x": Format("restraints.predictors:write_af3x", LINK_PRODUCTS, _CROSSLINKS),
    "haddock": Format("restraints.docking:write_haddock", LINK_PRODUCTS, _CROSSLINKS),
    "disvis": Format("restraints.docking:write_disvis", LINK_PRODUCTS, _CROSSLINKS),
}
_PREDICTORS = ("alphalink", "boltz", "chai", "af3x")
RESTRAINTS = (*_PREDICTORS, "haddock", "disvis")
OF_LINKS_ALONE = ("csms", "residue-pairs", "protein-pairs", "pymol", "chimerax", HTML, *RESTRAINTS)
"""The formats that need no spectrum or peptide, and so can be made from a plain list of links."""


@dataclass(frozen=True)
class ExportSettings(Settings):
    format: str = option("csms", "what to write", choices=(*FORMATS, *OF_QUANTITIES, HTML))
    all: bool = option(
        False, "also write decoys and rejected matches; the formats mzid and xifdr always hold them"
    )
    product: tuple[str, ...] = option(
        (),
        "write only these kinds of match (default: cross-links in tables of pairs, xiview, "
        "scripts and restraints; elsewhere every kind that the format can hold)",
        choices=PRODUCTS,
    )
    spectra: tuple[str, ...] = option(
        (),
        "a spectra file that was searched; the report shows its spectra, and other formats refer "
        "to them; repeat for several",
        metavar="FILE",
        file="input",
    )
    fasta: tuple[str, ...] = option(
        (), "the proteins that were searched; repeat for several", metavar="FILE", file="input"
    )
    linker: tuple[str, ...] = option(
        (), "the cross-linker's name or TOML file, for a table that does not record it"
    )
    contaminants: tuple[str, ...] = option(
        (),
        "a FASTA whose proteins are to be marked as contaminants; repeat for several",
        metavar="FILE",
        file="input",
    )
    stoichiometry: tuple[str, ...] = option(
        (),
        "for restraints: the proteins of the complex and their copies, as in rplA:2,P0A7L0:1, or "
        "one number for all (default: one copy of each linked protein)",
        metavar="NAME:COPIES",
    )
    self_links: str = option(
        "either",
        "for restraints: whether a protein's links to itself lie within a chain, between its "
        "copies, or either",
        choices=("either", "within", "between"),
    )
    sequences: str | None = option(
        None,
        "for restraints: also write a FASTA of the chains, in their order",
        metavar="FILE",
        file="output",
    )
    quantities: str | None = option(
        None,
        "the JSON file from XLQuant, for the formats html, msstats and quantities",
        metavar="FILE",
        file="input",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sequences and self.format not in _PREDICTORS:
            raise UsageError(f"--sequences goes with --format {', '.join(_PREDICTORS)}")

    def doubts(self) -> Iterator[str]:
        yield from super().doubts()
        if self.format not in RESTRAINTS and (self.stoichiometry or self.self_links != "either"):
            yield f"--stoichiometry and --self-links have no effect on {self.format}"
        if self.quantities and self.format not in (*OF_QUANTITIES, HTML):
            yield f"--quantities has no effect on {self.format}"
