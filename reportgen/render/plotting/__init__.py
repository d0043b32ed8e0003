"""Our charts as matplotlib figures. Only this package imports matplotlib, and HTML and PDF reports never import it."""

from reportgen.render.plotting.figure import figure_bytes, matplotlib_figure

__all__ = ["figure_bytes", "matplotlib_figure"]
