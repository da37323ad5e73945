class: GalaxyWorkflow
label: "xlchain: MS-cleavable cross-linkers"
doc: >-
  Identifies cross-links made with a linker that breaks, such as DSSO or DSBU.
  Each run is searched on its own, and all share one false discovery rate.
license: BSD-3-Clause
creator:
  - class: Organization
    name: The xlchain developers
tags: [proteomics, cross-linking]

inputs:
  Runs:
    type: collection
    collection_type: list
    format: [mzml, mzxml]
    doc: One file for each run, with its MS1 scans.
  Proteins:
    type: data
    format: [fasta, fasta.gz]
    doc: The proteins of the sample, without decoys.
  Linker:
    type: string
    default: DSSO
    restrictions: [DSSO, DSBU, DSBSO, CDI, DHSO, BMSO, BMSO-open]
    doc: For a linker of your own, edit the DigestXL step.
  FDR:
    type: float
    default: 0.01
    doc: The false discovery rate of residue pairs, as a fraction.

outputs:
  Scored CSMs:
    outputSource: XLFDR/output
  Features:
    outputSource: PeakRefine/output
  Accepted CSMs:
    outputSource: Export CSMs/output
  Residue pairs:
    outputSource: Export residue pairs/output
  mzIdentML:
    outputSource: Export mzIdentML/output
  Report:
    outputSource: Export report/output

steps:
  DigestXL:
    tool_id: xlchain_digest_xl
    doc: List the peptides and their decoys.
    position: {left: 300, top: 330}
    in:
      fasta: Proteins
      linkers|linker: Linker
    state:
      linkers: {source: builtin}
  FeatureFinderXL:
    tool_id: xlchain_feature_finder_xl
    doc: Find each run's peptide ions.
    position: {left: 300, top: 0}
    in:
      spectra: Runs
      linkers|linker: Linker
    state:
      linkers: {source: builtin}
  PeakRefine:
    tool_id: xlchain_peak_refine
    doc: Repair the masses of weak, heavy ions.
    position: {left: 600, top: 0}
    in:
      features: FeatureFinderXL/output
  XLSearchCleavable:
    tool_id: xlchain_xl_search_cleavable
    doc: Match each run's spectra.
    position: {left: 900, top: 160}
    in:
      spectra: Runs
      peptides: DigestXL/output
      features: PeakRefine/output
  XLFDR:
    tool_id: xlchain_xl_fdr
    doc: Estimate the error over all runs together.
    position: {left: 1200, top: 330}
    in:
      csms: XLSearchCleavable/output
      fdr: FDR
    out:
      output: {rename: Scored CSMs}
  Export CSMs:
    tool_id: xlchain_xl_export
    doc: The accepted spectrum matches.
    position: {left: 1500, top: 0}
    in:
      csms: XLFDR/output
    state: {format: csms}
    out:
      output: {rename: Accepted CSMs}
  Export residue pairs:
    tool_id: xlchain_xl_export
    doc: The accepted links, with counts and intensities by run.
    position: {left: 1500, top: 250}
    in:
      csms: XLFDR/output
    state: {format: residue-pairs}
    out:
      output: {rename: Residue pairs}
  Export mzIdentML:
    tool_id: xlchain_xl_export
    doc: The result in the standard format.
    position: {left: 1500, top: 500}
    in:
      csms: XLFDR/output
      spectra: Runs
      fasta: Proteins
    state: {format: mzid}
    out:
      output: {rename: mzIdentML}
  Export report:
    tool_id: xlchain_xl_export
    doc: Plots, maps and annotated spectra.
    position: {left: 1500, top: 750}
    in:
      csms: XLFDR/output
      spectra: Runs
      fasta: Proteins
    state: {format: html}
    out:
      output: {rename: Report}
