class: GalaxyWorkflow
label: "xlchain: changes between conditions"
doc: >-
  Measures each cross-link in each sample, and tests which links change between conditions.
  It starts from the outputs of either search workflow.
license: BSD-3-Clause
creator:
  - class: Organization
    name: The xlchain developers
tags: [proteomics, cross-linking]

inputs:
  Scored CSMs:
    type: data
    format: [tabular]
    doc: The matches of all runs, from XLFDR.
  Features:
    type: collection
    collection_type: list
    format: [json]
    doc: The MS1 features of each run.
  Runs:
    type: collection
    collection_type: list
    format: [mzml, mzxml]
    doc: The runs that were searched, for TMT reporters and the report's spectra.
  Design:
    type: data
    format: [tabular, tsv, csv, txt]
    doc: A table of run, sample and condition, or an SDRF file. The first condition is the control.

outputs:
  Quantities:
    outputSource: Export quantities/output
  MSstats table:
    outputSource: Export for MSstats/output
  Report:
    outputSource: Export report/output

steps:
  XLQuant:
    tool_id: xlchain_xl_quant
    doc: Measure the links and compare the conditions.
    position: {left: 300, top: 250}
    in:
      csms: Scored CSMs
      features: Features
      spectra: Runs
      design: Design
    state: {format: json}
  Export quantities:
    tool_id: xlchain_xl_export
    doc: Each link by sample, with its changes.
    position: {left: 600, top: 0}
    in:
      csms: Scored CSMs
      quantities: XLQuant/output
    state: {format: quantities}
    out:
      output: {rename: Quantities}
  Export for MSstats:
    tool_id: xlchain_xl_export
    doc: Each ion by run, for other statistical models.
    position: {left: 600, top: 250}
    in:
      csms: Scored CSMs
      quantities: XLQuant/output
    state: {format: msstats}
    out:
      output: {rename: MSstats table}
  Export report:
    tool_id: xlchain_xl_export
    doc: The report, with volcano plots and the agreement of replicates.
    position: {left: 600, top: 500}
    in:
      csms: Scored CSMs
      spectra: Runs
      quantities: XLQuant/output
    state: {format: html}
    out:
      output: {rename: Report}
