"""The terms of the PSI-MS vocabulary that the mzML reader looks for."""

from xlchain.formats.spectra.arrays import Compressor, Layout, Numpress
from xlchain.formats.spectra.scan import SECONDS_PER_MINUTE
from xlchain.spectra.spectrum import Analyser

MS_LEVEL = "MS:1000511"
TITLE = "MS:1000796"
PEAK_LIST_SCANS = "MS:1000797"
CENTROID = "MS:1000127"
PROFILE = "MS:1000128"
SCAN_START_TIME = "MS:1000016"
FILTER_STRING = "MS:1000512"
MOBILITY = "MS:1002815"
FAIMS_VOLTAGE = "MS:1001581"
SELECTED_MZ = "MS:1000744"
MZ = "MS:1000040"
CHARGE = "MS:1000041"
POSSIBLE_CHARGE = "MS:1000633"
ISOLATION_TARGET = "MS:1000827"
ISOLATION_BELOW = "MS:1000828"
ISOLATION_ABOVE = "MS:1000829"

MASS_SPECTRA = frozenset({"MS:1000294", "MS:1000579", CENTROID, PROFILE})
LIGHT_SPECTRA = frozenset({"MS:1000620", "MS:1000804", "MS:1000805", "MS:1000806"})

SECONDS_PER_UNIT: dict[str | None, float] = {
    **dict.fromkeys(("UO:0000010", "MS:1000039", "second"), 1.0),
    **dict.fromkeys(("UO:0000031", "MS:1000038", "minute"), SECONDS_PER_MINUTE),
    **dict.fromkeys(("UO:0000028", "millisecond"), 0.001),
    **dict.fromkeys(("UO:0000032", "hour"), 60 * SECONDS_PER_MINUTE),
}
ANALYSERS: dict[str | None, Analyser] = {
    **dict.fromkeys(("MS:1000484", "MS:1000079"), "orbitrap"),
    **dict.fromkeys(("MS:1000084", "MS:1003379"), "tof"),
    **dict.fromkeys(("MS:1000264", "MS:1000291", "MS:1000078"), "ion-trap"),
    **dict.fromkeys(("MS:1000082", "MS:1000083"), "ion-trap"),
}
ACTIVATIONS: dict[str | None, str] = {
    **dict.fromkeys(("MS:1000133", "MS:1000433", "MS:1002472", "MS:1002679"), "CID"),
    **dict.fromkeys(("MS:1000422", "MS:1002481", "MS:1002678"), "HCD"),
    **dict.fromkeys(("MS:1000598", "MS:1000250", "MS:1003294"), "ETD"),
    **dict.fromkeys(("MS:1002631", "MS:1003182"), "ETD HCD"),
}
ARRAYS: dict[str | None, str] = {
    "MS:1000514": "mz",
    "MS:1000515": "intensity",
    **dict.fromkeys(("MS:1003006", "MS:1003008", "MS:1003155"), "mobility"),
}
ANY_MOBILITY_ARRAYS = frozenset({"MS:1002816", "MS:1002893", "MS:1003007", "MS:1003154"})
"""These hold 1/K0 if they have its unit, and otherwise drift times."""
MOBILITY_UNIT = "MS:1002814"
NUMBER_TYPES: dict[str | None, str] = {
    "MS:1000521": "<f4",
    "MS:1000523": "<f8",
    "MS:1000519": "<i4",
    "MS:1000522": "<i8",
}
COMPRESSIONS: dict[str | None, tuple[Numpress | Layout | None, Compressor | None]] = {
    "MS:1000576": (None, None),
    "MS:1000574": (None, "zlib"),
    "MS:1003088": (None, "zlib"),  # truncation only sets low bits to zero
    "MS:1002312": ("linear", None),
    "MS:1002313": ("pic", None),
    "MS:1002314": ("slof", None),
    "MS:1002746": ("linear", "zlib"),
    "MS:1002747": ("pic", "zlib"),
    "MS:1002748": ("slof", "zlib"),
    "MS:1003780": (None, "zstd"),
    "MS:1003781": ("shuffled", "zstd"),
    "MS:1003782": ("dictionary", "zstd"),
    "MS:1003783": ("linear", "zstd"),
    "MS:1003784": ("pic", "zstd"),
    "MS:1003785": ("slof", "zstd"),
}
"""How the numbers were turned into bytes, and what then compressed those."""
