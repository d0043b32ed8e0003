"""The response as the family needs it, refused by case when it lies outside the family's range."""

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.table import Factor
from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import Call, Node, is_call
from reportgen.kinds.response import Response, is_fractional, numeric_response, one_outcome, refuse_cases
from reportgen.stats.families import Family, Support


def read_response(node: Node, evaluator: Evaluator, weights: Vector, family: Family, event: str | None) -> Response:
    if family.support is Support.PROPORTION:
        return _binomial(node, evaluator, weights, family, event)
    y = numeric_response(node, evaluator)
    if family.support is Support.COUNT:
        refuse_cases(y < 0, y, node, evaluator, "A count cannot be negative")
        if family.has_likelihood:
            advice = "For a rate, model the count with offset(log(exposure)); otherwise use family: quasipoisson."
            refuse_cases(is_fractional(y), y, node, evaluator, f"A {family.title} count must be a whole number", advice)
    if family.support is Support.POSITIVE:
        refuse_cases(y <= 0, y, node, evaluator, "A gamma response must be above zero")
    return Response(y, weights)


def _binomial(node: Node, evaluator: Evaluator, weights: Vector, family: Family, event: str | None) -> Response:
    if is_call(node, "cbind"):
        if event is not None:
            raise InputError("With cbind(successes, failures) the event is the first count. Remove model.event.")
        return _grouped(node, evaluator, weights, family)
    value = evaluator.value(node)
    if isinstance(value, Factor):
        return _labelled(node, value, evaluator, weights, event)
    y = evaluator.numbers(node)
    advice = "Code it as 0 and 1, list its two values under data.factors, or write cbind(successes, failures)."
    refuse_cases((y < 0) | (y > 1), y, node, evaluator, "A binomial response must lie between 0 and 1", advice)
    if ((y == 0) | (y == 1)).all():
        return _labelled(node, Factor(y.astype(np.intp), ("0", "1")), evaluator, weights, event)
    if event is not None:
        raise InputError(f"{excerpt(node)} is a proportion, so it has no label to choose. Remove model.event.")
    if family.has_likelihood:
        advice = "Give the numbers of trials as model.weights, write cbind(successes, failures), or use quasibinomial."
        rule = "A binomial proportion must be a whole number of successes out of its trials"
        # Proportions are often stored to two or three places.
        refuse_cases(np.abs(y * weights - np.round(y * weights)) > 0.006 * weights, y, node, evaluator, rule, advice)
    return Response(y, weights, str(node))


def _grouped(node: Call, evaluator: Evaluator, weights: Vector, family: Family) -> Response:
    successes, failures = (evaluator.numbers(argument) for argument in node.arguments)
    rules = ("A count of successes cannot be negative", "There cannot be more successes than trials")
    for counts, argument, rule in zip((successes, failures), node.arguments, rules, strict=True):
        refuse_cases(counts < 0, counts, argument, evaluator, rule)
        if family.has_likelihood:
            refuse_cases(is_fractional(counts), counts, argument, evaluator, "A count must be a whole number")
    trials = successes + failures
    refuse_cases(trials == 0, trials, node, evaluator, "Each case needs at least one trial")
    is_weighted = (weights != 1).any() and (trials > 1).any()
    return Response(
        successes / trials, weights * trials, str(node.arguments[0]), trials=trials if is_weighted else None
    )


def _labelled(node: Node, factor: Factor, evaluator: Evaluator, weights: Vector, event: str | None) -> Response:
    counts = np.bincount(factor.codes, minlength=len(factor.levels))
    if len(factor.levels) > 2:
        rarest = int(np.argmin(counts))
        raise InputError(
            f"A binomial response has two labels, but {excerpt(node)} has {len(counts)}: {listed(factor.levels)}. "
            f"The rarest, {excerpt(factor.levels[rarest])}, is first at case "
            f"{evaluator.cases[np.argmax(factor.codes == rarest)]}. Correct it, or list it under data.missing."
        )
    if len(factor.levels) < 2:
        raise one_outcome(node, factor.levels[0])
    folded = [level.casefold() for level in factor.levels]
    if event is not None and event.strip().casefold() not in folded:
        advice = suggestion(event, factor.levels, "labels")
        raise InputError(f"model.event is {excerpt(event)}, but {excerpt(node)} has no such label. {advice}")
    chosen = 1 if event is None else folded.index(event.strip().casefold())
    return Response((factor.codes == chosen).astype(float), weights, factor.levels[chosen], factor.levels[1 - chosen])
