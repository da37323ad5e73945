"""Checks the cells of a CSM table, and undoes what Excel, pandas and R do to them.

Work goes a column at a time. A clean column passes one quick test and is left as it is; only the
others are mended cell by cell. Columns that xlchain does not know are never touched.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NoReturn

import numpy as np

from xlchain.errors import XlchainError
from xlchain.formats.tables.cells import Cells, weights_of
from xlchain.formats.tables.csm_columns import LINK_PRODUCTS, PRODUCTS, SEARCH_COLUMNS
from xlchain.formats.tables.links import PAIR_PRODUCTS
from xlchain.formats.tables.tsv import as_inert


def _of_both(*names: str) -> tuple[str, ...]:
    return tuple(name + side for name in names for side in "12")


_FLAGS = (*_of_both("decoy"), "adjacent", "accepted", "within_reach")
_WHOLE = (
    *("scan", "spectrum_index", "charge", "isotope_error", "missed_cleavages", "modifications"),
    *("etd_matches", "ms3_matches", *_of_both("site", "matches", "unique_matches", "signatures")),
)
_WHOLE_LISTS = _of_both("positions", "starts")
_DECIMAL = (
    *("score", "precursor_mz", "rt", "link_mass", "calculated_mass", "mass_error_ppm"),
    *("raw_mass_error_ppm", "andromeda", "delta_score", "explained_intensity"),
    *("fragment_error_ppm", "match_odds", "site_delta", "intensity", "mobility", "ccs"),
    *("light_heavy_ratio", "log_odds", "final_score", "pep", "distance", "surface_distance"),
    *("q_csm", "q_peptide_pair", "q_residue_pair", "q_protein_pair"),
    *_of_both("partial", "evidence", "coverage", "n_score", "site_probability"),
)
_NAMES = ("run", "spectrum_id", *_of_both("proteins"))
"""Only trimmed: NA is also a protein."""
_OPTIONAL_NAMES = (
    *("peptide1", "peptide2", "linker", "link_class", "label", "monolink", "other_spectra"),
    *("strategy", "signature_peaks"),
)
_SIDE_COLUMNS = ("sequence", "site", "proteins", "positions", "decoy")
_MAY_BE_NUMBERED = ("feature_id", *_of_both("residue"))
KNOWN_COLUMNS = (
    *SEARCH_COLUMNS,
    *_FLAGS,
    *_DECIMAL,
    *_OPTIONAL_NAMES,
    "contaminant",
    "engine",
    "two_copies",
)
_CHECKED = {*KNOWN_COLUMNS, *_WHOLE, *_WHOLE_LISTS, *_NAMES, *_MAY_BE_NUMBERED}
_SEMICOLONS = weights_of(b";")

_TRUE = ("true", "t", "1", "1.0", "1,0", "yes", "y", "wahr", "vrai", "verdadero", "vero", "waar")
_FALSE = ("false", "f", "0", "0.0", "0,0", "no", "n", "falsch", "faux", "falso", "onwaar")
_MISSING = frozenset(("", "na", "nan", "n/a", "#n/a", "<na>", "none", "null", "-"))
_MISSING_NAMES = frozenset(("NA", "nan", "NaN", "<NA>", "#N/A"))
"""As R, pandas and Excel write an empty cell."""
_FLAG_OF = dict.fromkeys(_TRUE, "true") | dict.fromkeys(_FALSE, "false")
_MOST_DIGITS = 18
_LARGEST = 2**53
"""Of the whole numbers that a float holds exactly."""

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_WHOLE_NUMBER = re.compile(rf"([-+]?\d{{1,{_MOST_DIGITS}}})(?:[.,]0*)?", re.ASCII)
_GROUPED = {mark: re.compile(rf"-?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}


def _clean(cell: str) -> re.Pattern[str]:
    """Matches a column's cells, each followed by a tab, if all are empty or like `cell`."""
    return re.compile(rf"(?:(?:{cell})?+\t)*+")


_CLEAN_PRODUCTS = re.compile(rf"(?:(?:{'|'.join(PRODUCTS)})\t)*+")
_CLEAN_FLAGS = _clean("true|false")
_CLEAN_SEQUENCES = _clean(r"(?!NA\t)[A-Z]++")
_CLEAN_WHOLES = _clean(rf"0|-?[1-9][0-9]{{0,{_MOST_DIGITS - 1}}}+")
_CLEAN_LISTS = _clean(r"[1-9][0-9]{0,8}+(?:;[1-9][0-9]{0,8}+)*+")
_CLEAN_DECIMALS = _clean(r"-?[0-9]{1,99}+(?:\.[0-9]*+)?+(?:e-[0-9]++|e\+[0-9][0-9]?)?+")
_CLEAN_BESIDE_COMMAS = _clean(r"-?[0-9]{1,99}+")
_TRIMMED = r"[^-+=@'\s][^\t;]*+(?:;(?![-+=@' ])[^\t;]*+)*+(?<!\s)"
_CLEAN_NAMES = _clean(_TRIMMED)
_CLEAN_OPTIONAL_NAMES = _clean(rf"(?!(?:{'|'.join(sorted(_MISSING_NAMES))})\t){_TRIMMED}")
_CLEAN_OF_POINTS = _clean(r"[^.\t]++")

