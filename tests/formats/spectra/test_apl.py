from tests.formats.spectra.files import read

APL = (
    "peaklist start\nmz=487.923\nfragmentation=HCD\ncharge=3\n"
    "header=RawFile: run Index: 15601 Precursor: 0 _multi_\n101.07\t2122\n175.12\t47\n"
    "peaklist end\n\n"
)


def test_maxquants_peak_list(tmp_path):
    first, second = read(tmp_path, APL + APL.replace("15601", "15602").replace("\n", "\r\n"))
    assert (first.precursor.mz, first.precursor.charges, first.activation) == (487.923, (3,), "HCD")
    assert (first.scan, second.scan, second.mz.tolist()) == (15601, 15602, [101.07, 175.12])
