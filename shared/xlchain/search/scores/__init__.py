"""Fragment ions, and the published scores: Andromeda, match-odds and the n-score."""
