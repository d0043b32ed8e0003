"""A report as a browser shows it."""

from html import escape

from reportgen.render.drawing.layout import PHONE_WIDTH, Drawing, draw, draw_legend
from reportgen.render.page import Artwork

NOTEBOOK_HEIGHT = 760
WIDEST_ON_A_PHONE = 1.25 * PHONE_WIDTH


def _by_width(wide: str, narrow: str) -> str:
    return wide if wide == narrow else f'<div class="wide">{wide}</div><div class="narrow">{narrow}</div>'


def _legend(drawing: Drawing) -> str:
    wide, narrow = drawing.legend, draw_legend(drawing.keys, PHONE_WIDTH)
    return f'<div class="legend">{_by_width(wide.svg, narrow.svg)}</div>' if wide and narrow else ""


def inline_artwork(artwork: Artwork) -> str:
    """A figure as HTML with inline SVG. A panel that would be too small to read on a phone is drawn again, narrower."""
    drawing = artwork.drawing
    panels = "".join(panel.svg for panel in drawing.panels)
    if artwork.figure.matrix:
        panels = f'<div class="matrix" tabindex="0">{panels}</div>'
    elif drawing.panels[0].width > WIDEST_ON_A_PHONE:
        narrow = "".join(panel.svg for panel in draw(artwork.figure, PHONE_WIDTH).panels)
        panels = _by_width(panels, narrow)
    else:
        paired = " paired" if drawing.panels[0].width <= PHONE_WIDTH / 2 + 10 else ""
        panels = f'<div class="panels{paired}" style="--share:{drawing.panels[0].width / 6.61:.2f}%">{panels}</div>'
    return f'<div role="img" aria-label="{escape(artwork.alt)}">{panels}{_legend(drawing)}</div>'


def notebook_fragment(html: str, title: str) -> str:
    """The report as HTML for a notebook's cell.

    A frame keeps the report's styles out of the notebook, and the notebook's out of the report.
    """
    # Without a base of its own, a framed page resolves "#section" against the notebook's address.
    framed = html.replace("<head>", '<head><base href="about:srcdoc">', 1)
    return (
        f'<iframe title="{escape(title)}" sandbox="allow-scripts" srcdoc="{escape(framed)}" '
        f'style="width:100%;height:{NOTEBOOK_HEIGHT}px;border:1px solid #ccc;background:#fff"></iframe>'
    )
