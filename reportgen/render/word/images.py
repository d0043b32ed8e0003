"""The page's own images, such as the logo, in a form that Word can hold."""

import base64
import io
from xml.etree.ElementTree import Element, tostring

from PIL import Image, ImageOps

from reportgen.render.plotting.fonts import BUNDLED, font_file
from reportgen.render.plotting.pens import PIXELS_PER_INCH

# The pixels that an image may fill: over 500 to the inch at the size of a logo.
LARGEST = 1200, 400


def as_png(address: str) -> tuple[bytes, float] | None:
    """The image at a data: address, and its width over its height. None if it is damaged."""
    try:
        image = _rasterized(address) if address.startswith("data:image/svg") else _decoded(address)
    except (ValueError, OSError, SyntaxError, Image.DecompressionBombError):
        return None
    file = io.BytesIO()
    image.save(file, "png", icc_profile=None)
    return file.getvalue(), image.width / image.height


def _decoded(address: str) -> Image.Image:
    """A PNG, JPEG or GIF, upright and in RGB. python-docx refuses some sound JPEG files, such as those in CMYK."""
    file = io.BytesIO(base64.b64decode(address.partition(",")[2]))
    image = ImageOps.exif_transpose(Image.open(file, formats=("PNG", "JPEG", "GIF"))).convert("RGBA")
    image.thumbnail(LARGEST)
    return image


def _rasterized(address: str) -> Image.Image:
    import resvg_py

    # As an image inside another, an SVG file cannot make resvg read the files that it names.
    size = dict(zip(("width", "height"), map(str, LARGEST), strict=True))
    frame = Element("svg", size, xmlns="http://www.w3.org/2000/svg")
    frame.append(Element("image", size, href=address))
    frame.append(Element("text"))  # Fonts are loaded only if the outer image has text.
    # resvg drops any text whose font is not installed, unless it has one to fall back on.
    png = resvg_py.svg_to_bytes(
        svg_string=tostring(frame, "unicode"),
        dpi=PIXELS_PER_INCH,
        font_files=[font_file(BUNDLED)],
        font_family=BUNDLED,
        serif_family=BUNDLED,
        sans_serif_family=BUNDLED,
    )
    image = Image.open(io.BytesIO(bytes(png))).convert("RGBA")
    if (inked := image.getbbox()) is None:
        raise ValueError("the image is blank")
    return image.crop(inked)
