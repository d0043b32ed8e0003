"""Finds the cause of the failed checks: the remedy that best repairs the model, then another if that is not enough."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reportgen.stages.checks.additivity import ADDITIVITY
from reportgen.stages.checks.curvature import CURVATURE
from reportgen.stages.checks.dispersion import DISPERSION
from reportgen.stages.checks.link import LINK
from reportgen.stages.checks.masking import MASKING
from reportgen.stages.checks.outliers import OUTLIERS
from reportgen.stages.checks.scale import SCALE
from reportgen.stages.checks.variance import VARIANCE
from reportgen.stages.judgement.candidates import Candidate, candidates
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.judgement.trial import Trial, try_remedy
from reportgen.stages.remedy import Remedy, RemedyKind

# These were tuned on benchmarks/judgement.py.
MOST_STEPS = 3
FINALISTS = 3
FEW_CASES = 2
BLUNDER = 7.0
# On the scale of BIC: the charge for each check that still fails, and the credit for a simple cure.
FAILURE_COST = 3.0
CREDIT = 8.0
FAR_BEHIND = 500.0


class ScoredTrial(NamedTuple):
    score: float
    trial: Trial


def diagnose(checks: ModelChecks, influential: tuple[int, ...]) -> tuple[Trial, ...]:
    """The remedies that repair the model, in turn. Each starts from the model that the one before it left."""
    steps: list[Trial] = []
    while checks.failed and len(steps) < MOST_STEPS:
        earlier = steps[-1] if steps else None
        offered = candidates(checks, checks.suited, () if steps else influential)
        step = best_step(checks, [each for each in offered if not _bends_again(each, steps)], earlier)
        if step is None:
            break
        steps.append(step)
        checks = step.after
    return tuple(steps)


def _bends_again(candidate: Candidate, steps: list[Trial]) -> bool:
    """Whether it adds powers to a polynomial that a step made. Ever higher ones would follow any curve in the end."""
    bent = {step.remedy.terms for step in steps if step.check is CURVATURE and step.remedy.power is None}
    return candidate.check is CURVATURE and candidate.remedy.terms in bent


def scored_trials(
    checks: ModelChecks, offered: Iterable[Candidate], earlier: Trial | None = None
) -> Iterator[ScoredTrial]:
    """Fits each remedy and scores it by likelihood alone, which needs no checks."""
    for candidate in offered:
        if trial := try_remedy(checks, candidate.check, candidate.remedy, earlier):
            yield ScoredTrial(trial.gain - candidate.cost, trial)


def finalists(scored: Iterable[ScoredTrial]) -> list[ScoredTrial]:
    """The best few trials, best first. The rest are dropped early, as each holds a whole model."""
    ranked: list[ScoredTrial] = []
    for each in scored:
        ranked = sorted([*ranked, each], key=lambda entry: -entry.score)[:FINALISTS]
        ranked = [entry for entry in ranked if entry.score > ranked[0].score - FAR_BEHIND]
    return ranked


def best_step(checks: ModelChecks, offered: list[Candidate], earlier: Trial | None) -> Trial | None:
    by_cases = list(scored_trials(checks, (each for each in offered if each.remedy.cases), earlier))
    others = scored_trials(checks, (each for each in offered if not each.remedy.cases), earlier)
    independent = (each for each in others if not any(_rests_on(each.trial, cases.trial) for cases in by_cases))
    best: ScoredTrial | None = None
    for score, trial in sorted(by_cases + finalists(independent), key=lambda entry: -entry.score):
        if best and score + CREDIT < best.score:
            break
        if _helps(trial):
            score += CREDIT * _is_simple_cure(trial) - FAILURE_COST * len(trial.after.failed)
            best = best if best and best.score >= score else ScoredTrial(score, trial)
    if best and DISPERSION in checks.failed and not _removes_overdispersion(best.trial):
        # No other test can be believed while the counts are overdispersed, so that comes first.
        quasi = Remedy(RemedyKind.FAMILY, family=checks.model.family.quasi)
        return try_remedy(checks, DISPERSION, quasi, earlier) or best.trial
    return best.trial if best else None


def _removes_overdispersion(trial: Trial) -> bool:
    """Whether the remedy removes the overdispersion. Removing nine tenths of the deviance counts."""
    vast = trial.after.model.fit.deviance < trial.before.model.fit.deviance / 10
    return trial.remedy.kind is not RemedyKind.ERRORS and (vast or DISPERSION not in trial.after.failed)


def _rests_on(trial: Trial, set_aside: Trial) -> bool:
    """Whether only the cases set aside ask for this remedy: a new term or scale can bend the fit through them."""
    check = trial.check
    if set_aside.gain < trial.gain / 4:
        return False
    if check not in (CURVATURE, ADDITIVITY, SCALE):
        return check is VARIANCE and _is_few_outliers(set_aside) and not set_aside.after.is_suggestive(check)
    if set_aside.check is MASKING:
        return check not in set_aside.after.failed
    if trial.remedy.alongside:
        return not set_aside.after.failed
    stand_out = _is_few_outliers(set_aside) or len(set_aside.remedy.cases) > 1
    return stand_out and not set_aside.after.is_suggestive(check)


def _helps(trial: Trial) -> bool:
    """Whether it mends something that failed. A new scale must also do no net harm, or it only moves the trouble."""
    remedy, before, after = trial.remedy, trial.before, trial.after
    if remedy.kind is RemedyKind.RESPONSE and len(after.failed) > len(before.failed):
        return False
    mends = any(check not in after.failed for check in before.failed)
    return mends or (trial.check in before.failed and trial.gain > 0)


def _is_few_outliers(trial: Trial) -> bool:
    outliers, cases = trial.before.counted.get(OUTLIERS), trial.remedy.cases
    return outliers is not None and 0 < len(cases) <= FEW_CASES and outliers.cases == cases


def _is_simple_cure(trial: Trial) -> bool:
    """Whether a statistician would reach for this first, where likelihood alone cannot tell it from its rivals.

    Among groups alone, a variance that follows the mean fits as well as a new scale, but mends only the errors.
    """
    groups_only = all(predictor.is_factor for predictor in trial.before.error_model.checked.predictors)
    rescales = trial.remedy.kind is RemedyKind.RESPONSE and groups_only
    is_simple = rescales or _is_few_outliers(trial) or trial.check in (MASKING, LINK)
    return (is_simple and not trial.after.failed) or _is_blunder(trial)


def _is_blunder(trial: Trial) -> bool:
    """Whether it sets aside a case so far out as to be a mistake in the data, whatever else is wrong."""
    return _is_few_outliers(trial) and abs(trial.before.counted[OUTLIERS].lead.statistic) >= BLUNDER
