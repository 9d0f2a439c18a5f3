site_name: dnamix
theme:
  name: readthedocs
  highlightjs: false
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - tutorial.md
  - Tasks:
      - tasks/weight-of-evidence.md
      - tasks/propositions.md
      - tasks/families.md
      - tasks/diagnostics.md
      - tasks/deconvolution.md
      - tasks/search.md
      - tasks/compare.md
      - tasks/report.md
      - tasks/batch.md
      - tasks/simulation.md
      - tasks/calibration.md
      - tasks/validate.md
  - Reference:
      - reference/case-file.md
      - reference/laboratory-files.md
      - reference/commands.md
      - reference/results.md
      - reference/cautions.md
      - reference/python.md
  - Method:
      - method/model.md
      - method/adaptive.md
      - method/integral.md
      - method/paper.md
      - method/validation.md
      - method/peers.md
      - method/performance.md

hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/
markdown_extensions:
  - mkdocs-click
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            filters: ["!^_"]
            members_order: source
            show_if_no_docstring: true
            show_signature_annotations: true
            separate_signature: true
