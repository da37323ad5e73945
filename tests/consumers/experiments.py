"""Real ones give spectra, FASTA, linker, the digest's settings and whether to pair labels."""

EXPERIMENTS = {
    "DSS in an MGF": {"real": ("bsa-dss/bsa_dss.mgf", "fasta/bsa.fasta", "DSS")},
    "SDA": {"real": ("hsa-sda/hsa_sda.mgf", "fasta/hsa.fasta", "SDA")},
    "MS3": {"real": ("single-precursors/dsso_cid_ms3.mzML", "fasta/bsa.fasta", "DSSO")},
    "CID and ETD": {"simulated": {"activations": ("CID", "ETD")}, "digest": {}},
    "light and heavy, gzipped": {
        "real": (
            *("labelled-dss/dss_d0_d12.mzML.gz", "labelled-dss/proteins.fasta"),
            *("DSS-d0/d12", None, True),
        )
    },
    "DSBU and two enzymes": {
        "real": (
            *("imp1-dsbu/imp1.mgf", "imp1-dsbu/imp1.fasta"),
            *("DSBU", {"enzyme": "trypsin+chymotrypsin"}),
        )
    },
    "Glu-C, elastase and a rule": {
        "simulated": {},
        "digest": {"enzyme": ["Glu-C", "elastase", "[KR]|{PP}"], "missed_cleavages": 12},
    },
    "every product": None,
}
