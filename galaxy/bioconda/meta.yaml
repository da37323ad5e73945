# UNTRIED: this recipe has never been built. docs/galaxy.md says what a submission still needs.
{% set version = "1.1.0" %}

package:
  name: xlchain
  version: {{ version }}

source:
  path: ../..  # Bioconda needs the url and sha256 of a published release instead

build:
  number: 0
  noarch: python
  script: {{ PYTHON }} -m pip install . --no-deps --no-build-isolation -vv
  entry_points:
    - DigestXL = xlchain_tools.digest_xl:main
    - FeatureFinderXL = xlchain_tools.feature_finder_xl:main
    - PeakRefine = xlchain_tools.peak_refine:main
    - XLDistance = xlchain_tools.xl_distance:main
    - XLExport = xlchain_tools.xl_export:main
    - XLFDR = xlchain_tools.xl_fdr:main
    - XLPipeline = xlchain_tools.xl_pipeline:main
    - XLQuant = xlchain_tools.xl_quant:main
    - XLSearchCleavable = xlchain_tools.xl_search_cleavable:main
    - XLSearchNC = xlchain_tools.xl_search_nc:main
    - XLSurvey = xlchain_tools.xl_survey:main
  run_exports:
    - {{ pin_subpackage("xlchain", max_pin="x") }}

requirements:
  host:
    - python >=3.11
    - pip
    - setuptools >=69
    - argparse-manpage >=4.6
  run:
    - python >=3.11
    - gemmi >=0.7
    - jinja2 >=3.1
    - llvmlite >=0.44
    - lxml >=5
    - markupsafe >=2
    - numba >=0.61
    - numpy >=2
    - pandas >=2.2
    - psims >=1.3
    - pyteomics >=5
    - scikit-learn >=1.5
    - scipy >=1.13
    - tqdm >=4.66

test:
  imports:
    - xlchain
  commands:
    - XLPipeline --version
    - DigestXL --list-linkers

about:
  license: BSD-3-Clause
  license_family: BSD
  license_file: LICENSE
  summary: Small tools that identify cross-linked peptides in LC-MS/MS data
