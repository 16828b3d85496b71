site_name: seisnet
site_description: Rock properties from seismic data and a few wells
site_dir: build/site
use_directory_urls: false  # so that the site opens from disk
strict: true
hooks: [docs/hooks.py]  # adds the README, the API reference and the files that pages link to
exclude_docs: |
  *.py
  __pycache__/
not_in_nav: /repository/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: index.md
  - Using it:
      - own-survey.md
      - choosing.md
      - report.md
      - viewer.md
      - deliverables.md
      - scaling.md
  - Methods:
      - ties.md
      - background.md
      - networks.md
      - solvers.md
      - labelling.md
  - Look-up:
      - configuration.md
      - formats.md
      - well-files.md
      - benchmarks.md
      - data.md
  - Developing:
      - extending.md
      - architecture.md
      - repository/CONTRIBUTING.md

theme:
  name: material
  font: false  # no requests to other hosts
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/docstring_examples.py]
            docstring_style: google
            docstring_options:
              returns_multiple_items: false
              returns_named_value: false
            filters: public
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
