"""Measured covariates that differ between the treatments of an experiment, and the effects without them."""

from dataclasses import dataclass

import numpy as np

from reportgen.errors import InputError
from reportgen.model.model import Model
from reportgen.sections.fit.statement import EffectStatement, statement
from reportgen.stages.fit.effects import Effect
from reportgen.stages.fit.inference import Inference
from reportgen.stages.fit.interpretation import Interpretation
from reportgen.stages.fit.predictors import values_of
from reportgen.stages.fit.stage import FitResult
from reportgen.stats.distributions import f_p_value

# Choices: what page one has room for, and a limit on the refits.
MOST_TREATMENTS = 2
MOST_REFITS = 4
# A choice: with few units a gap can be unclear, and still move an effect by this share and out of its interval.
LARGE_MOVE = 1 / 3


@dataclass(frozen=True)
class UnevenCovariate:
    """`p_values` test its means across each of the `treatments`. `without` are their effects once it is left out."""

    name: str
    treatments: tuple[str, ...]
    p_values: tuple[float, ...]
    is_clear: bool
    without: tuple[EffectStatement, ...]


def uneven_covariate(result: FitResult) -> UnevenCovariate | None:
    """The covariate that differs most clearly, or failing that one whose adjustment moves an effect a long way."""
    roles, model = result.roles, result.model
    if not roles.is_experiment or result.parts:
        return None
    effects = {each.column: each for each in result.interpretation.effects if each.column}
    treatments = [name for name in effects if roles.is_cause(name) and name not in roles.measured]
    covariates = [name for name in roles.measured if name in effects and name not in (roles.focus, *roles.nuisance)]
    if not treatments:
        return None
    gaps = {name: {each: _one_way(model, name, each) for each in treatments} for name in covariates}
    for name in sorted(gaps, key=lambda name: min(gaps[name].values()))[:MOST_REFITS]:
        after = _effects_without(result, name)
        told = [each for each in treatments if each in after]
        clear = [each for each in told if gaps[name][each] * len(covariates) * len(treatments) < result.alpha]
        moved = [each for each in told if gaps[name][each] < 1 and _moves_far(effects[each], after[each])]
        if chosen := (clear or moved)[:MOST_TREATMENTS]:
            return UnevenCovariate(
                name,
                tuple(effects[each].name for each in chosen),
                tuple(gaps[name][each] for each in chosen),
                all(gaps[name][each] < result.alpha for each in chosen),
                tuple(statement(after[each], after[each].highlights, is_causal=True) for each in chosen),
            )
    return None


def _one_way(model: Model, covariate: str, treatment: str) -> float:
    """The p-value of a one-way analysis of variance. Where whole groups were treated, the groups are its units."""
    values = values_of(model.frame.columns[covariate])
    codes = np.unique(values_of(model.frame.columns[treatment]), return_inverse=True)[1]
    if groups := model.groups:
        of_group = np.zeros(groups.count, dtype=np.intp)
        of_group[groups.codes] = codes
        if np.array_equal(of_group[groups.codes], codes):
            values, codes = groups.sums(values) / groups.sizes, of_group
    counts = np.bincount(codes)
    means = (np.bincount(codes, values) / counts)[codes]
    between, within = float(np.sum((means - values.mean()) ** 2)), float(np.sum((values - means) ** 2))
    df, df_residual = len(counts) - 1, len(values) - len(counts)
    return f_p_value(between / df / (within / df_residual), df, df_residual) if df and within else 1.0


def _effects_without(result: FitResult, covariate: str) -> dict[str | None, Effect]:
    formula = result.model.formula
    try:
        model = result.model.with_formula(formula.with_terms([t for t in formula.terms if covariate not in t.columns]))
    except InputError:
        return {}
    effects = Interpretation(Inference(model), result.alpha).effects if model.is_regular else ()
    return {each.column: each for each in effects if each.highlights}


def _moves_far(adjusted: Effect, plain: Effect) -> bool:
    if len(adjusted.summarizing) != len(plain.summarizing):
        return False
    return any(
        not old.conf_low <= new.estimate <= old.conf_high
        and abs(new.distance - old.distance) > LARGE_MOVE * abs(old.distance)
        for old, new in zip(adjusted.summarizing, plain.summarizing, strict=True)
        if old.conf_low is not None and old.conf_high is not None
    )
