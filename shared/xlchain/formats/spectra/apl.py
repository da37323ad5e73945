"""MaxQuant's `.apl` peak lists, which are MGF in other words."""

from xlchain.formats.spectra.mgf import MgfReader
from xlchain.formats.spectra.scan import Scan

_MGF_WORDS = {
    "peaklist start": "BEGIN IONS",
    "peaklist end": "END IONS",
    "mz": "PEPMASS",
    "header": "TITLE",
}


class AplReader(MgfReader):
    _BEGIN, _END = "peaklist start", "peaklist end"

    def _read_line(self, line: str) -> Scan | None:
        key, equals, value = line.partition("=")
        return super()._read_line(_MGF_WORDS.get(key, key) + equals + value)
