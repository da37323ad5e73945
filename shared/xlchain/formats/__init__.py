"""Reading spectra and FASTA; the files that the tools exchange."""
