"""XLExport's work for every format but the report."""

import importlib
from typing import BinaryIO

from xlchain.exchange.selection import select
from xlchain.exchange.settings import FORMATS, ExportSettings
from xlchain.formats.tables.csm_table import CsmTable


def export(stream: BinaryIO, table: CsmTable, settings: ExportSettings) -> None:
    module, function = FORMATS[settings.format].writer.split(":")
    write = getattr(importlib.import_module(f"xlchain.exchange.{module}"), function)
    write(stream, select(table, settings))
