"""Whether two numbers would read alike, so that a sentence does not contrast them."""


def read_alike(first: float, second: float) -> bool:
    """Whether they agree to three significant figures and in their whole part, as the `num` filter prints them."""
    return _rounded(first) == _rounded(second)


def _rounded(value: float) -> float:
    return round(value) if 100 <= abs(value) < 1e9 else float(f"{value:.2e}")
