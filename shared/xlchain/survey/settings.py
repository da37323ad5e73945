"""What a survey can be told."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from xlchain.chemistry.tolerance import Tolerance
from xlchain.options import Settings, option

Given = Mapping[str, Any]
"""The values of `KnownSettings` that the user did set, by name."""


@dataclass(frozen=True)
class SampleSettings(Settings):
    sample_size: int = option(
        1200, "precursors to look at, over all runs; each run gives 250 at least", minimum=10
    )


@dataclass(frozen=True)
class KnownSettings(Settings):
    """What the user may set. No default is a value, so that `--fixed-mod none` can be passed on."""

    linker: tuple[str, ...] = option((), "the cross-linker or its TOML file; repeat for several")
    linker_file: str | None = option(
        None, "TOML file of your own linkers", metavar="FILE", file="input"
    )
    enzyme: tuple[str, ...] = option(None, "the enzyme or its rule; repeat to combine")
    missed_cleavages: int | None = option(
        None, "most uncut sites within a peptide", minimum=0, maximum=200
    )
    fixed_mod: tuple[str, ...] = option(
        None, "fixed modifications, as DigestXL takes them", metavar="MOD"
    )
    variable_mod: tuple[str, ...] = option(
        None, "variable modifications, as DigestXL takes them", metavar="MOD"
    )
    precursor_tolerance: Tolerance | None = option(
        None, "largest precursor error, after recalibration", metavar="TOLERANCE"
    )
    fragment_tolerance: Tolerance | None = option(
        None, "largest fragment error", metavar="TOLERANCE"
    )
