"""From spectra and peptides to the best match for each precursor."""