Columns = dict[str, list[str]]


class CellCleaner:
    """Takes the blocks of one table in their order."""

    def __init__(self, table_name: str) -> None:
        self._table_name = table_name
        self._rows_before = 0
        self._decimal_comma = False

    def passes(self, cells: Cells, names: Sequence[str]) -> bool:
        """Takes a whole block at once if it is plainly clean. Else `clean` must go through it."""
        if self._decimal_comma or not all(names):
            return False
        # The tests take cells joined by tabs, so a column's may come as one.
        in_doubt = {
            name: cells.texts(at, cells.numbers(at)[1])
            if name in _DECIMAL
            else [cells.distinct_lines(at)[0][:-1].replace(b"\n", b"\t").decode()]
            for at, name in enumerate(names)
            if name in _CHECKED
        }
        if any(self._unclean(in_doubt)) or not _rows_are_whole(cells, names):
            return False
        self._rows_before += len(cells)
        return True

    def clean(self, columns: Columns) -> bool:
        """Mends the block in place, and says whether that changed anything."""
        unclean = list(self._unclean(columns))
        self._decimal_comma = self._decimal_comma or any(
            "," in cell and "." not in cell and not _GROUPED[","].fullmatch(cell.strip())
            for name, _ in unclean
            if name in _DECIMAL
            for cell in columns[name]
        )
        for name, mend in unclean:
            cells = columns[name]
            mended = dict.fromkeys(cells, "")
            for cell in mended:
                try:
                    mended[cell] = mend(cell.strip())
                except ValueError as error:
                    self._refuse(cells.index(cell), f"{name} is {cell[:40]!r}, {error}")
            columns[name] = list(map(mended.__getitem__, cells))
        self._check_rows(columns)
        self._rows_before += len(columns["run"])
        return bool(unclean)

    def _unclean(self, columns: Columns) -> Iterator[tuple[str, Callable[[str], str]]]:
        decimals = _CLEAN_BESIDE_COMMAS if self._decimal_comma else _CLEAN_DECIMALS
        rules: tuple[tuple[tuple[str, ...], re.Pattern[str], Callable[[str], str]], ...] = (
            (("product",), _CLEAN_PRODUCTS, _product),
            (_FLAGS, _CLEAN_FLAGS, _flag),
            (("contaminant",), _CLEAN_FLAGS, _flag_or_remark),
            (_of_both("sequence"), _CLEAN_SEQUENCES, _sequence),
            (_WHOLE, _CLEAN_WHOLES, self._whole),
            (_WHOLE_LISTS, _CLEAN_LISTS, self._positions),
            (_DECIMAL, decimals, self._number),
            (_NAMES, _CLEAN_NAMES, as_inert),
            (_OPTIONAL_NAMES, _CLEAN_OPTIONAL_NAMES, _optional_name),
            (_MAY_BE_NUMBERED, _CLEAN_OF_POINTS, _without_zero_decimals),
        )
        for names, clean, mend in rules:
            for name in names:
                if name in columns and not clean.fullmatch("\t".join(columns[name]) + "\t"):
                    yield name, mend

    def _number(self, cell: str) -> str:
        if cell.lower() in _MISSING:
            return ""
        text = cell.replace("−", "-")
        whole, _, _ = text.partition("," if self._decimal_comma else ".")
        grouping = "." if self._decimal_comma else ","
        if _GROUPED[grouping].fullmatch(whole):
            if text == whole and text.count(grouping) == 1:
                raise ValueError("which can be read in two ways; save it with no thousands marks")
            text = text.replace(grouping, "")
        text = text.replace(",", ".")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            raise ValueError("not a finite number; correct or empty that cell")
        return text

    def _whole(self, cell: str) -> str:
        if cell.lower() in _MISSING:
            return ""
        grouping = "." if self._decimal_comma else ","
        if _GROUPED[grouping].fullmatch(cell):
            cell = cell.replace(grouping, "")
        if found := _WHOLE_NUMBER.fullmatch(cell.replace("−", "-")):
            return str(int(found[1]))
        if (
            _NUMBER.fullmatch(cell)
            and (value := float(cell)).is_integer()
            and abs(value) < _LARGEST
        ):
            return str(int(value))
        raise ValueError("not a whole number; correct that cell")

    def _positions(self, cell: str) -> str:
        items = (self._whole(item.strip()) for item in cell.split(";"))
        if not _CLEAN_LISTS.fullmatch((text := ";".join(items)) + "\t"):
            raise ValueError("but positions count from 1 and have ; between them")
        return text

    def _check_rows(self, columns: Columns) -> None:
        for name in ("spectrum_id", "score"):
            if "" in columns[name]:
                self._refuse(columns[name].index(""), f"has no {name}; fill it in or drop the row")
        one, two = (
            zip(*(columns[name + side] for name in _SIDE_COLUMNS), strict=True) for side in "12"
        )
        for row, (product, first, second) in enumerate(
            zip(columns["product"], one, two, strict=True)
        ):
            if fault := _fault_of_row(product, first, second):
                self._refuse(row, fault)

    def _refuse(self, row: int, cause: str) -> NoReturn:
        raise XlchainError(f"{self._table_name}, row {self._rows_before + row + 1}: {cause}")


