site_name: unitops
site_description: Rate-based columns, extractors, aerated reactors and ejectors
use_directory_urls: false
hooks: [website/hooks.py]
watch: [README.md]

theme:
  name: material
  font: false # the reader's own fonts, so that the site loads nothing from another host
  icon:
    logo: material/flask-outline
  palette:
    primary: blue grey
  features: [navigation.sections, toc.integrate, navigation.footer, content.code.copy, search.highlight]
extra_css: [site.css]

plugins:
  - search:
      separator: '[\s\-,:=\[\]()"`/]+|\.(?!\d)' # so that "column.reboiler_duty" is found by its last part

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Guides: [design.md, rating.md, gas-treating.md, sizing.md, calibration.md]
  - Running: [command-line.md, case-files.md, flowsheets.md, sweeps.md, reports.md, cost.md, plugins.md]
  - Equipment: [columns.md, reactive-distillation.md, extractor.md, aerated-reactor.md, ejector.md]
  - Mixtures: [mixture.md, thermodynamics.md, properties.md, electrolytes.md, chemistry.md]
  - Models: [transfer.md, reactions.md, column-solver.md, tray-correlations.md, packing-correlations.md]
  - Evidence: [validation.md, uncertainty.md, performance.md]
  - Programming: [reference.md, help.md, architecture.md]
