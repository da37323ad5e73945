name: xlchain
owner: xlchain
description: Identify cross-linked peptides in LC-MS/MS data
long_description: |
  xlchain finds cross-linked peptides in LC-MS/MS data, for cleavable and non-cleavable linkers.
  It estimates their false discovery rate, measures them on structures, and exports tables,
  mzIdentML and a report.
categories:
  - Proteomics
type: unrestricted
exclude:
  - bioconda
  - dev
  - workflows
auto_tool_repositories:
  name_template: "{{ tool_id }}"
  description_template: "{{ tool_name }} of the xlchain suite for cross-linking mass spectrometry"
suite:
  name: suite_xlchain
  description: Identify cross-linked peptides in LC-MS/MS data
  type: repository_suite_definition
