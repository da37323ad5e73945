"""How large the parts of an input may be. Each limit is far above real use; docs/inputs.md
lists them. They keep a damaged or hostile file from taking all the memory."""

MAX_LINE_BYTES = 1 << 24
MAX_PEAKS = 10_000_000
"""In one spectrum, before centroiding."""
MAX_MGF_PEAKS = 1_000_000
"""MGF holds fragment spectra, never whole ion-mobility frames."""
MAX_ARRAY_BYTES = 8 * MAX_PEAKS
"""One binary array after decompression."""
MAX_XML_DEPTH = 2048
"""Newer versions of libxml2 stop here by themselves."""
MAX_XML_ELEMENT_BYTES = 1 << 28
"""The text of one element that is held whole, such as a spectrum."""
MAX_XML_ELEMENT_PARTS = 1_000_000
"""Its tags and attributes, each of which takes far more memory than its text."""
MAX_PROTEIN_LENGTH = 1_000_000
MAX_FASTA_ENTRIES = 2_000_000
MAX_FASTA_BYTES = 1 << 30
"""After decompression."""

MAX_MZ = 100_000.0
MAX_INTENSITY = 1e30
MAX_CHARGE = 100
MAX_SECONDS = 1e8
MAX_MOBILITY = 100.0
MAX_VOLTS = 1e4
