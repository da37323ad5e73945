"""The formats that are written from XLQuant's result, not from matches."""

from typing import BinaryIO

from xlchain.exchange.quantities.msstats import write_msstats
from xlchain.exchange.quantities.table import write_quantities_table
from xlchain.formats.quantities.document import Quantities, write_quantities_json

_WRITERS = {
    "tsv": write_quantities_table,
    "json": write_quantities_json,
    "quantities": write_quantities_table,
    "msstats": write_msstats,
}


def export_quantities(stream: BinaryIO, quantities: Quantities, form: str) -> None:
    """`form` is a --format of XLQuant or of XLExport."""
    _WRITERS[form](stream, quantities)
