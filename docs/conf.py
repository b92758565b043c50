"""Sphinx settings. The build needs no network, and neither do the pages."""

import warnings

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml

import hadawm

project = "hadawm"
release = hadawm.__version__
html_title = f"hadawm {release}"
html_theme = "furo"
html_show_copyright = False
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["manual.css"]

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["examples"]
autosummary_generate = False
sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "gallery",
    "filename_pattern": ".",
    "within_subsection_order": "FileNameSortKey",
    "capture_repr": (),
    "download_all_examples": False,
    "write_computation_times": False,
}
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give shapes and units as well
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_google_docstring = False
napoleon_use_param = False
napoleon_use_rtype = False

nitpicky = True
# Linking to Python's own exceptions would need its inventory, and so the network.
nitpick_ignore_regex = [("py:exc", r"(Type|Value|OS|Import|ModuleNotFound|FileNotFound)Error")]


# A warning in the gallery would otherwise show the folder in which the manual was built.
warnings.formatwarning = lambda message, category, *_, **__: f"{category.__name__}: {message}\n"


def write_mathml(translator, node):
    """Write a formula as MathML, which browsers show without fetching a script."""
    translator.body.append(tex2mathml(node.astext(), as_block=isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def setup(app):
    """Register the renderer of formulas."""
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
