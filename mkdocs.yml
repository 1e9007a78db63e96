site_name: slopewise
site_description: How likely a slope or a dam is to fail
use_directory_urls: false  # so that only the search needs a server
theme:
  name: material
  font: false  # no request to a font service
  icon:
    logo: material/slope-downhill
  palette:
    primary: blue grey
    accent: blue
  features:
    - content.code.copy
    - navigation.footer
    - navigation.indexes
    - search.highlight
extra:
  generator: false
extra_css:
  - assets/manual.css
hooks:
  - manual/hooks.py
watch:
  - slopewise
validation:
  anchors: warn
  omitted_files: warn
markdown_extensions:
  - md_in_html
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            force_inspection: true  # the keywords of Study come from the option table at import
            extensions: [manual/docstrings.py]
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warnings: false
            members_order: source
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            separate_signature: true
            show_source: false
            filters: ["!^_"]
nav:
  - Start: index.md
  - Tutorial: tutorial/index.md
  - The browser app: app.md
  - Can I trust this number?: trust.md
  - Gallery:
      - gallery/index.md
      - A dam: gallery/dam.md
      - A safety review: gallery/review.md
      - Random fields: gallery/random-field.md
      - Scatter and scale: gallery/chart.md
      - Strict bounds: gallery/bounds.md
      - Seepage: gallery/seepage.md
      - Drawdown: gallery/drawdown.md
      - An annual probability: gallery/annual.md
      - A displacement hazard curve: gallery/displacement.md
      - Borings: gallery/borings.md
      - Soil nails: gallery/nails.md
      - Hoek-Brown rock: gallery/hoek-brown.md
      - A rock wedge: gallery/rock-wedge.md
      - Design: gallery/design.md
      - Searches: gallery/searches.md
      - Surrogates: gallery/surrogates.md
  - How to:
      - Use your own files: how-to/own-files.md
      - Open another program's model: how-to/import.md
      - Assess every load case: how-to/assessment.md
      - Size a berm, or back-calculate: how-to/find.md
      - From borings to a probability: how-to/site-data.md
      - Few data, past performance and length: how-to/site-knowledge.md
      - Run a random finite-element study: how-to/random-fields.md
      - Sweep a grid of inputs: how-to/sweeps.md
      - Compare searches and methods: how-to/compare.md
      - Study a surrogate's accuracy: how-to/surrogates.md
      - Use a limit state of your own: how-to/own-function.md
      - Resume, or use a cluster: how-to/long-runs.md
  - Reference:
      - Study file: reference/study-file.md
      - Commands: reference/commands.md
      - Outputs: reference/outputs.md
      - Python: reference/python.md
      - Limits on input: reference/limits.md
  - Python API:
      - Study: api/study.md
      - Results: api/results.md
      - Figures and reports: api/reports.md
      - Estimators: api/reliability.md
      - Surrogates: api/surrogates.md
      - Variables: api/variables.md
      - Extensions: api/extensions.md
  - Methods:
      - Finite elements: methods/finite-elements.md
      - Strict bounds: methods/bounds.md
      - Slices: methods/slices.md
      - Strength models: methods/strength-models.md
      - Seepage and drawdown: methods/seepage.md
      - Water and strength from other programs: methods/given-water.md
      - Water levels, loads and hazards: methods/loads.md
      - Displacements in earthquakes: methods/earthquakes.md
      - Supports: methods/supports.md
      - Partial factors: methods/partial-factors.md
      - Random variables and fields: methods/random-fields.md
      - Site data: methods/site-data.md
      - Updating: methods/updating.md
      - Estimators: methods/estimators.md
      - The mechanism surrogate: methods/mechanism-surrogate.md
      - Rock slopes: methods/rock.md
      - Design: methods/design.md
  - Verification: verification.md
  - Speed: speed.md
  - Architecture: architecture.md
