"""Ranking models by the links that they satisfy."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, BinaryIO, NamedTuple

from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import encode
from xlchain.structure.ruler import Span

Cells = Mapping[str, str]
_MODELS_IN_SUMMARY = 10


class Fit(NamedTuple):
    """How one model fits the accepted residue pairs."""

    model: str
    links: int
    mapped: int
    within_reach: int
    beyond_reach: int
    beyond_reach_low_plddt: int | None
    """Those of `beyond_reach` with an end in a loose region; None where there is no pLDDT."""
    excess: float
    """The sum of the ångströms beyond reach."""

    @property
    def order(self) -> tuple[int, float]:
        """A count, not a share, so that a model gains nothing by lacking residues."""
        return -self.within_reach, self.excess


def fit_of(name: str, links: Sequence[tuple[Span, Cells]], is_predicted: bool) -> Fit:
    beyond = [(span, cells) for span, cells in links if cells.get("within_reach") == "false"]
    mapped = sum("distance" in cells for _, cells in links)
    loose = sum(cells["low_plddt"] == "true" for _, cells in beyond) if is_predicted else None
    excess = round(sum(float(cells["distance"]) - span.reach for span, cells in beyond), 1)
    return Fit(name, len(links), mapped, mapped - len(beyond), len(beyond), loose, float(excess))


def across_models(names: Sequence[str], measured: Sequence[Cells]) -> dict[str, str]:
    """The cells that compare one link on all models, which come best first."""
    mapped = [
        (name, cells) for name, cells in zip(names, measured, strict=True) if "distance" in cells
    ]
    if not mapped:
        return {}
    name, shortest = min(mapped, key=lambda each: float(each[1]["distance"]))
    return {
        "models_within_reach": str(sum(cells["within_reach"] == "true" for _, cells in mapped)),
        "shortest_distance": shortest["distance"],
        "shortest_model": encode(name),
    }


def ranking_lines(fits: Sequence[Fit]) -> Iterator[str]:
    """For standard error. `fits` are in their order."""
    yield f"{len(fits)} models, ranked by links within reach; the table's distances are the first's"
    for rank, fit in enumerate(fits[:_MODELS_IN_SUMMARY], start=1):
        counts = f"{fit.within_reach} of {fit.mapped} within reach"
        yield f"{rank:3}. {fit.model}: {counts}, the others {fit.excess:g} Å too long in all"
    if len(fits) > _MODELS_IN_SUMMARY:
        yield "--ranking-table writes the whole list"


def write_ranking(stream: BinaryIO, table: CsmTable) -> None:
    """A plain table of the models that `table` was measured on."""

    def cell(value: Any) -> str:
        return "" if value is None else encode(str(value))

    [record] = table.metadata.all("structure")
    rows = [["rank", *Fit._fields]]
    rows += [[str(n), *map(cell, fit.values())] for n, fit in enumerate(record["models"], start=1)]
    stream.write("".join("\t".join(row) + "\n" for row in rows).encode(errors="replace"))
