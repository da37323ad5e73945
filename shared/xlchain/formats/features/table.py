"""Features as a flat table: a row for each, with the JSON's names. biosaur2's table is read too."""

import statistics
from collections.abc import Iterator
from typing import Any, BinaryIO

from xlchain.formats.features.feature_map import (
    FIELDS,
    KIND,
    Feature,
    FeatureMap,
    checked_features,
    parsed_cell,
)
from xlchain.formats.streams import Source
from xlchain.formats.tables.tsv import Metadata, TableReader, decode, encode, write_table

_SECONDS_IN_MINUTE = 60
_LONGEST_CYCLE_MINUTES = 0.15
"""MS1 scans come less than 9 s apart, and more than 0.15 s."""
_BIOSAUR_ZERO_FOR_NONE = {"im": "mobility", "FAIMS": "faims_voltage"}
_BIOSAUR_COLUMNS = {
    **{"mz": "mz", "charge": "charge", "intensitySum": "intensity", "nIsotopes": "isotopes"},
    **{"rtApex": "rt", "rtStart": "rt_start", "rtEnd": "rt_end", "nScans": "scans"},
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
    is_biosaur = "rtapex" in map(str.lower, reader.columns)
    reader.respell(_BIOSAUR_COLUMNS if is_biosaur else FIELDS)
    if is_biosaur:
        reader.require(("mz", "charge", "rtStart", "rtEnd", "nScans"), "biosaur2's whole table")
        features = _from_biosaur(source, list(_records(reader, _BIOSAUR_COLUMNS)))
        return FeatureMap("", features, source_name=source.name)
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


def _from_biosaur(source: Source, records: list[dict[str, Any]]) -> list[Feature]:
    """biosaur2 keeps the mzML's unit of time without naming it, so the pace of scans must tell."""
    for record in records:
        record.update({name: record.get(name) or None for name in _BIOSAUR_ZERO_FOR_NONE.values()})
    features = checked_features(source, records)
    cycles = [
        (feature.rt_end - feature.rt_start) / (record["scans"] - 1)
        for feature, record in zip(features, records, strict=True)
        if isinstance(record["scans"], float) and record["scans"] > 1
    ]
    if cycles and statistics.median(cycles) < _LONGEST_CYCLE_MINUTES:
        for feature in features:
            feature.rt *= _SECONDS_IN_MINUTE
            feature.rt_start *= _SECONDS_IN_MINUTE
            feature.rt_end *= _SECONDS_IN_MINUTE
    return features
