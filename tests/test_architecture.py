"""The rules of docs/architecture.md that a program can check."""

import ast
import configparser
import graphlib
from collections import Counter

import pytest

from tests.conftest import ROOT

STEPS = ("ms1", "digest", "search", "confidence", "quant", "structure", "exchange", "report")
LAYERS = (
    ("__init__",),
    ("errors", "system"),
    ("native", "odds", "values", "doubts", "threads"),
    ("options", "kernels"),
    ("chemistry",),
    ("spectra",),
    ("formats",),
    STEPS,
    ("survey",),
    ("api",),
)
"""From the bottom. A part may import itself and the layers below, but not its neighbours."""
HEIGHT = {part: height for height, parts in enumerate(LAYERS) for part in parts}
SEARCH_LAYERS = (
    *("__init__", "limits", "settings"),
    *("database", "queries", "scores", "candidates", "ranking", "second_look", "matching"),
    "space",
    *(
        "engine",
        "calibration",
        "checks",
        "peptide_texts",
        "rows",
        "hints",
        "stored_space",
        "warm_up",
        "run",
    ),
)
"""A spectrum's way through `search`. Each part may import those before it."""
MOST_MODULES_IN_A_FOLDER = 18
NEVER_INSTALLED = {"simulator", "fitting", "tests", "benchmarks", "xifdr"}
NETWORK = {"socket", "http", "requests", "urllib.request"}
FOR_TOOLS_ALONE = {
    *("print", "input", "exit", "quit", "SystemExit", "sys.exit", "os._exit", "sys.argv"),
    *("sys.stdin", "sys.stdout", "sys.stderr", "logging.basicConfig", "argparse", "tqdm"),
}
STREAMS = ("formats", "streams"), {"sys.stdin", "sys.stdout"}
"""The one module that knows what `-` stands for."""


def parsed(package):
    return {
        path.relative_to(package).with_suffix("").parts: ast.parse(path.read_bytes())
        for path in package.rglob("*.py")
    }


@pytest.fixture(scope="module")
def library():
    return parsed(ROOT / "shared/xlchain")


def imports(tree):
    """Every dotted name that is imported, also within functions."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def upward_imports(part, tree):
    allowed = {part, "__version__", *(each for each in HEIGHT if HEIGHT[each] < HEIGHT[part])}
    return {
        name
        for name in imports(tree)
        if name.startswith("xlchain_tools")
        or (name.startswith("xlchain.") and name.split(".")[1] not in allowed)
    }


def tool_habits(tree):
    used = set(imports(tree))
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            used.add(node.id)
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            used.add(f"{node.value.id}.{node.attr}")
    return used & FOR_TOOLS_ALONE


def test_imports_run_one_way(library):
    assert {module[0] for module in library} == set(HEIGHT)
    found = {module: upward_imports(module[0], tree) for module, tree in library.items()}
    assert not {module: names for module, names in found.items() if names}


def test_the_search_imports_along_a_spectrums_way(library):
    search = {module: tree for module, tree in library.items() if module[0] == "search"}
    assert {module[1] for module in search} == set(SEARCH_LAYERS)
    for module, tree in search.items():
        used = {name.split(".")[2] for name in imports(tree) if name.startswith("xlchain.search.")}
        assert used <= set(SEARCH_LAYERS[: SEARCH_LAYERS.index(module[1]) + 1]), module


def test_no_import_leads_in_a_circle(library):
    tools = parsed(ROOT / "tools/xlchain_tools")
    trees = {".".join(("xlchain", *module)): tree for module, tree in library.items()}
    trees |= {".".join(("xlchain_tools", *module)): tree for module, tree in tools.items()}
    graph = {name: set(imports(tree)) & trees.keys() for name, tree in trees.items()}
    assert graph["xlchain.kernels"] >= {"xlchain.native.compiler"}
    graphlib.TopologicalSorter(graph).prepare()  # raises at a cycle


def test_no_folder_is_crowded_and_each_is_installed(library):
    sizes = Counter(".".join(("xlchain", *module[:-1])) for module in library)
    assert max(sizes.values()) <= MOST_MODULES_IN_A_FOLDER, sizes.most_common(1)
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    assert sizes.keys() <= set(setup["options"]["packages"].split())


def test_the_library_never_prints_exits_or_reads_the_command_line(library):
    found = {module: tool_habits(tree) for module, tree in library.items()}
    assert [(module, names) for module, names in found.items() if names] == [STREAMS]


def test_the_product_imports_no_test_code_and_nothing_for_the_network(library):
    for module, tree in [*library.items(), *parsed(ROOT / "tools/xlchain_tools").items()]:
        names = {each for name in imports(tree) for each in (name, name.partition(".")[0])}
        assert not names & (NEVER_INSTALLED | NETWORK), module


def test_the_checks_see_what_they_forbid():
    tree = ast.parse(
        "import xlchain.formats.tables.tsv, xlchain_tools\n"
        "from sys import argv\n"
        "def late():\n"
        "    from xlchain import digest\n"
        "    sys.exit(print())\n"
    )
    assert upward_imports("search", tree) == {"xlchain.digest", "xlchain_tools"}
    assert tool_habits(tree) == {"sys.argv", "sys.exit", "print"}
