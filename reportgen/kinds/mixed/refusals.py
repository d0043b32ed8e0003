"""Mixed models that cannot be fitted, each refused before any search begins."""

from reportgen.errors import InputError, excerpt, listed
from reportgen.spec.analysis import ModelSpec
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import fit_problem
from reportgen.stats.mixed.design import RandomBlock
from reportgen.stats.mixed.layout import MOST_CELLS, MOST_LINKED_EFFECTS, TooManyEffects, arrange

LINKS = {"gaussian": ("identity",), "binomial": ("logit", "probit", "cloglog"), "poisson": ("log",)}
KEYS = ("formula", "family", "link", "weights", "event", "coding")
# The work of a fit grows with the rows times the square of the coefficients. At this limit it takes about a minute.
MOST_DESIGN_WORK = 10_000_000_000


def check_options(options: ModelSpec) -> None:
    if options.family not in LINKS:
        advice = "Choose one of those, or take the random terms out."
        if options.family in ("quasipoisson", "quasibinomial", "negative_binomial"):
            advice = "To allow for extra spread, add (1 | id), where id is a column that numbers the rows."
        if options.family == "ordinal":
            advice = "To allow for groups in an ordinal model, take the random terms out and set model.cluster."
        raise InputError(f"A mixed model's family is gaussian, binomial or poisson, not {options.family}. {advice}")
    if options.link is not None and options.link not in LINKS[options.family]:
        links = listed(LINKS[options.family])
        raise InputError(f"A {options.family} mixed model has no {options.link} link here. It takes: {links}.")
    asked = options.model_dump(exclude=set(KEYS), exclude_defaults=True)
    if asked.get("weights_are") in ("precision", "frequency"):
        del asked["weights_are"]
    if asked.get("errors") == "CR2":
        del asked["errors"], asked["cluster"]
    if asked:
        # Other keys set the errors, and are then the cause.
        key = max(asked, key=lambda key: (key not in ("errors", "cluster"), key == "errors"))
        robust = " For robust errors, name the outermost groups under model.cluster alone." * (key == "errors")
        raise InputError(f"A mixed model cannot also have model.{key}: {excerpt(asked[key])}. Remove one.{robust}")


def check_problem(problem: Problem) -> None:
    assert problem.random
    n, width = problem.x.shape
    if n * width**2 > MOST_DESIGN_WORK:
        raise InputError(
            f"A mixed model of {n:,} cases can have {int((MOST_DESIGN_WORK / n) ** 0.5):,} coefficients, and this has "
            f"{width:,}. A factor with many levels can be a random term instead."
        )
    for block in problem.random.blocks:
        _check_replication(block, problem)
    try:
        arrange(problem.random)
    except TooManyEffects:
        raise InputError(
            f"The random effects are too many to fit. Beside the largest grouping, at most {MOST_LINKED_EFFECTS:,} "
            f"can be crossed with one another, and their equations can have {MOST_CELLS:,} cells. Fit a sample of the "
            "groups, or fewer random terms."
        ) from None
    if problem.family.is_linear:
        _check_scatter(fit_problem(problem))
    if problem.family.is_linear or _is_binary(problem):
        _check_variation(problem)


def _is_binary(problem: Problem) -> bool:
    return problem.family.name == "binomial" and bool((problem.weights == 1).all())


def _check_replication(block: RandomBlock, problem: Problem) -> None:
    """One effect for each row is the residual over again, unless counts have a variance of their own."""
    n, name, groups = len(problem.y), excerpt(block.grouping.name), len(block.grouping)
    if groups == n and (problem.family.is_linear or _is_binary(problem)):
        raise InputError(
            f"Each {name} has only one case, so differences between groups cannot be told from those between cases. "
            "Take the random term out, or name the column whose values repeat."
        )
    if groups * block.width >= n + (not problem.family.is_linear):
        raise InputError(
            f"{groups:,} groups of {name} with {block.width} effects each need more than {n:,} cases. "
            f"Let only the intercept vary: (1 | {name})."
        )


def _check_scatter(plain: Fit) -> None:
    if plain.df_residual < 1 or plain.is_exact:
        raise InputError("The fixed terms fit every case exactly, so take the random terms out.")


def _check_variation(problem: Problem) -> None:
    assert problem.random
    response = problem.y - problem.offset * problem.family.is_linear
    for grouping in problem.random.groupings:
        if not grouping.varies_within(response):
            name = excerpt(grouping.name)
            raise InputError(f"The response never varies within a {name}. Fit one row for each, with no random term.")
