"""The logo and the style sheet that a spec names, made part of the page itself."""

import base64

from markupsafe import Markup

from reportgen.errors import excerpt
from reportgen.spec.analysis import Spec

LARGEST_FILE = 500_000
_IMAGE_SIGNATURES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}


def _read(spec: Spec, key: str, name: str) -> bytes:
    try:
        with spec.origin.resolve(name).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError):
        message = f"Cannot read {excerpt(name)}. Give the path of a file, relative to the spec."
        raise spec.origin.error(message, "report", key) from None
    if len(content) > LARGEST_FILE:
        message = f"{excerpt(name)} is over {LARGEST_FILE // 1000} kB, too large to embed. Use a smaller file."
        raise spec.origin.error(message, "report", key)
    return content


def logo_address(spec: Spec) -> str | None:
    """The logo, as an address that holds the image itself.

    A data: address. As an image, an SVG logo can neither run scripts nor load anything.
    """
    if spec.report.logo is None:
        return None
    content = _read(spec, "logo", spec.report.logo)
    kind = next((kind for start, kind in _IMAGE_SIGNATURES.items() if content.startswith(start)), None)
    if kind is None and not (content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and b"<svg" in content):
        message = f"{excerpt(spec.report.logo)} is not an image. Use a PNG, JPEG, GIF or SVG file."
        raise spec.origin.error(message, "report", "logo")
    return f"data:image/{kind or 'svg+xml'};base64,{base64.b64encode(content).decode()}"


def user_css(spec: Spec) -> Markup:
    if spec.report.css is None:
        return Markup()
    if not spec.report.css.lower().endswith(".css"):
        raise spec.origin.error(f"{excerpt(spec.report.css)} is not a style sheet. Name a .css file.", "report", "css")
    text = _read(spec, "css", spec.report.css).decode("utf-8-sig", errors="replace")
    # CSS reads "\/" as "/", but HTML no longer sees the end of the style element.
    return Markup(text.replace("</", "<\\/"))
