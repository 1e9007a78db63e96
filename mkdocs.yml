site_name: slopewise
theme:
  name: readthedocs
  highlightjs: false
validation:
  anchors: warn
  omitted_files: warn
nav:
  - Start: index.md
  - Tutorial: tutorial/index.md
  - How to:
      - Use your own files: how-to/own-files.md
      - From borings to a probability: how-to/site-data.md
      - Run a random finite-element study: how-to/random-fields.md
      - Compare searches and methods: how-to/compare.md
      - Study a surrogate's accuracy: how-to/surrogates.md
      - Resume, or use a cluster: how-to/long-runs.md
  - Reference:
      - Study file: reference/study-file.md
      - Commands: reference/commands.md
      - Outputs: reference/outputs.md
      - Python: reference/python.md
      - Limits on input: reference/limits.md
  - Methods:
      - Finite elements: methods/finite-elements.md
      - Strict bounds: methods/bounds.md
      - Slices: methods/slices.md
      - Strength models: methods/strength-models.md
      - Seepage and drawdown: methods/seepage.md
      - Water levels, loads and hazards: methods/loads.md
      - Random variables and fields: methods/random-fields.md
      - Site data: methods/site-data.md
      - Estimators: methods/estimators.md
      - The mechanism surrogate: methods/mechanism-surrogate.md
      - Rock slopes: methods/rock.md
      - Design: methods/design.md
  - Verification: verification.md
  - Speed: speed.md
  - Architecture: architecture.md
