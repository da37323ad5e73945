- doc: Two simulated DSS runs, one of each condition
  job:
    Scored CSMs: {class: File, path: ../test-data/dss.scored.tsv, filetype: tabular}
    Features:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: dss_2, path: ../test-data/dss_2.features.json, filetype: json}
        - {class: File, identifier: dss_1, path: ../test-data/dss_1.features.json, filetype: json}
    Runs:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: dss_1, path: ../test-data/dss_1.mzML, filetype: mzml}
        - {class: File, identifier: dss_2, path: ../test-data/dss_2.mzML, filetype: mzml}
    Design: {class: File, path: ../test-data/design.txt, filetype: tabular}
  outputs:
    Quantities:
      asserts:
        - {that: has_text, text: log2_fold_change_holo_vs_apo}
        - that: has_line_matching
          expression: 'SIM1\t171\tSIM1\t194\t.*\tidentified\tidentified\t-?\d.*'
    MSstats table:
      asserts:
        - {that: has_text, text: ',holo,holo1,dss_2,'}
    Report:
      asserts:
        - {that: has_text, text: holo against apo}
