"""Scans as mzML 1.1 and as MGF."""

import base64
import re
import zlib
from collections.abc import Iterator

import numpy as np

from simulator.analytes import ISOLATION_HALF_WIDTH
from simulator.scans import MOBILITY_STEP, MOBILITY_WINDOW, Scan
from simulator.settings import Settings


def _term(number: int, name: str, value: object = None, unit: str = "") -> str:
    valued = "" if value is None else f' value="{value}"'
    return f'<cvParam cvRef="MS" accession="MS:{number}" name="{name}"{valued}{unit}/>'


def _unit(accession: str, name: str) -> str:
    return f' unitCvRef="{accession[:2]}" unitAccession="{accession}" unitName="{name}"'


MZ = _unit("MS:1000040", "m/z")
COUNTS = _unit("MS:1000131", "number of detector counts")
SECONDS = _unit("UO:0000010", "second")
VOLTS = _unit("UO:0000218", "volt")
MOBILITY = _unit("MS:1002814", "volt-second per square centimeter")
ANALYSERS = {"orbitrap": 1000484, "ion trap": 1000264, "time-of-flight": 1000084}
ETD = _term(1000598, "electron transfer dissociation")
ACTIVATIONS = {
    "HCD": _term(1000422, "beam-type collision-induced dissociation"),
    "CID": _term(1000133, "collision-induced dissociation"),
    "ETD": ETD,
    "EThcD": ETD + _term(1002678, "supplemental beam-type collision-induced dissociation"),
}
ARRAYS = (
    _term(1000514, "m/z array", unit=MZ),
    _term(1000515, "intensity array", unit=COUNTS),
    _term(1003006, "mean inverse reduced ion mobility array", unit=MOBILITY),
)
SURVEY, FRAGMENTS = _term(1000579, "MS1 spectrum"), _term(1000580, "MSn spectrum")
CENTROID, PROFILE = _term(1000127, "centroid spectrum"), _term(1000128, "profile spectrum")
FLOATS = _term(1000521, "32-bit float")
PLAIN, ZLIB = _term(1000576, "no compression"), _term(1000574, "zlib compression")
WINDOW = "".join(
    _term(number, f"isolation window {side} offset", ISOLATION_HALF_WIDTH, MZ)
    for number, side in ((1000828, "lower"), (1000829, "upper"))
)
HEAD = f"""<?xml version="1.0" encoding="UTF-8"?>
<mzML xmlns="http://psi.hupo.org/ms/mzml" version="1.1.0">
<cvList count="2">
<cv id="MS" fullName="PSI Mass Spectrometry Ontology" URI="http://purl.obolibrary.org/obo/ms.obo"/>
<cv id="UO" fullName="Unit Ontology" URI="http://purl.obolibrary.org/obo/uo.obo"/>
</cvList>
<fileDescription><fileContent>{FRAGMENTS}</fileContent></fileDescription>
<softwareList count="1"><software id="simulator" version="1">
{_term(1000799, "custom unreleased software tool", "xlchain simulator")}
</software></softwareList>
"""
PROCESSING = f"""<dataProcessingList count="1"><dataProcessing id="simulation">
<processingMethod order="0" softwareRef="simulator">{_term(1000544, "Conversion to mzML")}
</processingMethod></dataProcessing></dataProcessingList>
"""


