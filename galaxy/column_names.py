"""Print the galaxy.json that makes Galaxy show a table's first line as its column names."""

import json
import sys
from pathlib import Path

with Path(sys.argv[1]).open(encoding="utf-8") as table:
    names = table.readline().rstrip("\n").split("\t")
print(json.dumps({"output": {"metadata": {"column_names": names}}}))
