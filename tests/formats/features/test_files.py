import base64
import dataclasses
import gzip
import json

import numpy as np
import pytest
from lxml import etree

from xlchain.errors import XlchainError
from xlchain.formats.features.feature_map import Traces
from xlchain.formats.features.files import (
    Feature,
    FeatureMap,
    read_features,
    stored_intensities,
    write_features,
)

LIGHT = Feature(1, 801.007276, 3, 2399.999999, 20.0, 10.0, 30.0, 5e6, 4, 9.5, 1.01, 610.0, -45.0)
FEATURES = [
    dataclasses.replace(LIGHT, label="light", partner='b\t<},{"', light_heavy_ratio=2.0),
    dataclasses.replace(LIGHT, id='b\t<},{"', label="heavy", partner=1, light_heavy_ratio=2.0),
]
TRACES = Traces(
    np.arange(5.0),
    np.array([500.25, 600.5]),
    np.array([0.9, 1.1], np.float32),
    np.array([0, 2], np.int32),
    np.array([0, 2, 5]),
    stored_intensities(np.array([1e-3, 1234.5, 7e9, 0, 3], np.float32)),
)
WHOLE = FeatureMap('a <"run">\tß', FEATURES, "abc", load_traces=lambda: {-45.0: TRACES})
MINIMAL = {
    "id": 7,
    "mz": 801.007276,
    "charge": 3,
    "mass": 2400,
    "rt": 20,
    "rt_start": 10,
    "rt_end": 30,
    "intensity": 5,
}


@pytest.fixture
def read(tmp_path):
    def read_text(content):
        text = content if isinstance(content, str | bytes) else json.dumps(content)
        (tmp_path / "in.dat").write_bytes(text.encode() if isinstance(text, str) else text)
        return read_features(tmp_path / "in.dat")

    return read_text


@pytest.fixture
def written(tmp_path):
    def write(form):
        write_features(WHOLE, tmp_path / "out.dat", form)
        return (tmp_path / "out.dat").read_bytes()

    return write


@pytest.mark.parametrize("form", ["json", "tsv", "featurexml"])
def test_round_trip_gzip_and_cuts(read, written, form):
    text = written(form)
    again = read(gzip.compress(text))
    assert (again.run, again.fingerprint, again.features) == (WHOLE.run, "abc", FEATURES)
    for kept in range(10, len(text) - 2, 37):
        with pytest.raises(XlchainError, match=r"in\.dat"):
            read(text[:kept])


def test_traces_come_back_exactly(read, written):
    (traces,) = read(written("json")).load_traces().values()
    assert all(np.array_equal(*columns) for columns in zip(traces, TRACES, strict=True))
    assert traces.intensity == pytest.approx([1e-3, 1234.5, 7e9, 0, 3], rel=0.004)


def test_featurexml_is_valid(reference, tmp_path):
    write_features(FeatureMap("run", [LIGHT], "abc"), tmp_path / "out", "featurexml")
    schema = etree.XMLSchema(file=reference / "schemas/FeatureXML_1_9.xsd")
    schema.assertValid(etree.parse(tmp_path / "out"))


def test_someone_elses_minimal_json(read):
    for traces in ({}, {"traces": {}}, {"traces": []}):
        own = read(
            {"format": "xlchain-features", "version": 1, "run": "r", "features": [MINIMAL]} | traces
        )
        assert own.features == [Feature(7, 801.007276, 3, 2400, 20, 10, 30, 5)]
        assert (own.fingerprint, own.load_traces) == (None, None)


def test_a_twin_that_was_filtered_out_leaves_a_plain_feature(read):
    (feature,) = read({"features": [MINIMAL | {"label": "light", "partner": 8}]}).features
    assert (feature.label, feature.partner) == ("", None)


@pytest.mark.parametrize(
    "change",
    [
        *({"mz": bad} for bad in (float("nan"), float("inf"), "801", None, -1, True, 10**400)),
        *({"charge": bad} for bad in (0, -2, 2.5, 1000, [3])),
        *({"mass": 2401}, {"rt_start": 31}, {"rt_end": 1e12}, {"intensity": -1}, {"id": [1]}),
        *({"ccs": float("nan")}, {"label": "medium"}),
    ],
)
def test_a_bad_feature_is_named(read, change):
    with pytest.raises(XlchainError, match="feature 2 has"):
        read({"features": [MINIMAL | {"id": 1}, MINIMAL | change]})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"features": [], "version": 2}, "newer xlchain"),
        ({"features": [], "format": "geojson"}, "geojson"),
        ({"features": [], "run": 3}, "header"),
        ({"features": [], "steps": [1]}, "header"),
        ({"features": [], "linkers": [{"name": "x"}]}, "header"),
        ({"features": [MINIMAL, MINIMAL]}, "same id"),
        ({"features": [3]}, "not an object"),
        ([], "no list of features"),
        ("[" * 100_000, "damaged"),
        (">protein\nPEPTIDE\n", "FASTA"),
        ("a\tb\n1\t2\n", "no column mz"),
        ("mz\tcharge\trt\n500\ttwo\t3\n", "charge that is not a number"),
        ('<!DOCTYPE featureMap [<!ENTITY e "1">]><featureMap/>', "DOCTYPE"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_refused(read, content, cause):
    with pytest.raises(XlchainError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("first_scan", np.int32([0, 3])),
        ("first_scan", np.int32([-1, 2])),
        ("length", np.int32([2, 4])),
        ("length", np.int32([5, 0])),
        ("mz", np.array([500.0])),
        ("mz", np.array([500.0, np.nan])),
        ("mz", np.array([500.0, 1e300])),
        ("scan_rt", np.array([4.0, 3, 2, 1, 0])),
        ("intensity", np.zeros(5, np.uint16)),
        ("intensity", np.zeros(3, np.uint8)),
    ],
)
def test_damaged_traces_never_reach_a_kernel(read, written, column, values):
    document = json.loads(written("json"))
    document["traces"]["series"][0][column] = base64.b64encode(values).decode()
    found = read(document)
    with pytest.raises(XlchainError, match="traces are damaged"):
        found.load_traces()


@pytest.mark.parametrize("times", ["2.0 1.5 2.5", "120 90 150"])
def test_biosaur2_table_in_minutes_or_seconds(read, times):
    table = (
        "massCalib rtApex rtStart rtEnd intensitySum charge nIsotopes nScans mz FAIMS im\n"
        f"2400.0 {times} 100.0 3 4 31 801.007276 0 0\n"
    )
    (feature,) = read(table.replace(" ", "\t")).features
    assert feature == Feature(1, 801.007276, 3, 2399.999999, 120, 90, 150, 100, 4)


def test_openms_featurexml_with_subordinates_and_lone_traces(read):
    def feature(name, charge, inside=""):
        return (
            f'<feature id="f_{name}"><position dim="0">20</position><position dim="1">801.0'
            f"</position><intensity>5</intensity><charge>{charge}</charge>{inside}"
            '<UserParam type="int" name="label" value="3"/></feature>'
        )

    hull = '<convexhull nr="0"><pt x="12" y="801"/><pt x="25" y="801"/></convexhull>'
    first = feature(12345678901234567890, 3, f"{hull}<subordinate>{feature(2, 3)}</subordinate>")
    (found,) = read(
        f"<featureMap><featureList>{first}{feature(3, 0)}</featureList></featureMap>"
    ).features
    assert (found.id, found.rt_start, found.rt_end, found.label) == (
        12345678901234567890,
        12,
        25,
        "",
    )
