"""From matches to error rates: rescoring, PEP and q-values at each level."""
