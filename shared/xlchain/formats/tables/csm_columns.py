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
    "other_spectra": "the ids of the match's further spectra: ETD, MS3, PASEF, or the other "
    "isotope label",
    "charge": "the precursor's charge, as matched",
    "precursor_mz": "the precursor's m/z as the file gives it",
    "rt": "retention time in seconds",
    "product": "crosslink, noncovalent, looplink, monolink, linear or unknownpartner; a match "
    "that is several of these gets the first",
    "linker": "the linker's name; empty where none is part of the match",
    "label": "light or heavy, for a labelled linker",
    "sequence1": "bare residues of alpha, the longer peptide",
    "sequence2": "bare residues of beta; empty for a single peptide",
    "peptide1": "alpha in ProForma, with modifications, mono-links and any further loop",
    "peptide2": "beta in ProForma",
    "site1": "the linked residue within alpha, from 1",
    "site2": "the linked residue within beta; for a loop link, the second one within alpha",
    "proteins1": "every protein that holds alpha; one that holds it twice is listed twice",
    "proteins2": "the same for beta; for a loop link, alpha's proteins again",
    "positions1": "the linked residue's position in each of proteins1; for a peptide without a "
    "link, its first residue's",
    "positions2": "the same for site2, in each of proteins2",
    "decoy1": "whether alpha is a decoy",
    "decoy2": "whether beta is a decoy; empty for a single peptide",
    "score": "what the search ranks by: the log odds that this match, and no other, is right",
    "log_odds": "a copy of score; XLFDR reads score as log odds only while the two are equal",
    "starts1": "alpha's first residue within each of proteins1",
    "starts2": "beta's first residue within each of proteins2",
    "monolink": "the kind of mono-link at site1, such as water",
    "link_mass": "the mass that the link between site1 and site2 adds to the peptides",
    "calculated_mass": "the neutral mass of the whole match",
    "mass_error_ppm": "measured minus calculated precursor mass, after recalibration",
    "raw_mass_error_ppm": "the same before recalibration",
    "isotope_error": "how many isotope peaks above the monoisotopic one the precursor was picked",
    "adduct": "a metal that the precursor carried; the row's masses and errors leave it out",
    "andromeda": "the Andromeda score of the whole match",
    "partial1": "the Andromeda score of alpha's ions",
    "partial2": "the Andromeda score of beta's ions",
    "matches1": "alpha's matched ions",
    "matches2": "beta's matched ions",
    "unique_matches1": "peaks that alpha explains and beta does not",
    "unique_matches2": "peaks that beta explains and alpha does not",
    "evidence1": "how strongly the peaks that only alpha explains support it, as a log "
    "likelihood ratio",
    "evidence2": "the same for beta",
    "coverage1": "the share of alpha's bonds with a matched ion",
    "coverage2": "the same for beta",
    "delta_score": "how far this match is ahead of the best one with other sequences, in log odds",
    "explained_intensity": "the share of the fragment intensity that the match explains",
    "fragment_error_ppm": "the mean absolute error of the matched ions",
    "match_odds": "OpenPepXL's match-odds score",
    "n_score1": "XlinkX's n-score of alpha; lower is better",
    "n_score2": "the same for beta",
    "site_probability1": "the probability that site1, and no other residue of alpha, is the "
    "linked one",
    "site_probability2": "the same for site2",
    "site_delta": "how far the less certain site is ahead of the next best residue, in log odds",
    "missed_cleavages": "missed cleavages of the peptide that has more",
    "modifications": "the number of variable modifications on both peptides together",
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
    "second_look": "what the second look had to add for this match, such as side site;Methyl",
    "partner_mass": "the mass of an unknown partner; peptide1 shows partner and linker together "
    "as one added mass",
    "runner_up": "the runner-up, which is the best match with other sequences: its peptides in "
    "ProForma",
    "runner_up_product": "the runner-up's product, in capitals",
    "runner_up_sites": "the runner-up's linked residues, within its peptides",
    "runner_up_proteins": "the first protein of each of the runner-up's peptides",
}
