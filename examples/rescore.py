"""In place of XLFDR's rescoring: rescore.py < csms.tsv > rescored.tsv"""

import io
import sys

import pandas as pd

# Not read_csv's comment="#": it would also cut cells, and ProForma may hold a #.
rows = "".join(line for line in sys.stdin if not line.startswith("##"))
csms = pd.read_csv(io.StringIO(rows), sep="\t", dtype=str, keep_default_na=False)

# A pair is as good as its weaker peptide. A single peptide has no partial2.
partials = csms[["partial1", "partial2"]].apply(pd.to_numeric)
csms["score"] = partials.min(axis="columns")
csms.to_csv(sys.stdout, sep="\t", index=False)
