"""XLQuant: intensities by sample, and their changes between conditions."""
