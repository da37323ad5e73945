"""A look at the files that a call names, before any of them is written."""

import os

from xlchain.errors import UsageError
from xlchain_tools.tool import FOLDER, Call, Tool


def check_files(tool: Tool, call: Call) -> None:
    """Refuses an output that would take an input's place."""
    from xlchain.formats.overwriting import is_same_file, refuse_overwriting
    from xlchain.formats.streams import STANDARD_STREAM

    main_inputs, inputs, outputs = [], [], []
    for each in tool.options():
        value = call.values.get(each.name)
        paths = list(value or ()) if each.repeated else [value] if value else []
        if each.positional:
            main_inputs = paths or [STANDARD_STREAM]
        elif each.file == "input" or each.name == "linker":
            inputs += paths
        elif each.file == "output" and each.metavar != FOLDER:
            outputs += paths or [STANDARD_STREAM] * bool(each.short)
    named = [os.path.realpath(path) for path in outputs if path != STANDARD_STREAM]
    for path in named:
        if named.count(path) > 1 and path != os.devnull:
            raise UsageError(f"{path}: is named for two outputs; give each a file of its own")
    for output in outputs:
        replaced = [path for path in main_inputs if is_same_file(path, output)]
        is_update = replaced and output != STANDARD_STREAM and tool.updates(call, output)
        refuse_overwriting(output, inputs if is_update else inputs + replaced)
