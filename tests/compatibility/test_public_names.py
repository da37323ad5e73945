"""Nothing that public.txt lists may go. New names may come, and belong there once released."""

import dataclasses
import inspect
from pathlib import Path

import xlchain
from xlchain.chemistry.linkers import builtin_linkers
from xlchain.confidence.assess import ADDED_COLUMNS
from xlchain.formats.proteins import contaminants
from xlchain.formats.tables import peptide_columns
from xlchain.formats.tables.csm_columns import SEARCH_COLUMNS
from xlchain.structure.distances import COLUMNS as DISTANCE_COLUMNS
from xlchain.structure.ranking import Fit
from xlchain_tools import xl_compile
from xlchain_tools.catalogue import all_tools

HERE = Path(__file__).parent
PLAIN_TABLES = ("csms", "peptide-pairs", "residue-pairs", "protein-pairs", "monolinks")
SHEETS = (*PLAIN_TABLES, "xiview", "xifdr", "maxlynx")


def promised():
    """The names under each [heading]. A space within a name is written as ~."""
    names = {}
    for line in (HERE / "public.txt").read_text("utf-8").splitlines():
        if line.startswith("["):
            heading = line.strip("[]")
        elif line and not line.startswith("#"):
            names.setdefault(heading, set()).update(line.split())
    return names


def present(folder):
    tools = [*all_tools(), xl_compile.TOOL]
    yield "tools", [tool.name for tool in tools]
    for tool in tools:
        flags = [each for each in tool.options() if not each.positional]
        choices = [f"{each.flag}={choice}" for each in flags for choice in each.choices]
        shorts = [each.short for each in flags if each.short]
        yield tool.name, [*shorts, *(each.flag for each in flags), *choices]
    yield "linkers", [linker.name for linker in builtin_linkers()]
    yield "peptide table", peptide_columns.columns(1)
    yield "CSM table", [*SEARCH_COLUMNS, *ADDED_COLUMNS, contaminants.COLUMN, *DISTANCE_COLUMNS]
    table = xlchain.read_results(HERE / "version1/csms.tsv")
    for form in SHEETS:
        xlchain.export_results(table, folder / form, xlchain.ExportSettings(format=form))
        header = (folder / form).read_text("utf-8").splitlines()[0].replace(" ", "~")
        yield f"export {form}", header.replace(",", "\t").split("\t")
    table = xlchain.read_results(HERE / "second_look/measured.tsv")
    for form in PLAIN_TABLES:
        settings = xlchain.ExportSettings(format=form, fasta=HERE / "second_look/proteins.fasta")
        xlchain.export_results(table, folder / form, settings)
        header = (folder / form).read_text("utf-8").splitlines()[0]
        yield f"export {form}, with distances and a FASTA", header.split("\t")
    yield "ranking of models", ["rank", *Fit._fields]
    yield "Python", xlchain.__all__
    for name in xlchain.__all__:
        if inspect.isfunction(each := getattr(xlchain, name)):
            yield f"Python {name}", list(inspect.signature(each).parameters)
        elif dataclasses.is_dataclass(each):
            yield f"Python {name}", [field.name for field in dataclasses.fields(each)]


def test_no_public_name_has_gone(tmp_path):
    now, before = dict(present(tmp_path)), promised()
    assert before.keys() >= {"tools", "XLFDR", "CSM table", "export residue-pairs", "Python"}
    gone = {heading: names - set(now.get(heading, ())) for heading, names in before.items()}
    assert not {heading: names for heading, names in gone.items() if names}
