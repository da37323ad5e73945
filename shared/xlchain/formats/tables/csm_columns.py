"""The columns of the CSM table: their names, order and meaning."""

KIND = "xlchain-csms"
UNKNOWN = "unknownpartner"
"""One peptide, linked to something that is in no database."""
SHORT_PARTNER = "short partner"
"""An item of `second_look`."""
PRODUCTS = ("crosslink", "noncovalent", "looplink", "monolink", "linear", UNKNOWN)
LINK_PRODUCTS = ("crosslink", "looplink")
"""Those in which the linker joins two residues."""

REQUIRED = (
    *("run", "spectrum_id", "product", "score", "sequence1", "sequence2", "site1", "site2"),
    *("proteins1", "proteins2", "positions1", "positions2", "decoy1", "decoy2"),
)

SEARCH_COLUMNS = {
    "run": "the run's name",
    "spectrum_id": "the mzML id or MGF title; unique within a run",
    "scan": "the file's own scan number",
    "spectrum_index": "the spectrum's place in its file, from 0",
    "other_spectra": "ids of further spectra behind this match: ETD, MS3, PASEF or a label's twin",
    "charge": "the precursor's charge, as matched",
    "precursor_mz": "the precursor's m/z as the file gives it",
    "rt": "retention time in seconds",
    "product": "crosslink, noncovalent, looplink, monolink, linear or unknownpartner: the first "
    "that applies",
    "linker": "the linker's name; empty where none is part of the match",
    "label": "light or heavy, for a labelled linker",
    "sequence1": "bare residues of alpha, the longer peptide",
    "sequence2": "bare residues of beta; empty for a single peptide",
    "peptide1": "alpha in ProForma, with modifications, mono-links and any further loop",
    "peptide2": "beta in ProForma",
    "site1": "the linked residue within alpha, from 1",
    "site2": "the linked residue within beta; for a loop link, the second one within alpha",
    "proteins1": "every protein that holds alpha, once for each place in it",
    "proteins2": "the same for beta; for a loop link, alpha's again",
    "positions1": "site1 within each of proteins1; with no site, the peptide's first residue",
    "positions2": "site2 within each of proteins2",
    "decoy1": "whether alpha is a decoy",
    "decoy2": "whether beta is a decoy; empty for a single peptide",
    "score": "what the search ranks by: the log odds that this match, and no other, is right",
    "log_odds": "score again, where it is a log odds; XLFDR trusts it as one while both are equal",
    "starts1": "alpha's first residue within each of proteins1",
    "starts2": "beta's first residue within each of proteins2",
    "monolink": "the kind of mono-link at site1, such as water",
    "link_mass": "what the link between site1 and site2 adds to the ProForma peptides",
    "calculated_mass": "the neutral mass of the whole match",
    "mass_error_ppm": "measured less calculated precursor mass, after recalibration",
    "raw_mass_error_ppm": "the same before recalibration",
    "isotope_error": "isotope steps between the measured mass and the monoisotopic one",
    "adduct": "a metal that the precursor carried; no mass or error in the row includes it",
    "andromeda": "the Andromeda score of the whole match",
    "partial1": "the Andromeda score of alpha's ions",
    "partial2": "the Andromeda score of beta's ions",
    "matches1": "alpha's matched ions",
    "matches2": "beta's matched ions",
    "unique_matches1": "peaks that alpha explains and beta does not",
    "unique_matches2": "peaks that beta explains and alpha does not",
    "evidence1": "log likelihood ratio of the peaks that only alpha explains",
    "evidence2": "the same for beta",
    "coverage1": "the share of alpha's bonds with a matched ion",
    "coverage2": "the same for beta",
    "delta_score": "the lead, in log odds, over the best match of other sequences",
    "explained_intensity": "the share of the fragment intensity that the match explains",
    "fragment_error_ppm": "the mean absolute error of the matched ions",
    "match_odds": "OpenPepXL's match-odds score",
    "n_score1": "XlinkX's n-score of alpha; lower is better",
    "n_score2": "the same for beta",
    "site_probability1": "the probability of site1 among alpha's sites",
    "site_probability2": "the same for site2",
    "site_delta": "the lead, in log odds, of the less certain site over its next best",
    "missed_cleavages": "the larger count of the two peptides",
    "modifications": "variable modifications of both peptides",
    "adjacent": "whether the peptides follow each other in a protein, and so weigh the same as one "
    "mono-linked peptide",
    "strategy": "how a cleavable pair was found: strict, top-intensity, relaxed, ms3 or index",
    "signature_peaks": "the signature peaks seen, as in alpha:alkene;beta:thiol",
    "signatures1": "how many of alpha's signature peaks were seen",
    "signatures2": "the same for beta",
    "etd_matches": "ions matched in ETD and EThcD spectra",
    "ms3_matches": "ions matched in MS3 spectra",
    "feature_id": "the MS1 feature that the precursor belongs to",
    "intensity": "that feature's intensity",
    "mobility": "1/K0 in Vs/cm²",
    "ccs": "collision cross section in Å²",
    "light_heavy_ratio": "intensity of the light feature over that of its heavy twin",
    "second_look": "what this match needed that the peptide table lacks, such as side site;Methyl",
    "partner_mass": "what an unknown partner weighs; peptide1 has it and the linker as one tag",
    "runner_up": "the peptides, in ProForma, of the best match of other sequences",
    "runner_up_product": "its product",
    "runner_up_sites": "its linked residues within those peptides",
    "runner_up_proteins": "the first protein of each of its peptides",
}
