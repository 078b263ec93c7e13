site_name: skebub
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from another site
strict: true
use_directory_urls: false
validation:
  omitted_files: warn
  anchors: warn
hooks:
  - scripts/manual_pages.py
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_options: { warnings: false }
            docstring_section_style: list
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
            heading_level: 3
nav:
  - Start: index.md
  - Tutorial: tutorial.md
  - Coming from Rpath or EwE: from-rpath-or-ewe.md
  - Questions:
      - Use your own ecosystem: own-ecosystem.md
      - How is the web built?: network.md
      - Ecosim: ecosim.md
      - What is the equilibrium?: equilibrium.md
      - What happens if…?: scenarios.md
      - Does the relaxation converge?: convergence.md
      - Balancing a survey: balance.md
      - Does it fit the surveys?: fitting.md
      - Which parameters matter?: sensitivity.md
      - How much can be caught?: yield.md
      - How hard should each stock be fished?: harvest.md
      - Who eats what?: diets.md
      - How sure is it?: uncertainty.md
      - Long jobs and clusters: clusters.md
      - Where does it happen?: maps.md
      - The other models: other-models.md
      - Can I change a formula?: formulas.md
      - One page for a colleague: report.md
  - Reference:
      - Model files: model-files.md
      - Results: results.md
      - Equations: equations.md
      - Python API: api.md
      - The reports: reports.md
      - Performance: performance.md
      - Upgrading from 0.1.0: upgrading.md
      - Adding a model: adding-a-model.md
