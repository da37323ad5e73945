"""The structures that links are measured on: every model of every file."""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from xlchain.errors import UsageError
from xlchain.formats.streams import PathLike, Source, open_input
from xlchain.structure.model import Model, read_models
from xlchain.structure.plddt import is_predicted
from xlchain.structure.settings import DistanceSettings


@dataclasses.dataclass(frozen=True)
class Candidate:
    model: Model
    name: str = ""
    """The file's name, and `#2` for the second of its models."""
    is_predicted: bool = False


def read_candidates(paths: Sequence[PathLike], settings: DistanceSettings) -> list[Candidate]:
    if not paths:
        raise UsageError("--structure: give a PDB or mmCIF file")
    found: list[Candidate] = []
    for path, name in zip(paths, _distinct_names(paths), strict=True):
        with open_input(path) as source:
            models = list(enumerate(read_models(source, settings.assembly), start=1))
        if settings.model and settings.model > len(models):
            raise source.error(f"has no model {settings.model}, only {len(models)}; see --model")
        for number, model in [models[settings.model - 1]] if settings.model else models:
            is_sure = settings.plddt != "auto"
            predicted = (
                settings.plddt == "yes" if is_sure else is_predicted(model, source.head_text)
            )
            full_name = f"{name}#{number}" if len(models) > 1 else name
            found.append(Candidate(_narrowed(model, settings.chains, source), full_name, predicted))
    return found


def _distinct_names(paths: Sequence[PathLike]) -> Iterator[str]:
    """AlphaFold 3 calls every sample model.cif, so equal names get their folder's before them."""
    files = [Path(path) for path in paths]
    counts, seen = Counter(file.name for file in files), Counter[str]()
    for file in files:
        name = file.name if counts[file.name] == 1 else Path(*file.parts[-2:]).as_posix()
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"


def _narrowed(model: Model, chosen: Sequence[str], source: Source) -> Model:
    wanted = [name for text in chosen for name in text.replace(",", " ").split()]
    names = [chain.name for chain in model.chains]
    for name in wanted:
        if name not in names:
            raise source.error(
                f"has no protein chain {name!r} (it has: {', '.join(names)}); correct --chains"
            )
    chains = tuple(chain for chain in model.chains if chain.name in wanted or not wanted)
    return dataclasses.replace(model, chains=chains)
