"""What was measured of each ion, whether in MS1 scans or as reporters."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from xlchain.formats.quantities.document import AlignedRun
from xlchain.quant.robust import Floats, Places

MISSING, TRANSFERRED, IDENTIFIED = range(3)
"""Places in `document.STATUSES`. A sum has the highest status of its parts."""


@dataclass(frozen=True)
class Measurements:
    """Tables have a column for each entry of the design. A missing intensity is NaN."""

    ion: Places
    """For each row. An ion has several where its forms are not channels of the design."""
    signal: Places
    """The same for the rows of isomers that no run tells apart."""
    intensity: Floats
    status: NDArray[np.int8]
    mixed: Floats | None = None
    """The intensity of each row's mixed forms, in all runs together."""
    alignments: list[AlignedRun] = field(default_factory=list)
