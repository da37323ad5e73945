"""The sizes that the search's working memory is laid out for."""

MAX_CHARGE = 12
MAX_PRECURSOR_MASS = 20_000
MAX_SCANS = 8
"""Of one precursor."""
MAX_PEAKS = 4096
"""Of one scan: the most intense are kept."""
MAX_CANDIDATES = 200
MAX_SERIES = 24
"""Of fragment ions, with their neutral losses."""
MAX_RANK = 16
"""The most peaks in 100 Da that the Andromeda score ever keeps."""
