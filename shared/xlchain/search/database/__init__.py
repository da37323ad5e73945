"""The peptides as arrays, the links, the fragment index, and look-up by mass and protein."""
