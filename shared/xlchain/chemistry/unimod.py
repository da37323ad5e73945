"""All of Unimod, from the copy that comes with psims. Loading it takes a second or two."""

import functools
import gzip
import importlib.util
import warnings
from pathlib import Path
from typing import NamedTuple

_TABLES = "controlled_vocabulary/vendor/unimod_tables.xml.gz"


class UnimodEntry(NamedTuple):
    accession: int
    name: str
    other_names: tuple[str, ...]
    mass: float


@functools.cache
def unimod_entries() -> tuple[UnimodEntry, ...]:
    # Pyteomics's own loader would download the tables, and importing psims is not needed.
    from lxml import etree
    from pyteomics.mass.unimod import Modification

    psims = importlib.util.find_spec("psims")
    if not (psims and psims.origin):
        raise ImportError("psims, which holds the Unimod names, is not installed")
    with gzip.open(Path(psims.origin).parent / _TABLES) as file:
        rows = etree.fromstring(file.read()).iterfind(".//{*}modifications_row")
    with warnings.catch_warnings(action="ignore"):  # pyteomics 4 warns of its own tables
        modifications = list(map(Modification.from_tag, rows))
    return tuple(
        UnimodEntry(
            row.id,
            row.ex_code_name or row.code_name,
            (row.code_name, row.full_name),
            row.monoisotopic_mass,
        )
        for row in modifications
    )
