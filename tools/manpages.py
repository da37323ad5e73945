"""The parsers from which argparse-manpage makes the man pages, as setup.cfg tells it.

This runs while the package is being built, when neither it nor its dependencies are installed.
"""

import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
sys.path[:0] = [str(ROOT / "shared"), str(ROOT / "tools")]

from xlchain_tools import xl_compile  # noqa: E402
from xlchain_tools.arguments import build_parser  # noqa: E402
from xlchain_tools.catalogue import all_tools  # noqa: E402

for tool in [*all_tools(), xl_compile.TOOL]:
    globals()[tool.name] = parser = build_parser(tool)
    vars(parser)["man_short_description"] = tool.summary
    parser.description = tool.description
