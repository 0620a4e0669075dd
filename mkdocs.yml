# `make site` builds the manual. tools/site_hooks.py chooses the pages, and reads the navigation
# from the README's table.
site_name: geocov
strict: true
use_directory_urls: false  # so that the pages open from a folder too
hooks:
  - tools/site_hooks.py

theme:
  name: material
  font: false  # or it would fetch them from another host
  icon:
    logo: material/radio-tower
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight
extra_css:
  - tools/site.css

plugins:
  - search:
      separator: '[\s\-_.,:=/()\[\]]+'  # so that "reliability" finds target_reliability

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
