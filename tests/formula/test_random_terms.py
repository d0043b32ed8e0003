import pytest

from reportgen.errors import InputError
from reportgen.formula.expand import parse_formula


@pytest.mark.parametrize(
    ("text", "blocks"),
    [
        ("y ~ x + (1 | g)", ["(1 | g)"]),
        ("y ~ (x | g)", ["(1 + x | g)"]),
        ("y ~ x + (x - 1 | g)", ["(0 + x | g)"]),
        ("y ~ x + (x + z || g)", ["(1 | g)", "(0 + x | g)", "(0 + z | g)"]),
        ("y ~ x + (1 | a/b/c)", ["(1 | a)", "(1 | b:a)", "(1 | c:(b:a))"]),
        ("y ~ (x * z | a) + x + (1 | `b c`)", ["(1 + x + z + x:z | a)", "(1 | `b c`)"]),
    ],
)
def test_random_terms_expand_as_in_lme4_and_print_back(text, blocks):
    formula = parse_formula(text)
    assert [str(block) for block in formula.random_blocks] == blocks
    assert formula.intercept and parse_formula(str(formula)) == formula


def test_the_dot_leaves_out_the_groups():
    assert str(parse_formula("y ~ . + (1 | g)", ("y", "x", "g"))) == "y ~ x + (1 | g)"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("y ~ x + 1 | g", "Put a random term in parentheses"),
        ("y ~ x + (0 | g)", "Nothing varies"),
        ("y ~ x + (1 | a + b)", "crossed groups"),
        ("y ~ x + (1 | 2)", "name the column"),
        ("y ~ x + (y | g)", "is the response"),
        ("y ~ x - (1 | g)", "must stand alone"),
        ("y ~ x + (1 | g | h)", "must stand alone"),
        ("y ~ I(a || b)", "Write |"),
    ],
)
def test_a_malformed_random_term_is_refused(text, words):
    with pytest.raises(InputError) as refusal:
        parse_formula(text)
    assert words in str(refusal.value)
