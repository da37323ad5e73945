"""Small spectra files for the readers' tests, written independently of the library."""

import base64
import zlib

import numpy as np
import pynumpress

from xlchain.formats.spectra.run import open_run

MZ = [101.07117, 175.11895, 303.21392, 644.36, 1201.6543]
INTENSITY = [2122.0, 47.0, 80950.0, 231.0, 1713.0]
MZ_ARRAY, INTENSITY_ARRAY, MOBILITY_ARRAY = 1000514, 1000515, 1003006
CID, HCD, ETD = 1000133, 1000422, 1000598
CENTROID, PROFILE, FILTER = 1000127, 1000128, 1000512
MGF = (
    "BEGIN IONS\nTITLE=first\nSCANS=15601\nRTINSECONDS=882.5\nPEPMASS=487.923\nCHARGE=3+\n"
    + "".join(f"{mz} {height}\n" for mz, height in zip(MZ, INTENSITY, strict=True))
    + "END IONS\n"
)
_NUMPRESS = {
    "linear": (1002312, 1002746, lambda values: pynumpress.encode_linear(values, 1e6)),
    "pic": (1002313, 1002747, pynumpress.encode_pic),
    "slof": (1002314, 1002748, lambda values: pynumpress.encode_slof(values, 5000.0)),
}


def cv(number, value="", more=""):
    return f'<cvParam cvRef="MS" accession="MS:{number}" name="term" value="{value}" {more}/>'


def array(kind, values, dtype="<f8", deflate=False, numpress=None, more=""):
    if numpress:
        plain_term, zlib_term, encode = _NUMPRESS[numpress]
        data = encode(np.array(values, float)).tobytes()
    else:
        plain_term, zlib_term, data = 1000576, 1000574, np.array(values, dtype).tobytes()
    number_type = {"<f8": 1000523, "<f4": 1000521, "<i4": 1000519, "<i8": 1000522}[dtype]
    terms = cv(number_type) + cv(zlib_term if deflate else plain_term) + cv(kind, more=more)
    return raw_array(terms, zlib.compress(data) if deflate else data)


def raw_array(terms, data):
    text = base64.b64encode(data).decode()
    return f"<binaryDataArray>{terms}<binary>{text}</binary></binaryDataArray>\n"


def precursor(mz=487.923, charge=3, parent=None, methods=(CID,), ion="", window=""):
    reference = f' spectrumRef="{parent}"' if parent else ""
    return (
        f"<precursor{reference}><isolationWindow>{window}</isolationWindow><selectedIonList>"
        f"<selectedIon>{cv(1000744, mz)}{cv(1000041, charge) if charge is not None else ''}{ion}"
        f"</selectedIon></selectedIonList><activation>{''.join(map(cv, methods))}</activation>"
        "</precursor>"
    )


def spectrum(
    name="scan=7",
    level=2,
    *,
    peaks=(MZ, INTENSITY),
    arrays=None,
    precursors=None,
    time=(882.5, "UO:0000010"),
    terms=None,
    scan="",
    configuration=None,
):
    if arrays is None:
        arrays = array(MZ_ARRAY, peaks[0]) + array(INTENSITY_ARRAY, peaks[1])
    if precursors is None:
        precursors = precursor() if level > 1 else ""
    reference = f' instrumentConfigurationRef="{configuration}"' if configuration else ""
    start = cv(1000016, time[0], f'unitAccession="{time[1]}" unitName="unit"')
    return (
        f'<spectrum id="{name}" defaultArrayLength="{len(peaks[0])}">'
        f"{cv(1000511, level) if level else ''}{cv(CENTROID) if terms is None else terms}\n"
        f"<scanList><scan{reference}>{start}{scan}</scan></scanList>\n"
        f"<precursorList>{precursors}</precursorList>\n"
        f"<binaryDataArrayList>{arrays}</binaryDataArrayList></spectrum>\n"
    )


def mzml(*spectra, head="", tail="", run_id="sample"):
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<mzML xmlns="http://psi.hupo.org/ms/mzml">\n'
        f'{head}<run id="{run_id}" defaultInstrumentConfigurationRef="IC1">\n'
        f"<spectrumList>\n{''.join(spectra)}</spectrumList>{tail}</run></mzML>\n"
    )


def mzxml_scan(number, level, inner="", dtype=">f4", deflate=False, time="PT882.5S", more=""):
    data = np.column_stack([MZ, INTENSITY]).astype(dtype).tobytes()
    text = base64.b64encode(zlib.compress(data) if deflate else data).decode()
    ion = '<precursorMz precursorCharge="3" activationMethod="HCD" windowWideness="2">487.5'
    return (
        f'<scan num="{number}" msLevel="{level}" retentionTime="{time}" {more}>'
        f"{ion + '</precursorMz>' if level > 1 else ''}\n"
        f'<peaks precision="{8 * int(dtype[-1])}" byteOrder="network" contentType="m/z-int"'
        f' compressionType="{"zlib" if deflate else "none"}">{text}</peaks>{inner}</scan>\n'
    )


def mzxml(*parts):
    return f'<mzXML xmlns="urn:mzXML"><msRun>{"".join(parts)}</msRun></mzXML>'


def write(folder, content, name="input.dat"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_run(folder, content, levels=(1, 2, 3)):
    with open_run(write(folder, content), levels) as run:
        return run, list(run.spectra)


def read(folder, content, levels=(1, 2, 3)):
    return read_run(folder, content, levels)[1]


def facts(found):
    """All that a spectrum holds, in a form that `==` compares."""
    values = (getattr(found, name) for name in found.__slots__)
    return [value.tolist() if isinstance(value, np.ndarray) else value for value in values]
