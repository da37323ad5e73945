"""The design table, and all that XLQuant finds as JSON."""
