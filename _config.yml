title: Reliabook
author: The Reliabook authors
copyright: "2026"
exclude_patterns: [".*", "**/.*"]

execute:
  # tools/website runs the notebooks instead: in parallel, and only those that changed.
  execute_notebooks: "off"
  stderr_output: warn

parse:
  myst_enable_extensions: [dollarmath, deflist, smartquotes]

html:
  favicon: book/_static/logo.svg
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

latex:
  use_jupyterbook_latex: false

sphinx:
  local_extensions:
    tools.website: .
  recursive_update: true
  config:
    # Listed in full to leave out sphinx_thebe, which throws an error on every page.
    extensions:
      - myst_nb
      - jupyter_book
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_external_toc
      - sphinx.ext.autodoc
      - sphinx.ext.autosummary
      - sphinx.ext.githubpages
      - sphinx.ext.napoleon
      - sphinx-mathjax-offline
      - tools.website
    project: Reliabook
    language: en
    include_patterns: ["book/**"]
    myst_heading_anchors: 3
    myst_dmath_double_inline: true
    copybutton_exclude: ".linenos, .gp, .go"
    copybutton_selector: "div:not(.output) > div.highlight pre"

    html_static_path: [book/_static]
    html_css_files: [book.css, interactive.css]
    html_js_files: [book.js, explorer.js, self-check.js]
    html_context:
      default_mode: auto # follow the reader's light or dark setting
    html_theme_options:
      navbar_persistent: [] # or the phone menu is dead and the desktop has two search boxes
      use_fullscreen_button: false
      show_toc_level: 1
      toc_title: On this page
      search_bar_text: Search the book
      footer_content_items: [copyright.html, extra-footer.html]
      logo:
        text: Reliabook
        image_light: book/_static/logo.svg
        image_dark: book/_static/logo.svg
        alt_text: ""

    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code

    # Nothing comes from a CDN, and a widget without a kernel would be a dead control.
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides: [[html, application/vnd.jupyter.widget-view+json, null]]

    autosummary_generate: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_preserve_defaults: true
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
    napoleon_use_rtype: false
    napoleon_use_param: false
    python_maximum_signature_line_length: 90
    toc_object_entries_show_parents: hide
    # Docstrings name types from NumPy, SciPy and pandas, whose inventories are not fetched.
    nitpick_ignore_regex: [["py:(class|obj|exc)", "(?!reliabook\\.).*"]]
