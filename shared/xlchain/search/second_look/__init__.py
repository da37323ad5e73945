"""The second look: a wider search where one peptide is clear and the spectrum is not explained.

    seeds ──> anchors ──> the mass that is left ──> proposals ──> candidates for the ranking

Every step treats a decoy as it treats a target.
"""
