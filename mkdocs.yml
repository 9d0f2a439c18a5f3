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
      - tasks/diagnostics.md
      - tasks/deconvolution.md
      - tasks/search.md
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
      - reference/python.md
  - Method:
      - method/model.md
      - method/validation.md
      - method/peers.md
      - method/performance.md

markdown_extensions:
  - mkdocs-click
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_source: false
            show_if_no_docstring: true
            show_signature_annotations: true
            separate_signature: true
