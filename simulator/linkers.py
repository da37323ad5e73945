"""The simulator's own table of linkers, under the names that xlchain uses."""

from collections.abc import Mapping
from dataclasses import dataclass, field

AMINES = ("K", "N-term")
HYDROXYLS = ("S", "T", "Y")
ACIDS = ("D", "E", "C-term")
QUENCHED = {"water": "H2O", "ammonia": "NH3", "tris": "C4H11NO3"}
HYDROLYSED = {"water": "H2O"}


@dataclass(frozen=True, eq=False)
class Linker:
    """Sites are residues, "N-term", "C-term" or "any". End b is like end a unless it is given."""

    name: str
    formula: str
    sites: tuple[str, ...] = AMINES
    sites_b: tuple[str, ...] = ()
    monolinks: Mapping[str, str] = field(default_factory=QUENCHED.copy)  # on end a; commonest first
    stubs: Mapping[str, str] = field(default_factory=dict)
    stubs_b: Mapping[str, str] = field(default_factory=dict)
    heavy_formula: str = ""

    def sites_at(self, end: str) -> tuple[str, ...]:
        return self.sites_b if end == "b" and self.sites_b else self.sites

    def stubs_at(self, end: str) -> Mapping[str, str]:
        return self.stubs_b if end == "b" and self.stubs_b else self.stubs

    def toml(self) -> str:
        """The definition as a user would write it for DigestXL."""
        lines = [f'["{self.name}"]', f'formula = "{self.formula}"']
        if self.heavy_formula:
            lines.append(f'heavy_formula = "{self.heavy_formula}"')
        tables = {"monolinks": self.monolinks}
        for end in "ab":
            lines.append(f"sites_{end} = {list(self.sites_at(end))}")
            tables[f"stubs_{end}"] = self.stubs_at(end)
        for key, table in tables.items():
            if table:
                pairs = ", ".join(f'{name} = "{formula}"' for name, formula in table.items())
                lines.append(f"{key} = {{ {pairs} }}")
        return "\n".join(lines) + "\n"


_SUBERATE = "C8H10O2"
_SUBERATE_D4 = "C8H6D4O2"
_SUBERATE_D12 = "C8H-2D12O2"
_METHYLENE_SITES = ("K", "R", "N-term")

LINKERS = {
    linker.name: linker
    for linker in (
        Linker("DSS", _SUBERATE),
        Linker("BS3", _SUBERATE),
        Linker("DSG", "C5H4O2"),
        Linker("BS2G", "C5H4O2"),
        Linker(
            "DSSO", "C6H6O3S", stubs={"alkene": "C3H2O", "thiol": "C3H2OS", "sulfenic": "C3H4O2S"}
        ),
        Linker("DSBU", "C9H12N2O3", stubs={"Bu": "C4H7NO", "BuUr": "C5H5NO2"}),
        Linker(
            "DSBSO",
            "C11H16O6S2",
            stubs={"alkene": "C3H2O", "thiol": "C8H12O4S2", "sulfenic": "C8H14O5S2"},
        ),
        Linker("CDI", "COH-2", AMINES + HYDROXYLS, stubs={"amine": "", "isocyanate": "COH-2"}),
        Linker("PhoX", "C8H3O5P"),
        Linker("EDC", "H-2O-1", AMINES, ACIDS, monolinks={}),
        Linker("DMTMM", "H-2O-1", AMINES, ACIDS, monolinks={}),
        Linker("ADH", "C6H10N4", ACIDS, monolinks=HYDROLYSED),
        Linker("PDH", "C7H12N4", ACIDS, monolinks=HYDROLYSED),
        Linker(
            "SDA",
            "C5H6O",
            AMINES + HYDROXYLS,
            ("any",),
            monolinks={**HYDROLYSED, "alkene": "", "oxidised": "O"},
        ),
        Linker("disulfide", "H-2", ("C",), monolinks={}),
        Linker(
            "formaldehyde", "C2", _METHYLENE_SITES, monolinks={"methylol": "C-1H2O", "imine": "C-1"}
        ),
        Linker(
            "formaldehyde-12", "C", _METHYLENE_SITES, monolinks={"methylol": "H2O", "imine": ""}
        ),
        Linker("DSS-d0/d12", _SUBERATE, heavy_formula=_SUBERATE_D12),
        Linker("BS3-d0/d4", _SUBERATE, heavy_formula=_SUBERATE_D4),
        Linker("PDH-d0/d10", "C7H12N4", ACIDS, monolinks=HYDROLYSED, heavy_formula="C7H2D10N4"),
        Linker("DSS-d12", _SUBERATE_D12),
        Linker("BS3-d4", _SUBERATE_D4),
        Linker("tBu-PhoX", "C8H3O5P"),
        Linker("BS(PEG)5", "C14H22O7"),
        Linker("BS(PEG)9", "C22H38O11"),
        Linker("LC-SDA", "C11H17NO2", AMINES + HYDROXYLS, ("any",), monolinks=HYDROLYSED),
        Linker("SMCC", "C12H13NO3", AMINES, ("C",), monolinks=HYDROLYSED),
        Linker(
            "DHSO",
            "C6H10N4OS",
            ACIDS,
            monolinks=HYDROLYSED,
            stubs={"alkene": "C3H4N2", "thiol": "C3H4N2S", "sulfenic": "C3H6N2OS"},
        ),
        Linker(
            "BMSO",
            "C18H22N4O7S",
            ("C",),
            monolinks=HYDROLYSED,
            stubs={"alkene": "C9H10N2O3", "thiol": "C9H10N2O3S", "sulfenic": "C9H12N2O4S"},
        ),
        Linker(
            "BMSO-open",
            "C18H26N4O9S",
            ("C",),
            monolinks={"hydrolysed": ""},
            stubs={"alkene": "C9H12N2O4", "thiol": "C9H12N2O4S", "sulfenic": "C9H14N2O5S"},
        ),
    )
}
