"""Figures as files of their own."""

from collections.abc import Iterable
from pathlib import Path

from reportgen.render.page import Artwork

FIGURE_FORMATS = ("svg", "png", "pdf")
FOLDER = "figures"


def figure_file(artwork: Artwork, kind: str) -> bytes:
    """One figure as a file. An SVG is the report's own picture, and matplotlib draws the other kinds."""
    if kind == "svg":
        return artwork.drawing.whole().svg.encode()
    from reportgen.render.plotting import figure_bytes

    return figure_bytes(artwork.figure, artwork.drawing, kind)


def figure_files(artworks: Iterable[Artwork], kind: str) -> dict[str, bytes]:
    """A file for each figure, named by its number and by the function that draws it, never by anything in the data."""
    files = {}
    for artwork in artworks:
        name = f"{FOLDER}/figure-{artwork.number:02d}-{artwork.name.replace('.', '-').replace('_', '-')}.{kind}"
        files[name] = figure_file(artwork, kind)
    return files


def figure_files_in(folder: Path) -> list[str]:
    patterns = (f"{FOLDER}/figure-[0-9][0-9]-*.{kind}" for kind in FIGURE_FORMATS)
    return [path.relative_to(folder).as_posix() for pattern in patterns for path in folder.glob(pattern)]
