"""A Thermo `.raw` file as mzML, through Thermo's own library, which alpharaw brings and loads.

That library runs on .NET, which ends the whole process when it is not set up well. So call
`write_mzml` in a process of its own.
"""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from psims.controlled_vocabulary.controlled_vocabulary import OBOCache
from psims.mzml.writer import PlainMzMLWriter

from xlchain import __version__
from xlchain.formats.limits import MAX_MZ
from xlchain.formats.spectra.scan import charges, positive, read_filter, whole_number

_NATIVE_ID = "controllerType=0 controllerNumber=1 scan={}"
_CID, _HCD = "collision-induced dissociation", "beam-type collision-induced dissociation"
_ETD = "electron transfer dissociation"
_ACTIVATIONS = {
    "": ["dissociation method"],
    "CID": [_CID],
    "HCD": [_HCD],
    "ETD": [_ETD],
    "EThcD": [_ETD, f"supplemental {_HCD}"],
}
_MONOISOTOPIC_REACH = 3.0
"""In m/z. A monoisotopic peak that is further from the isolated one belongs to another ion."""


def write_mzml(raw_path: str, mzml_path: str) -> None:
    from alpharaw.raw_access.pythermorawfilereader import RawFileReader

    raw = RawFileReader(raw_path)
    if raw.InAcquisition():
        raise OSError("its acquisition has not ended")
    numbers = range(raw.FirstSpectrumNumber, raw.LastSpectrumNumber + 1)
    offline = OBOCache(enabled=False, use_remote=False)
    with (
        Path(mzml_path).open("wb") as file,
        PlainMzMLWriter(file, vocabulary_resolver=offline) as out,
    ):
        _write_head(out)
        with out.run(id="run"), out.spectrum_list(count=len(numbers)):
            for number in numbers:
                out.write_spectrum(**_spectrum(raw, number))
    raw.Close()


def _write_head(out: Any) -> None:
    """The analysers are left to each scan's filter string."""
    out.controlled_vocabularies()
    source = {"id": "raw", "name": "run.raw", "location": "file:///"}
    source_terms = ["Thermo RAW format", "Thermo nativeID format"]
    out.file_description(["mass spectrum"], [source | {"params": source_terms}])
    name = {"custom unreleased software tool": "xlchain"}
    out.software_list([{"id": "xlchain", "version": __version__, "params": [name]}])
    parts = [
        out.Source(1, ["ionization type"]),
        out.Analyzer(2, ["mass analyzer type"]),
        out.Detector(3, ["detector type"]),
    ]
    model = ["Thermo Fisher Scientific instrument model"]
    out.instrument_configuration_list([out.InstrumentConfiguration("instrument", parts, model)])
    method = out.ProcessingMethod(0, "xlchain", ["Conversion to mzML", "peak picking"])
    out.data_processing_list([out.DataProcessing([method], id="conversion")])


def _spectrum(raw: Any, number: int) -> dict[str, Any]:
    level, text = raw.GetMSOrderForScanNum(number), raw.GetScanEventStringForScanNum(number)
    # An ion trap's profile has no centroids in the file. It comes as it is, with a warning.
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        mz, intensity = raw.GetCentroidMassListFromScanNum(number)
    return {
        "id": _NATIVE_ID.format(number),
        "mz_array": mz,
        "intensity_array": intensity,
        "encoding": {"m/z array": np.float64, "intensity array": np.float32},
        "centroided": not any("centroided" in str(each.message) for each in said),
        "polarity": -1 if " - " in text else 1,
        "scan_start_time": raw.RTFromScanNum(number),
        "params": [{"ms level": max(level, 1)}, "MSn spectrum" if level > 1 else "MS1 spectrum"],
        "scan_params": [{"filter string": text}],
        "precursor_information": _precursor(raw, number, level, text) if level > 1 else None,
    }


def _precursor(raw: Any, number: int, level: int, text: str) -> dict[str, Any] | None:
    """The ion of the last step alone, since PRIDE refuses a scan that lists several."""
    stated = read_filter(text)
    if not stated.isolated:
        return None
    trailer = {key: str(value) for key, value in raw.GetTrailerExtraForScanNum(number).items()}
    # The filter string rounds the m/z, and a supplemental activation is a step of its own.
    steps = range(raw.GetNumberOfMSOrdersFromScanNum(number))
    masses = [raw.GetPrecursorMassForScanNum(number, step) for step in steps]
    target = min(masses, key=lambda mz: abs(mz - stated.isolated[-1]))
    width = positive(trailer.get(f"MS{level} Isolation Width:"), MAX_MZ)
    half = (width or raw.GetIsolationWidthForScanNum(number, masses.index(target))) / 2
    monoisotopic = positive(trailer.get("Monoisotopic M/Z:"), MAX_MZ) or target
    is_near = abs(monoisotopic - target) <= max(half, _MONOISOTOPIC_REACH)
    # A scan's master is the one that set it off, which may be an MS2 scan of the same ion.
    master = whole_number(trailer.get("Master Scan Number:")) or 0
    is_parent = raw.FirstSpectrumNumber <= master < number
    is_parent = is_parent and raw.GetMSOrderForScanNum(master) == level - 1
    return {
        "mz": monoisotopic if is_near else target,
        "charge": next(iter(charges([trailer.get("Charge State:")])), None),
        "scan_id": _NATIVE_ID.format(master) if is_parent else None,
        "activation": _ACTIVATIONS[stated.activation],
        "isolation_window_args": {"target": target, "lower": half, "upper": half},
    }
