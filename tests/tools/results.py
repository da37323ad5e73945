"""Reading what the tools wrote."""

import csv
import json
from pathlib import Path

LOG = Path("pipeline.log")


def files_of(folder):
    """The content of each visible file but the log, by its name within the folder."""
    names = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    visible = (name for name in names if not any(part.startswith(".") for part in name.parts))
    return {name.as_posix(): (folder / name).read_bytes() for name in visible if name != LOG}


def rows_of(table):
    lines = table.read_text(encoding="utf-8-sig").splitlines()
    return list(csv.DictReader((line for line in lines if line[:2] != "##"), delimiter="\t"))


def settings_of(table):
    """What each tool behind the table recorded."""
    lines = table.read_text(encoding="utf-8").splitlines()
    steps = [json.loads(line.partition("=")[2]) for line in lines if line.startswith("##step=")]
    return {step["tool"]: step["settings"] for step in steps}


def accepted_crosslinks(table):
    return [
        row
        for row in rows_of(table)
        if (row["product"], row["accepted"]) == ("crosslink", "true")
        and "true" not in (row["decoy1"], row["decoy2"])
    ]
