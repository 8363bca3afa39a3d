site_name: rankindep
use_directory_urls: false
exclude_docs: "*.py"

# There is no repo_url and there are no web fonts, since each would make the pages use the network.
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

# With --strict, each of these warnings fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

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
            docstring_section_style: list
            extensions: [docs/split_entries.py]
            filters: ["!^_"]
            heading_level: 2
            inherited_members: true
            separate_signature: true
            show_bases: false
            show_root_toc_entry: false
            show_source: false

nav:
  - Home: index.md
  - Guide:
      - A first analysis: guide/first-analysis.md
      - Checking a file: guide/files.md
      - Numbers and categories: guide/mixed-tables.md
      - Time courses and traits: guide/screening.md
      - Choosing features: guide/features.md
      - Bulk counts: guide/bulk-counts.md
      - Single cells and sparse counts: guide/single-cells.md
      - Questionnaires and missing values: guide/surveys.md
      - Batches, covariates and subjects: guide/study-design.md
      - Time series: guide/time-series.md
      - Leads and lags: guide/leads.md
      - Panels: guide/panels.md
      - Rhythms: guide/rhythms.md
      - Two tables: guide/two-tables.md
      - Strong links: guide/strength.md
      - Links that differ: guide/compare.md
      - Direct links: guide/network.md
      - Modules: guide/modules.md
      - Sharing a result: guide/sharing.md
      - Choosing a test: guide/choosing.md
  - Reference:
      - reference/input.md
      - reference/output.md
      - reference/methods.md
      - reference/screening.md
      - reference/categories.md
      - reference/time.md
      - reference/detection.md
      - reference/adjustments.md
      - reference/ties-and-gaps.md
      - reference/p-values.md
      - reference/formulas.md
      - reference/null-tables.md
      - reference/library.md
      - reference/api.md
      - reference/cluster.md
      - reference/performance.md
      - reference/validation.md
      - reference/papers.md
      - reference/architecture.md
  - glossary.md
  - upgrading.md
  - contributing.md
