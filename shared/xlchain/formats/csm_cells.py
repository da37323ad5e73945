"""Checks the cells of a CSM table, and undoes what Excel, pandas and R do to them.

Work goes a column at a time. A clean column passes one quick test and is left as it is; only the
others are mended cell by cell. Columns that xlchain does not know are never touched.
"""

import math
import re
from collections.abc import Callable, Iterator
from typing import NoReturn

from xlchain.errors import XlchainError
from xlchain.formats.csm_columns import PRODUCTS, SEARCH_COLUMNS
from xlchain.formats.links import PAIR_PRODUCTS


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
    *("light_heavy_ratio", "final_score", "pep", "distance", "surface_distance"),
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
KNOWN_COLUMNS = (*SEARCH_COLUMNS, *_FLAGS, *_DECIMAL, *_OPTIONAL_NAMES)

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
_NOT_IN_NUMBERS = re.compile(r"[^-+0-9.eE]")
_CLEAN_WHOLE = re.compile(rf"(?:0|-?[1-9][0-9]{{0,{_MOST_DIGITS - 1}}})?")
_CLEAN_LIST = re.compile(r"(?:[1-9][0-9]{0,8}(?:;[1-9][0-9]{0,8})*)?")
_CLEAN_SEQUENCE = re.compile(r"[A-Z]*")

Columns = dict[str, list[str]]


class CellCleaner:
    """Takes the blocks of one table in their order."""

    def __init__(self, table_name: str) -> None:
        self._table_name = table_name
        self._rows_before = 0
        self._decimal_comma = False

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
            for row, cell in enumerate(cells):
                try:
                    cells[row] = mend(cell.strip())
                except ValueError as error:
                    self._refuse(row, f"{name} is {cell[:40]!r}, {error}")
        self._check_rows(columns)
        self._rows_before += len(columns["run"])
        return bool(unclean)

    def _unclean(self, columns: Columns) -> Iterator[tuple[str, Callable[[str], str]]]:
        rules: tuple[tuple[tuple[str, ...], Callable[[list[str]], bool], Callable[[str], str]], ...]
        rules = (
            (("product",), set(PRODUCTS).issuperset, _product),
            (_FLAGS, {"true", "false", ""}.issuperset, _flag),
            (_of_both("sequence"), _are_sequences, _sequence),
            (_WHOLE, _all_match(_CLEAN_WHOLE), self._whole),
            (_WHOLE_LISTS, _all_match(_CLEAN_LIST), self._positions),
            (_DECIMAL, self._are_numbers, self._number),
            (_NAMES, _are_trimmed, str),
            (_OPTIONAL_NAMES, _are_optional_names, _optional_name),
            (_MAY_BE_NUMBERED, lambda cells: "." not in "".join(cells), _without_zero_decimals),
        )
        for names, is_clean, mend in rules:
            for name in names:
                if name in columns and not is_clean(columns[name]):
                    yield name, mend

    def _are_numbers(self, cells: list[str]) -> bool:
        if self._decimal_comma or _NOT_IN_NUMBERS.search("".join(cells)):
            return False
        try:
            return math.isfinite(sum(map(float, filter(None, cells))))
        except ValueError:
            return False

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
        if not _CLEAN_LIST.fullmatch(text := ";".join(items)):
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


def _fault_of_row(product: str, first: tuple[str, ...], second: tuple[str, ...]) -> str | None:
    linked = product in ("crosslink", "looplink")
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


def _all_match(pattern: re.Pattern[str]) -> Callable[[list[str]], bool]:
    return lambda cells: all(map(pattern.fullmatch, set(cells)))


def _are_trimmed(cells: list[str]) -> bool:
    return list(map(str.strip, cells)) == cells


def _are_optional_names(cells: list[str]) -> bool:
    return _MISSING_NAMES.isdisjoint(cells) and _are_trimmed(cells)


def _optional_name(cell: str) -> str:
    return "" if cell in _MISSING_NAMES else cell


def _are_sequences(cells: list[str]) -> bool:
    return "NA" not in cells and bool(_CLEAN_SEQUENCE.fullmatch("".join(cells)))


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


def _without_zero_decimals(cell: str) -> str:
    return found[1] if (found := _WHOLE_NUMBER.fullmatch(cell)) else cell