def mzml_lines(scans: list[Scan], settings: Settings, compress: bool) -> Iterator[str]:
    analysers = list(dict.fromkeys(scan.analyser for scan in scans)) or ["orbitrap"]
    configurations = {analyser: f"IC{number}" for number, analyser in enumerate(analysers, 1)}
    yield HEAD
    yield f'<instrumentConfigurationList count="{len(analysers)}">\n'
    for analyser, name in configurations.items():
        yield (
            f'<instrumentConfiguration id="{name}">{_term(1000031, "instrument model")}'
            f'<componentList count="3"><source order="1">{_term(1000398, "nanoelectrospray")}'
            f'</source><analyzer order="2">{_term(ANALYSERS[analyser], analyser)}</analyzer>'
            f'<detector order="3">{_term(1000026, "detector type")}</detector>'
            "</componentList></instrumentConfiguration>\n"
        )
    yield "</instrumentConfigurationList>\n" + PROCESSING
    run_id = re.sub(r"[^\w.-]|^(?=[\d.-])", "_", settings.name, flags=re.ASCII)
    yield f'<run id="{run_id}" defaultInstrumentConfigurationRef="IC1">\n'
    yield f'<spectrumList count="{len(scans)}" defaultDataProcessingRef="simulation">\n'
    for index, scan in enumerate(scans):
        mode = PROFILE if settings.profile and scan.level == 1 else CENTROID
        limits, mobility = _mobility(scan) if settings.pasef else ("", "")
        faims = ""
        if scan.voltage is not None:
            faims = _term(1001581, "FAIMS compensation voltage", scan.voltage, VOLTS)
        yield (
            f'<spectrum index="{index}" id="{scan.id}" defaultArrayLength="{len(scan.arrays[0])}">'
            f"{_term(1000511, 'ms level', scan.level)}{FRAGMENTS if scan.pick else SURVEY}"
            f'{mode}{faims}{limits}\n<scanList count="1">{_term(1000795, "no combination")}'
            f'<scan instrumentConfigurationRef="{configurations[scan.analyser]}">'
            f"{_term(1000016, 'scan start time', scan.rt, SECONDS)}{mobility}</scan></scanList>\n"
            f"{_precursor(scan) if scan.pick else ''}"
            f"{_binary_arrays(scan.arrays, compress)}</spectrum>\n"
        )
    yield "</spectrumList>\n</run>\n</mzML>\n"


def _mobility(scan: Scan) -> tuple[str, str]:
    """A PASEF precursor's mobility window and its centre, as msconvert writes them."""
    if not scan.pick:
        return "", ""
    centre = scan.pick.analyte.mobility
    limits = "".join(
        f'<userParam name="ion mobility {side} limit" type="xsd:double"'
        f' value="{centre + sign * MOBILITY_WINDOW * MOBILITY_STEP:.4f}"{MOBILITY}/>'
        for side, sign in (("lower", -1), ("upper", 1))
    )
    return limits, _term(1002815, "inverse reduced ion mobility", f"{centre:.4f}", MOBILITY)


def _precursor(scan: Scan) -> str:
    mz, charge = scan.selected
    parent = f' spectrumRef="{scan.parent.id}"' if scan.parent else ""
    return (
        f'<precursorList count="1"><precursor{parent}><isolationWindow>'
        f"{_term(1000827, 'isolation window target m/z', mz, MZ)}{WINDOW}</isolationWindow>\n"
        f'<selectedIonList count="1"><selectedIon>{_term(1000744, "selected ion m/z", mz, MZ)}'
        f"{_term(1000041, 'charge state', charge) if charge else ''}"
        f"</selectedIon></selectedIonList><activation>{ACTIVATIONS[scan.activation]}</activation>"
        "</precursor></precursorList>\n"
    )


def _binary_arrays(arrays: tuple[np.ndarray, ...], compress: bool) -> str:
    parts = [f'<binaryDataArrayList count="{len(arrays)}">']
    for kind, array in zip(ARRAYS, arrays, strict=False):
        raw = array.astype("<f4").tobytes()
        text = base64.b64encode(zlib.compress(raw) if compress else raw).decode()
        parts.append(
            f'<binaryDataArray encodedLength="{len(text)}">{FLOATS}{ZLIB if compress else PLAIN}'
            f"{kind}<binary>{text}</binary></binaryDataArray>\n"
        )
    return "".join(parts) + "</binaryDataArrayList>"


def mgf_lines(scans: list[Scan], settings: Settings) -> Iterator[str]:
    """The MS2 scans, each with its mzML id for a title, so that one truth serves both formats."""
    for scan in scans:
        if scan.level != 2 or not scan.pick:
            continue
        mz, charge = scan.selected
        yield f"BEGIN IONS\nTITLE={scan.id}\nSCANS={scan.number}\nRTINSECONDS={scan.rt}\n"
        yield f"PEPMASS={mz}\n" + (f"CHARGE={charge}+\n" if charge else "")
        if settings.pasef:
            yield f"ION_MOBILITY={scan.pick.analyte.mobility:.4f}\n"
        numbers = tuple(np.column_stack(scan.arrays).ravel().tolist())
        yield "%.4f %d\n" * len(scan.arrays[0]) % numbers + "END IONS\n"
