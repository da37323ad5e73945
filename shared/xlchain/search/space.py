"""The search space: a peptide table in the forms that the kernels search, with their indexes."""

import dataclasses
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from xlchain.chemistry.linkers import Linker
from xlchain.errors import XlchainError
from xlchain.formats.tables.peptide_columns import CODES
from xlchain.formats.tables.peptide_table import PeptideTable
from xlchain.formats.tables.tsv import Metadata
from xlchain.search.candidates.signature_masses import uses_index
from xlchain.search.database.higher_orders import list_forms
from xlchain.search.database.index import Index, build_index, empty_index, index_bytes
from xlchain.search.database.links import LinkOption, link_options
from xlchain.search.database.peptides import Database, TableRows, build_database
from xlchain.search.database.proteins import Members, list_members
from xlchain.search.second_look.scope import Scope, find_scope
from xlchain.search.second_look.short_peptides import ShortPeptides, list_short_peptides
from xlchain.search.settings import CleavageSettings, SearchSettings, SpectrumSettings
from xlchain.system import available_bytes

_GIGABYTE = 1e9


@dataclass(frozen=True)
class SearchSpace:
    metadata: Metadata
    linkers: tuple[Linker, ...]
    links: list[LinkOption]
    database: Database
    rows: TableRows
    scope: Scope
    short_peptides: ShortPeptides
    members: Members
    """Those with a site."""
    mates: Members
    """All, for the second look."""
    index: Index


def settings_of_space(settings: SearchSettings) -> SearchSettings:
    """With the defaults for all that the space does not depend on."""
    cleavage = settings.cleavage and CleavageSettings(fallback=uses_index(settings.cleavage))
    products = dataclasses.replace(settings.products, second_look=settings.looks_again)
    spectra = SpectrumSettings(adducts=settings.spectra.adducts)
    return SearchSettings(spectra, products, cleavage=cleavage)


def build_space(table: PeptideTable, settings: SearchSettings, pool: Executor) -> SearchSpace:
    return with_index(without_index(table, settings), settings, pool)


def without_index(table: PeptideTable, settings: SearchSettings) -> SearchSpace:
    """It has sorted copies of the table's large arrays, so the table can then be let go."""
    settings = settings_of_space(settings)
    links = link_options(table, bool(settings.cleavage))
    database, rows = build_database(table, list_forms(table, links, settings.products), links)
    scope = find_scope(table, links, settings)
    short_peptides = list_short_peptides(table, database, scope)
    proteins, owners = database.proteins, database.entries["owner"]
    members = list_members(proteins, owners, database.entries["ends"] > 0)
    mates = list_members(proteins, owners, np.full(len(owners), scope.is_on))
    return SearchSpace(
        *(table.metadata, table.linkers, links, database, rows),
        *(scope, short_peptides, members, mates, empty_index()),
    )


def with_index(space: SearchSpace, settings: SearchSettings, pool: Executor) -> SearchSpace:
    if not uses_index(settings.cleavage):
        return space
    sections = 2 if settings.cleavage else 1
    _check_memory(index_bytes(space.database, sections), bool(settings.cleavage))
    letters = [ord(letter) for letter in space.scope.side_ends if space.scope.is_on]
    index = build_index(space.database, sections, np.isin(np.arange(CODES), letters), pool)
    return dataclasses.replace(space, index=index)


def _check_memory(needed: int, cleaves: bool) -> None:
    available = available_bytes()
    if available is not None and needed > available:
        remedy = "--no-fallback, " if cleaves else ""
        raise XlchainError(
            f"the index of these peptides needs {needed / _GIGABYTE:.1f} GB, and "
            f"{available / _GIGABYTE:.1f} GB are free; use {remedy}fewer proteins, missed "
            "cleavages or variable modifications, or a lower --max-mass in DigestXL"
        )
