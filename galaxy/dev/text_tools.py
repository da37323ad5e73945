"""What docs/galaxy.md says about our tables in Galaxy's own text tools, tried on a server."""

import time
from collections.abc import Iterator
from typing import Any

from bioblend.galaxy import GalaxyInstance
from server import WRAPPERS, Server

JOB_SECONDS = 900
_ENDED = ("ok", "error", "paused", "failed_metadata")


class _History:
    """Datasets are their ids. Jobs queue at once, and reading a dataset waits for it."""

    def __init__(self, server: Server) -> None:
        self._galaxy = GalaxyInstance(server.url, server.key)
        self._id = self._galaxy.histories.create_history("text tools")["id"]

    def upload(self, name: str, datatype: str) -> str:
        path = str(WRAPPERS / "test-data" / name)
        job = self._galaxy.tools.upload_file(path, self._id, file_type=datatype)
        return self.details(job["outputs"][0]["id"])["id"]

    def run(self, tool: str, datasets: dict[str, str], **settings: Any) -> str:
        inputs = {name: {"src": "hda", "id": dataset} for name, dataset in datasets.items()}
        return self._galaxy.tools.run_tool(self._id, tool, inputs | settings)["outputs"][0]["id"]

    def details(self, dataset: str) -> dict[str, Any]:
        deadline = time.monotonic() + JOB_SECONDS
        while (shown := self._galaxy.datasets.show_dataset(dataset))["state"] not in _ENDED:
            if time.monotonic() > deadline:
                raise TimeoutError(f"Galaxy did not finish {shown['name']}")
            time.sleep(1)
        return shown

    def lines(self, dataset: str) -> list[str]:
        if self.details(dataset)["state"] != "ok":
            return []
        return self._galaxy.datasets.download_dataset(dataset).decode().splitlines()

    def column(self, dataset: str, name: str) -> list[str]:
        rows = [line.split("\t") for line in self.lines(dataset) if not line.startswith("##")]
        return [row[rows[0].index(name)] for row in rows[1:]]


def text_tool_checks(server: Server) -> Iterator[tuple[str, bool]]:
    history = _History(server)
    csms = history.upload("dss_1.csms.tsv", "tabular")
    lines, products = history.lines(csms), history.column(csms, "product")
    records = [line for line in lines if line.startswith("##")]
    crosslinks = f"c{lines[len(records) - 1].split().index('product') + 1}=='crosslink'"

    def scored_after(tool: str, **settings: Any) -> str:
        return history.run(
            "xlchain_xl_fdr", {"csms": history.run(tool, {"input": csms}, **settings)}
        )

    selected = scored_after("Grep1", invert="-v", pattern=r"\tlinear\t")
    filtered = scored_after("Filter1", cond=f"c1=='run' or {crosslinks}", header_lines=0)
    halved = scored_after("Filter1", cond=crosslinks, header_lines=len(records))
    linker = history.upload("linker.toml", "toml")
    own_linker = {"linkers|source": "file", "format": "mzid"}
    mzid = history.run(
        "xlchain_xl_export", {"csms": filtered, "linkers|file": linker}, **own_linker
    )
    links = history.run("xlchain_xl_export", {"csms": selected}, format="residue-pairs")

    yield (
        "Select (NOT Matching), then XLFDR: the other rows and all ## lines arrive",
        "linear" in products
        and history.column(selected, "product") == [each for each in products if each != "linear"]
        and set(records) <= set(history.lines(selected)),
    )
    yield (
        "Filter, then XLFDR: the chosen rows arrive and get q-values",
        history.column(filtered, "product") == ["crosslink"] * products.count("crosslink")
        and "true" in history.column(filtered, "accepted"),
    )
    yield (
        "Filter, then XLFDR and XLExport: a linker file stands in for the lost ## lines",
        any("MyLinker" in line for line in history.lines(mzid)),
    )
    yield (
        "Filter that keeps the top ## lines but not ##end: XLFDR refuses, and says why",
        history.details(halved)["state"] == "error"
        and "cut short" in history.details(halved)["misc_info"],
    )
    shown = history.details(links)
    names = shown.get("metadata_column_names") or []
    yield (
        "XLExport's table previews with its column names",
        "positions1" in names
        and names == history.lines(links)[0].split("\t")
        and ">positions1<" in shown["peek"].partition("</tr>")[0],
    )
    late_links = history.run("Filter1", {"input": links}, cond="c2>100", header_lines=1)
    late = [each for each in history.column(links, "positions1") if int(each) > 100]
    yield (
        "XLExport's table, then Filter on a number",
        bool(late) and history.column(late_links, "positions1") == late,
    )
