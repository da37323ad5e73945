"""Features as a flat table: a row for each, with the JSON's names. biosaur2's table is read too."""

from collections.abc import Iterator
from typing import Any, BinaryIO

from xlchain.formats.feature_map import FIELDS, KIND, FeatureMap, checked_features, parsed_cell
from xlchain.formats.streams import Source
from xlchain.formats.table import Metadata, TableReader, decode, encode, write_table

_SECONDS_IN_MINUTE = 60
_BIOSAUR_TIMES = {"rtApex": "rt", "rtStart": "rt_start", "rtEnd": "rt_end"}
_BIOSAUR_ZERO_FOR_NONE = {"im": "mobility", "FAIMS": "faims_voltage"}
_BIOSAUR_COLUMNS = {
    **{"mz": "mz", "charge": "charge", "intensitySum": "intensity", "nIsotopes": "isotopes"},
    **_BIOSAUR_TIMES,
    **_BIOSAUR_ZERO_FOR_NONE,
}


def write_feature_table(stream: BinaryIO, feature_map: FeatureMap) -> None:
    metadata = (
        Metadata()
        .plus("run", {"name": feature_map.run, "fingerprint": feature_map.fingerprint})
        .plus("linker", *feature_map.linkers)
        .plus("step", *feature_map.steps)
    )
    lines = (
        "\t".join(_cell(getattr(feature, name)) for name in FIELDS)
        for feature in feature_map.features
    )
    write_table(stream, KIND, metadata, FIELDS, lines)


def _cell(value: Any) -> str:
    return encode(value) if isinstance(value, str) else "" if value is None else str(value)


def read_feature_table(source: Source) -> FeatureMap:
    reader = TableReader(source, KIND)
    if "rtApex" in reader.columns:
        records = map(_from_biosaur, _records(reader, _BIOSAUR_COLUMNS))
        return FeatureMap("", checked_features(source, records), source_name=source.name)
    reader.require(("mz", "charge", "rt"), "a file of features, as FeatureFinderXL writes")
    features = checked_features(source, _records(reader, {name: name for name in FIELDS}))
    run = next((each for each in reader.metadata.all("run") if isinstance(each, dict)), {})
    return FeatureMap(
        str(run.get("name", "")),
        features,
        str(run["fingerprint"]) if run.get("fingerprint") else None,
        tuple(reader.metadata.all("step")),
        tuple(reader.metadata.all("linker")),
        source_name=source.name,
    )


def _records(reader: TableReader, fields: dict[str, str]) -> Iterator[dict[str, Any]]:
    wanted = [(place, fields[name]) for place, name in enumerate(reader.columns) if name in fields]
    for block in reader.blocks():
        for line in block.decode().split("\n")[:-1]:
            cells = line.split("\t")
            yield {name: parsed_cell(name, decode(cells[place])) for place, name in wanted}


def _from_biosaur(record: dict[str, Any]) -> dict[str, Any]:
    for name in _BIOSAUR_TIMES.values():
        if isinstance(record.get(name), float):
            record[name] *= _SECONDS_IN_MINUTE
    return record | {name: record.get(name) or None for name in _BIOSAUR_ZERO_FOR_NONE.values()}
