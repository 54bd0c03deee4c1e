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
      - Describe a machine: guides/machines.md
      - Compute a lifetime: guides/lifetimes.md
      - Cuts, histograms and maps: guides/cuts.md
      - Rates and power: guides/rates-and-power.md
      - Real bunches and beam scans: guides/beam-scans.md
      - The field of the opposing bunch: guides/beam-beam.md
      - The gas in the pipe: guides/gas.md
      - Protons, nuclei and pile-up: guides/ions-and-pile-up.md
      - Loss maps with Xsuite: guides/loss-maps.md
      - Through the magnets: guides/through-magnets.md
      - Detector programs: guides/detectors.md
      - Many jobs: guides/many-jobs.md
      - Python: guides/python.md
      - C, C++ and Fortran: guides/c-and-fortran.md
  - Reference:
      - The command: reference/command.md
      - Machine keys: reference/machine-keys.md
      - Events: reference/event-columns.md
      - Observables: reference/observables.md
      - Event files: reference/event-files.md
      - Summaries: reference/summaries.md
      - Notes: reference/notes.md
      - The Python API: reference/python-api.md
      - Performance: reference/performance.md
      - Platforms: reference/platforms.md
      - Glossary: reference/glossary.md
  - Physics:
      - The process: physics/radiative-process.md
      - Beams and cut-offs: physics/beam-model.md
      - The model of the field: physics/field-model.md
      - The model of the gas: physics/gas-model.md
      - Sampling: physics/sampling.md
      - The program of 1994: physics/program-of-1994.md
      - Other generators: physics/comparing.md
      - Validation: physics/validation.md
      - The physics in numpy: physics/in-numpy.md
      - Bibliography: physics/bibliography.md
  - The project:
      - What each version offers: CHANGELOG.md
      - Contributing: CONTRIBUTING.md
      - Architecture: ARCHITECTURE.md