def _rows_are_whole(cells: Cells, names: Sequence[str]) -> bool:
    """What `_check_rows` asks, of clean cells."""
    products, which = cells.distinct(names.index("product"))
    is_link, is_pair, is_loop = (
        np.array([each.decode() in kinds for each in products])[which]
        for kinds in (LINK_PRODUCTS, PAIR_PRODUCTS, ("looplink",))
    )
    is_whole = cells.lengths(names.index("spectrum_id")) * cells.lengths(names.index("score")) > 0
    for side, is_there in (("1", np.ones_like(is_pair)), ("2", is_pair)):
        sequence, site, proteins, positions, decoy = (names.index(n + side) for n in _SIDE_COLUMNS)
        is_filled = cells.lengths(sequence) * cells.lengths(proteins) * cells.lengths(decoy) > 0
        are_parallel = cells.sums(proteins, _SEMICOLONS) == cells.sums(positions, _SEMICOLONS)
        is_whole &= ~is_there | (is_filled & (are_parallel | (cells.lengths(positions) == 0)))
        length = np.where(is_loop, cells.lengths(names.index("sequence1")), cells.lengths(sequence))
        number = cells.numbers(site)[0]
        fits = np.where(cells.lengths(site), (number >= 1) & (number <= length), ~is_link)
        is_whole &= fits | ~(is_there | is_loop)
    return bool(is_whole.all())


def _fault_of_row(product: str, first: tuple[str, ...], second: tuple[str, ...]) -> str | None:
    linked = product in LINK_PRODUCTS
    if fault := _fault_of_side("1", linked, *first):
        return fault
    if product in PAIR_PRODUCTS:
        return _fault_of_side("2", linked, *second)
    if product == "looplink":
        return _fault_of_site("2", linked, first[0], second[1])
    return None


def _fault_of_side(
    side: str, linked: bool, sequence: str, site: str, proteins: str, positions: str, decoy: str
) -> str | None:
    if not (sequence and proteins and decoy):
        name = "sequence" if not sequence else "proteins" if not proteins else "decoy"
        return f"has no {name}{side}; fill it in, or correct the product"
    if positions and positions.count(";") != proteins.count(";"):
        return f"proteins{side} and positions{side} differ in length; give a protein for each place"
    return _fault_of_site(side, linked, sequence, site)


def _fault_of_site(side: str, linked: bool, sequence: str, site: str) -> str | None:
    if not site:
        return f"has no site{side}; fill it in, or correct the product" if linked else None
    if not 1 <= int(site) <= len(sequence):
        return f"site{side} is {site}, outside {sequence[:40]}; count from 1 within the peptide"
    return None


def _optional_name(cell: str) -> str:
    return "" if cell in _MISSING_NAMES else as_inert(cell)


def _sequence(cell: str) -> str:
    if cell.lower() in _MISSING:
        return ""
    if not (cell.isascii() and cell.isalpha()):
        raise ValueError("not bare residues; modifications belong in peptide1 and peptide2")
    return cell.upper()


def _product(cell: str) -> str:
    name = re.sub(r"[-_ ]", "", cell.lower())
    if name not in PRODUCTS:
        raise ValueError(f"not one of {', '.join(PRODUCTS)}")
    return name


def _flag(cell: str) -> str:
    if cell.lower() in _MISSING:
        return ""
    if cell.lower() not in _FLAG_OF:
        raise ValueError("neither true nor false; correct that cell")
    return _FLAG_OF[cell.lower()]


def _flag_or_remark(cell: str) -> str:
    """A user's own column of this name may say which contaminant it is."""
    return _FLAG_OF.get(cell.lower(), cell)


def _without_zero_decimals(cell: str) -> str:
    return found[1] if (found := _WHOLE_NUMBER.fullmatch(cell)) else cell
