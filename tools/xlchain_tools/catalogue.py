"""The list of all tools."""

import importlib

from xlchain_tools.tool import Tool

TOOL_MODULES = {
    "XLSurvey": "xl_survey",
    "FeatureFinderXL": "feature_finder_xl",
    "PeakRefine": "peak_refine",
    "DigestXL": "digest_xl",
    "XLSearchNC": "xl_search_nc",
    "XLSearchCleavable": "xl_search_cleavable",
    "XLFDR": "xl_fdr",
    "XLQuant": "xl_quant",
    "XLDistance": "xl_distance",
    "XLExport": "xl_export",
    "XLPipeline": "xl_pipeline",
}


def all_tools() -> list[Tool]:
    return [importlib.import_module(f"xlchain_tools.{each}").TOOL for each in TOOL_MODULES.values()]
