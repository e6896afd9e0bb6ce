site_name: mpigraph
site_description: Graph algorithms on distributed memory, over MPI
strict: true
exclude_docs: tools/
hooks: [docs/tools/hooks.py]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences, { toc: { permalink: true } }]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true

nav:
  - Home: index.md
  - first-steps.md
  - How to:
      - switching.md
      - cores.md
      - zones.md
      - networks.md
      - points.md
      - own-algorithms.md
      - slurm.md
      - troubleshooting.md
  - algorithms.md
  - Reference:
      - commands.md
      - options.md
      - formats.md
      - all-pairs.md
      - ranking.md
      - python.md
      - api.md
      - clusters.md
      - kernels.md
      - checkpoints.md
      - scaling.md
  - The project:
      - benchmarks.md
      - changes.md
      - architecture.md
      - contributing.md
