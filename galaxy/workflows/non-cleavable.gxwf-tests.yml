- doc: Two simulated DSS runs, named after their collection elements
  job:
    Runs:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: first.mzML, path: ../test-data/dss_1.mzML, filetype: mzml}
        - {class: File, identifier: "day 2 (5' cap)", path: ../test-data/dss_2.mzML, filetype: mzml}
    Proteins: {class: File, path: ../test-data/proteins.fasta, filetype: fasta}
    Linker: DSS
    FDR: 0.02
  outputs:
    Scored CSMs:
      asserts:
        - {that: has_text, text: '"tool":"XLSearchNC"'}
        - {that: has_text, text: '"fdr":0.02'}
    Accepted CSMs:
      asserts:
        - {that: has_text_matching, expression: '\nfirst\t.*\tcrosslink\tDSS\t', min: 40}
        - {that: has_text_matching, expression: '\nday 2 _5_ cap_\t.*\tcrosslink\tDSS\t', min: 40}
    Residue pairs:
      asserts:
        # A true link, with matches and MS1 intensities in both runs
        - that: has_line_matching
          expression: 'SIM1\t171\tSIM1\t194\tself\t.*(\t[1-9][0-9.e+]*){4}\tfalse\t.*'
    mzIdentML:
      asserts:
        - {that: is_valid_xml}
        - {that: has_text, text: 'location="first.mzML"'}
        - {that: has_text, text: 'location="proteins.fasta"'}
        - {that: not_has_text, text: dataset_}
    Report:
      asserts:
        - {that: has_text, text: KGKLAVPVGK}
