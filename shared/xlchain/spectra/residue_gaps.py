"""What the gaps between a spectrum's tall peaks tell, with no database.

Neighbouring b or y ions lie one residue apart. Many such gaps mark a peptide's spectrum. How
exactly they fit shows the analyser's accuracy, and a miscalibration hardly changes a gap.
"""

from collections.abc import Iterable

import numpy as np

from xlchain.chemistry.masses import RESIDUES
from xlchain.spectra.spectrum import Floats

_TALLEST = 40
_MASSES = np.unique([RESIDUES[letter] for letter in "GASPVTLNDQKEMHFRYW"])
_MIDPOINTS = (_MASSES[1:] + _MASSES[:-1]) / 2
_EXACT, _ROUGH, _CHANCE = 0.01, 0.25, 0.5
"""In Da: the errors of a high-resolution analyser, of an ion trap, and of peaks that are noise."""
_EXACT_SHARE = 0.085
"""Of the rough gaps. On public spectra ion traps reach 0.03 to 0.06, and others 0.11 to 0.5."""
_FEWEST_ROUGH, _ROUGH_SHARE = 100, 0.54


def gap_errors(mz: Floats, intensity: Floats) -> Floats:
    """How far each gap that is near a residue's mass lies from it."""
    tall = mz[np.argsort(-intensity, kind="stable")[:_TALLEST]]
    gaps = np.subtract.outer(tall, tall).ravel()
    gaps = gaps[(gaps > _MASSES[0] - _CHANCE) & (gaps < _MASSES[-1] + _CHANCE)]
    errors = np.abs(gaps - _MASSES[np.searchsorted(_MIDPOINTS, gaps)])
    return errors[errors < _CHANCE]


def residue_gaps(errors: Floats, is_coarse: bool) -> int:
    """Their number in one spectrum, less what chance gives."""
    if is_coarse:
        return int(np.count_nonzero(errors < _ROUGH) - np.count_nonzero(errors >= _ROUGH))
    return int(np.count_nonzero(errors < _EXACT))


def looks_like_ion_trap(errors_by_spectrum: Iterable[Floats]) -> bool:
    """Whether the spectra show residues, but only roughly."""
    errors = np.concatenate([np.zeros(0), *errors_by_spectrum])
    rough, exact = np.count_nonzero(errors < _ROUGH), np.count_nonzero(errors < _EXACT)
    shows_residues = rough >= max(_FEWEST_ROUGH, _ROUGH_SHARE * len(errors))
    return bool(shows_residues and exact < _EXACT_SHARE * rough)
