"""A student's page as files."""

from collections.abc import Collection

from reportgen.render.pdf import PdfUnavailable, html_to_pdf


def page_files(stem: str, html: str, formats: Collection[str]) -> tuple[dict[str, bytes], tuple[str, ...]]:
    """The page's HTML file, and its PDF if that is asked for; then why the PDF could not be made, if it could not."""
    files = {f"{stem}.html": html.encode(errors="replace")}
    try:
        return files | ({f"{stem}.pdf": html_to_pdf(html)} if "pdf" in formats else {}), ()
    except PdfUnavailable as error:
        return files, (str(error),)
