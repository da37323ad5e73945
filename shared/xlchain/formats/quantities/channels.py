"""The reporter ions of tandem mass tags. TMT and TMTpro have the same ones, as far as TMT goes."""

from xlchain.chemistry.masses import ELEMENTS, ISOTOPE_STEP, PROTON, formula_mass

_LIGHTEST = 126
_LIGHTEST_MZ = formula_mass("C8H15N") + PROTON
_NITROGEN_STEP = ELEMENTS["15N"] - ELEMENTS["N"]
_MOST_HEAVY_CARBONS = 8


def _name(carbons: int, nitrogens: int) -> str:
    return f"{_LIGHTEST + carbons + nitrogens}{'N' if nitrogens else 'C' if carbons else ''}"


REPORTER_MZ = {
    _name(carbons, nitrogens): _LIGHTEST_MZ + carbons * ISOTOPE_STEP + nitrogens * _NITROGEN_STEP
    for carbons in range(_MOST_HEAVY_CARBONS + 1)
    for nitrogens in (0, 1)
}
"""From 126 to 135N, in rising order."""
SIX_PLEX_NAMES = {"127": "127N", "128": "128C", "129": "129N", "130": "130C", "131": "131N"}
CHANNELS_OF_TAG = {"TMT6plex": tuple(REPORTER_MZ)[:11], "TMTpro": tuple(REPORTER_MZ)}
"""By Unimod name. TMT6plex also stands for the sets of 10 and 11."""
