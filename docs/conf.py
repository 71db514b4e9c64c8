"""The settings of the manual's site. Its source is the whole clone, which has the notebooks."""

import re

project = "Collective"
root_doc = "docs/index"
include_patterns = ["docs/*.md", "docs/methods/*.md", "examples/*.ipynb"]
extensions = ["myst_nb", "sphinx.ext.autodoc"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run the notebooks
default_role = "code"
autodoc_typehints = "none"

html_theme = "furo"
html_title = "Collective"
html_extra_path = ["index.html"]
html_show_copyright = False


def _as_plain_text(app, what, name, obj, options, lines):
    """In a docstring's prose, |, * and a final _ belong to formulas, and are no markup."""
    is_example = False
    for place, line in enumerate(lines):
        is_example = line.startswith(">>>") or (is_example and bool(line))
        if not is_example:
            pieces = re.split("(`[^`]*`)", line)
            pieces[::2] = (re.sub(r"[|*_\\]", r"\\\g<0>", piece) for piece in pieces[::2])
            lines[place] = "".join(pieces)


def setup(app):
    app.connect("autodoc-process-docstring", _as_plain_text)
