# The manual as a site: scripts/environment mkdocs serve
site_name: bbbrem
site_description: A Monte Carlo generator for radiative Bhabha scattering down to zero angle
site_dir: target/site
# So that the pages can be opened as files too.
use_directory_urls: false
hooks: [scripts/site_hooks.py]
extra_css: [site.css]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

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
      # GitHub's anchors, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [crates/bbbrem-py/python]
          options:
            filters: ["!^_"]
            heading_level: 3
            inherited_members: [seed, settings, spawn]
            line_length: 80
            members_order: source
            merge_init_into_class: true
            docstring_section_style: list
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Home: README.md
  - Tutorial: tutorial.md
  - Guides:
      - Describe a machine: machines.md
      - Compute a lifetime: lifetimes.md
      - Cuts, histograms and maps: cuts.md
      - Real bunches and beam scans: beam-scans.md
      - The field of the opposing bunch: beam-beam.md
      - The gas in the pipe: gas.md
      - Protons, nuclei and pile-up: eic.md
      - Loss maps with Xsuite: loss-maps.md
      - Detector programs: detectors.md
      - Many jobs: many-jobs.md
      - Python: python.md
      - C, C++ and Fortran: c-and-fortran.md
  - Reference:
      - The command: command.md
      - Machine keys: machine-keys.md
      - Events: events.md
      - Observables: observables.md
      - Event files: formats.md
      - Summaries: summary.md
      - Notes: notes.md
      - The Python API: python-api.md
      - Performance: performance.md
      - Platforms: platforms.md
      - Glossary: glossary.md
  - Physics:
      - The process: physics.md
      - Beams and cut-offs: beam-model.md
      - The model of the field: field-model.md
      - The model of the gas: gas-model.md
      - Sampling: sampling.md
      - The program of 1994: classic.md
      - Other generators: comparing.md
      - Validation: validation.md
      - Bibliography: bibliography.md
  - The project:
      - What each version offers: CHANGELOG.md
      - Contributing: CONTRIBUTING.md
      - Architecture: ARCHITECTURE.md
      - The physics in numpy: reference.md
