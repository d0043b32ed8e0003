"""The order of a rating's labels, where their words or numbers give it."""

import re
from collections.abc import Sequence

from reportgen.data.meaning.bands import ABOVE, BELOW, NUMBER, SPAN, band_order
from reportgen.data.numbers import parse_number

# Each scale runs from low to high. Labels between slashes share a place, so only one of them may be in use.
SCALES = (
    "none, lowest, very low, low, medium low/low medium/lower middle, medium/med/mid/middle/moderate/intermediate/"
    "average/normal, medium high/upper middle, high, very high, highest/extreme/critical",
    "lower, lower middle, middle, upper middle, upper",
    "terrible/awful/very poor/very bad, poor/bad, below average, fair/average/ok/okay/acceptable/adequate/satisfactory/"
    "neutral, above average, good, very good, great, excellent, outstanding",
    "poor, fair, average, good, very good, excellent",
    "fair, good, very good, premium, ideal",
    "none/no/absent/normal/healthy, minimal/trace/very mild, mild/slight/minor/light, moderate, "
    "marked/moderately severe, severe/serious/major/heavy, very severe/extreme/critical, fatal",
    "none, a little/little/few, some, marked/much/many/a lot/lots, most, all",
    "never, almost never/very rarely/hardly ever, rarely/seldom, occasionally, sometimes, often/frequently/regularly, "
    "very often/usually/most of the time, almost always, always/all of the time",
    "never, yearly, monthly, weekly, daily",
    "not at all, slightly/a little, somewhat, moderately, quite/quite a bit, very/very much/a lot, "
    "extremely/completely",
    "much worse, worse, slightly worse/somewhat worse, same/the same/about the same/no change/unchanged, "
    "slightly better/somewhat better, better/improved, much better/much improved",
    "far too little, too little/too few/too low, about right/just right/just about right, too much/too many/too high, "
    "far too much",
    "very small/tiny, small, medium, large/big, very large/extra large/huge",
    "very easy, easy, medium/moderate, hard/difficult, very hard/very difficult",
    "very negative, negative, neutral, positive, very positive",
    "no, maybe, yes",
    "definitely not, probably not, maybe/possibly, probably/probably yes, definitely/definitely yes",
    "i, ii, iii, iv, v, vi",
)
# Words of two poles, which take the strengths below.
POLES = (
    ("disagree", "agree"),
    ("dissatisfied", "satisfied"),
    ("unsatisfied", "satisfied"),
    ("unlikely", "likely"),
    ("unhappy", "happy"),
    ("unimportant", "important"),
    ("oppose", "support"),
    ("oppose", "favor"),
    ("oppose", "favour"),
    ("disapprove", "approve"),
    ("dislike", "like"),
)
STRENGTHS = {"slightly": 1, "a little": 1, "somewhat": 2, "tend to": 2, "moderately": 3, "fairly": 3, "pretty": 3}
STRENGTHS |= {"quite": 3, "mostly": 3, "": 4, "very": 5, "strongly": 5, "highly": 5}
STRENGTHS |= {"extremely": 6, "completely": 6, "totally": 6}
DENIALS = {"not at all": -3, "not": -2, "not very": -1, "not too": -1, "not so": -1}
NEUTRAL = re.compile(r"neutral|undecided|neither( .+ n?or .+)?")


def grade_order(labels: Sequence[str]) -> list[int] | None:
    """The labels' positions, lowest grade first. None unless every label has a place of its own on one scale."""
    texts = [" ".join(re.sub(r"(?<=[^\W\d])[_.-](?=[^\W\d])", " ", label.casefold()).split()) for label in labels]
    readings = (
        [number.value if (number := parse_number(text)) else None for text in texts],
        *([_place_on(scale, text) for text in texts] for scale in SCALES),
        *([_place_between(poles, text) for text in texts] for poles in POLES),
        _band_places(texts),
        _numbered_places(texts),
    )
    for places in readings:
        if len(known := {place for place in places if place is not None}) == len(labels):
            return [places.index(place) for place in sorted(known)]
    return None


def _place_on(scale: str, text: str) -> float | None:
    word = re.sub("^(stage|grade|class) ", "", text)
    return next((place for place, words in enumerate(scale.split(", ")) if word in words.split("/")), None)


def _place_between(poles: tuple[str, str], text: str) -> float | None:
    if NEUTRAL.fullmatch(text):
        return 0
    words = text.split()
    for sign, pole in zip((-1, 1), poles, strict=True):
        if pole in words:
            rest = " ".join(word for word in words if word != pole)
            return sign * STRENGTHS[rest] if rest in STRENGTHS else DENIALS.get(rest) if sign > 0 else None
    return None


def _band_places(texts: Sequence[str]) -> list[float | None]:
    """Such as none, 1-2 and 3 or more."""
    if not any(pattern.search(text) for text in texts for pattern in (BELOW, ABOVE, SPAN)):
        return []
    order = band_order(texts)
    # Labels that are not bands are left as they stand, and so come out otherwise when they are reversed.
    if [len(texts) - 1 - position for position in band_order(texts[::-1])] != order:
        return []
    has_place = [bool(NUMBER.search(text)) or position == order[0] for position, text in enumerate(texts)]
    return [order.index(position) if known else None for position, known in enumerate(has_place)]


def _numbered_places(texts: Sequence[str]) -> list[float | None]:
    """Labels that each start with a number (1 - poor), or that differ only in one (grade 2)."""
    if len({re.sub(r"\d+", "0", text).removesuffix("s") for text in texts}) == 1:
        found = [re.fullmatch(r"\D*(\d{1,9})\D*", text) for text in texts]
    else:
        found = [re.fullmatch(r"\(?(-?\d{1,2})(?:\s*[-–=:.)_]\s*\D+|\s+\(\D+\))?", text) for text in texts]
    return [int(match[1]) if match else None for match in found]
