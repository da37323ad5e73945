"""In place of DigestXL: own_peptides.py LIST > peptides.tsv

The list is tab-separated, with the columns sequence, protein and start.
"""

import sys

import pandas as pd

targets = pd.read_csv(sys.argv[1], sep="\t", dtype=str, keep_default_na=False)
targets["decoy"] = False
decoys = targets.assign(
    # The last residue stays, so that a decoy is as tryptic as its target.
    sequence=[sequence[-2::-1] + sequence[-1] for sequence in targets.sequence],
    protein="DECOY_" + targets.protein,
    decoy=True,
)
table = pd.concat([targets, decoys]).rename(columns={"protein": "proteins", "start": "starts"})
table["peptide"] = table.sequence.str.replace("C", "C[Carbamidomethyl]")
# Trypsin does not cut after a linked lysine, so the last residue is no site.
table["sites_a"] = table["sites_b"] = [
    ";".join(str(site) for site, residue in enumerate(sequence[:-1], 1) if residue == "K")
    for sequence in table.sequence
]
table.to_csv(sys.stdout, sep="\t", index=False)
