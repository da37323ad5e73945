"""xlchain identifies cross-linked peptides in LC-MS/MS data.

The names in `__all__` are the public API, which docs/python.md describes. Each is imported on first
use, so `import xlchain` costs nothing. All else in the package may change with any release.
"""

import importlib
from typing import Any

__version__ = "1.1.0"

_NAMES_BY_MODULE = {
    "api": (
        *("digest_fasta", "export_results", "measure_distances"),
        *("quantify_links", "search_spectra", "write_csms"),
    ),
    "confidence.assess": ("assess",),
    "confidence.settings": ("FdrSettings",),
    "digest.settings": ("DigestSettings", "LinkerSettings"),
    "errors": ("UsageError", "XlchainError"),
    "exchange.reading": ("read_results",),
    "exchange.settings": ("ExportSettings",),
    "formats.tables.csm": ("Csm", "csms_of"),
    "formats.tables.csm_table": ("CsmTable",),
    "formats.features.feature_map": ("Feature", "FeatureMap"),
    "formats.features.files": ("read_features", "write_features"),
    "ms1.finder": ("find_features",),
    "ms1.refinement": ("refine_features",),
    "ms1.settings": ("FinderSettings", "LabelSettings", "RefineSettings"),
    "quant.settings": ("QuantSettings",),
    "report.settings": ("ReportSettings",),
    "search.settings": (
        *("CleavageSettings", "ProductSettings", "RunSettings"),
        *("ScoreSettings", "SearchSettings", "SpectrumSettings"),
    ),
    "structure.settings": ("DistanceSettings",),
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'xlchain' has no attribute {name!r}")
    return getattr(importlib.import_module(f"xlchain.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
