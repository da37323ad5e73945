"""What a digest can be told."""

from collections.abc import Iterator
from dataclasses import dataclass

from xlchain import doubts
from xlchain.formats.tables.peptide_columns import MAX_PEPTIDE_LENGTH
from xlchain.options import Settings, option
from xlchain.values import DALTONS


@dataclass(frozen=True)
class LinkerSettings(Settings):
    linker: tuple[str, ...] = option(
        (), "the cross-linker, such as DSS or DSSO, or a TOML file; repeat for several"
    )
    linker_file: str | None = option(
        None, "TOML file of your own linkers", metavar="FILE", file="input"
    )
    side_reactions: bool = option(
        False,
        "also link the residues that react less readily (S, T and Y for NHS esters) in every "
        "peptide; without this, only the search's second look tries them",
    )
    sites: str | None = option(
        None,
        "the residues that both ends attach to, in place of the linker's own, as in 'K,N-term'",
        metavar="SITES",
    )
    sites_a: str | None = option(
        None, "the residues that the linker's first end attaches to", metavar="SITES"
    )
    sites_b: str | None = option(
        None, "the residues that the linker's second end attaches to", metavar="SITES"
    )

    def doubts(self) -> Iterator[str]:
        from xlchain.chemistry.sites import site_doubts

        yield from super().doubts()
        given = {"--sites": self.sites, "--sites-a": self.sites_a, "--sites-b": self.sites_b}
        for flag, text in given.items():
            yield from (f"{flag}: {doubt}" for doubt in site_doubts(text or ""))
        if self.sites and self.sites_a and self.sites_b:
            yield "--sites has no effect, because --sites-a and --sites-b replace it"


@dataclass(frozen=True)
class DigestSettings(Settings):
    enzyme: tuple[str, ...] = option(
        ("trypsin",),
        "the protease: a name such as trypsin/P, Lys-C, Asp-N, Glu-C or chymotrypsin, or a rule "
        "such as '[KR]|{P}'; repeat to combine several; 'none' leaves each FASTA entry whole",
    )
    semi_specific: bool = option(False, "also list peptides of which the enzyme made only one end")
    missed_cleavages: int = option(
        3,
        "most missed cleavages in a peptide; a linked lysine counts as one",
        minimum=0,
        maximum=200,
    )
    min_length: int = option(5, "fewest residues in a peptide", minimum=2)
    max_length: int = option(
        100, "most residues in a peptide", minimum=2, maximum=MAX_PEPTIDE_LENGTH
    )
    min_mass: float = option(
        0.0, "lightest peptide, in Da", minimum=0, metavar=DALTONS, doubt=doubts.peptide_mass
    )
    max_mass: float = option(6000.0, "heaviest peptide, in Da", minimum=100, metavar=DALTONS)
    met_loss: bool = option(True, "also digest each protein without its first methionine")
    fixed_mod: tuple[str, ...] = option(
        ("Carbamidomethyl (C)",),
        "a modification that every such residue carries: its name, formula or mass, then its "
        "place, as in 'TMTpro (K, N-term)'; repeat for several; what you give replaces the "
        "default, and 'none' removes it",
        metavar="MOD",
    )
    variable_mod: tuple[str, ...] = option(
        ("Oxidation (M)",),
        "a modification that only some residues carry, as in 'Acetyl (Protein N-term)' or "
        "'+14.01565 (DE)'; it is given like --fixed-mod",
        metavar="MOD",
    )
    max_variable_mods: int = option(
        2, "most variable modifications on a peptide", minimum=0, maximum=10
    )
    decoys: str = option(
        "protein",
        "how to make decoys: reverse each protein, or each stretch between two cuts; cleavage and "
        "link sites stay in place",
        choices=("protein", "peptide", "none"),
    )
    rule_out: tuple[str, ...] = option(
        (),
        "what the search's second look must not try; giving --sites, --no-side-reactions, "
        "--min-length, --no-semi-specific or --variable-mod none also rules out the matching part",
        choices=("side-sites", "short-partners", "ragged-ends", "modifications"),
        metavar="PART",
    )

    def doubts(self) -> Iterator[str]:
        from xlchain.chemistry.modification_doubts import doubts_of_digest

        yield from super().doubts()
        yield from doubts_of_digest(self.fixed_mod, self.variable_mod)
        if self.enzyme and not self.missed_cleavages and not self.semi_specific:
            yield (
                "--missed-cleavages 0 leaves out every peptide that is linked at a residue "
                "where the enzyme cuts, such as lysine for trypsin"
            )
