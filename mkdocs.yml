site_name: dsevolve
site_description: A real-time scheduler for flexible job shops
site_dir: build/manual
strict: true
use_directory_urls: false  # So that the site opens from a folder too.

theme:
  name: readthedocs
  highlightjs: false  # It would come from another host. Pygments does the work instead.
  navigation_depth: 2
extra_css: [css/manual.css]

nav:
  - Home: index.md
  - Worked examples:
      - planner.md
      - researcher.md
  - Planning a plant:
      - objectives.md
      - tables.md
      - table-constraints.md
      - table-details.md
      - constraints.md
      - desk.md
      - remedies.md
      - load-and-results.md
      - chart.md
      - live.md
      - exports.md
      - changing-the-shop.md
      - quotes.md
      - firm-plan.md
      - learning.md
      - operations.md
  - Research:
      - rules.md
      - method.md
      - decisions.md
      - models.md
      - rivals.md
      - experiments.md
      - benchmarks.md
      - published-cases.md
  - Reference:
      - usage.md
      - python.md
      - api.md
      - formats.md
      - store.md
      - glossary.md
      - development.md
      - CHANGELOG.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks: [scripts/manual/site_hooks.py]

markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            preload_modules: [sim]
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            members: false
            docstring_section_style: list
            docstring_options: {returns_multiple_items: false}
