"""Chooses the next step in mending a model. docs/judgement.md gives these rules in words."""

import math
from dataclasses import dataclass, replace

from reportgen.stages.checks.check import Priority
from reportgen.stages.checks.dispersion import DISPERSION
from reportgen.stages.checks.scale import GAIN_TO_UNDO
from reportgen.stages.checks.zeros import ZEROS
from reportgen.stages.judgement.candidates import Candidate, candidates
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.judgement.trial import Trial, try_remedy

# A plainer remedy is preferred if it clears its check and gains this share of what the best one does. A choice.
NEARLY_AS_GOOD = 0.75
# Cases can be the whole reason for a remedy only if setting them aside gains this share of what it does. A choice.
RIVAL_SHARE = 0.25


@dataclass(frozen=True)
class Scored:
    """A candidate and its fall in BIC. The trial is made again if it is chosen, since each holds a whole model."""

    candidate: Candidate
    gain: float

    @property
    def score(self) -> float:
        return self.gain - self.candidate.cost


@dataclass(frozen=True, eq=False)
class StepSearch:
    """The search for one step from the model that `checks` are of. `earlier` is the step that led to it."""

    checks: ModelChecks
    earlier: Trial | None
    influential: tuple[int, ...] = ()

    def next_step(self) -> Trial | None:
        """The family and the design come first, then the mean or the cases that distort it, and then the spread."""
        if not self.checks.signalled:
            return None
        if any(check.priority is Priority.FAMILY for check in self.checks.failed):
            return self._first_remedy(Priority.FAMILY)  # Under the wrong family, nothing else is worth mending.
        if first := self._first_remedy(Priority.DESIGN):
            return first
        mean = self._mean_or_cases()
        return self._count_distribution(mean) or mean or self._first_remedy(Priority.SPREAD, Priority.SHAPE)

    def best_of(self, offered: list[Candidate]) -> Trial | None:
        """The plainest remedy that does nearly as well as the best of these."""
        scored = self._scored(offered)
        return self._plainest(max(scored, key=lambda each: each.score), scored) if scored else None

    def _try(self, candidate: Candidate) -> Trial | None:
        return try_remedy(self.checks, candidate.check, candidate.remedy, self.earlier)

    def _scored(self, offered: list[Candidate]) -> list[Scored]:
        def score(candidate: Candidate) -> Scored | None:
            """Lets its trial go before the next is fitted."""
            trial = self._try(candidate)
            return Scored(candidate, trial.gain) if trial else None

        return list(filter(None, map(score, offered)))

    def _first_remedy(self, *priorities: Priority) -> Trial | None:
        """The first remedy that clears a failed check, or of those the one that leaves the fewest to mend."""
        for priority in priorities:
            failed = [check for check in self.checks.failed if check.priority is priority]
            firsts = (map(self._try, candidates(self.checks, [check])) for check in failed)
            trials = filter(None, (next((t for t in each if t and t.clears_its_check), None) for each in firsts))
            if trial := min(trials, key=lambda trial: len(set(trial.after.failed) & set(failed)), default=None):
                return trial
        return None

    def _count_distribution(self, mean: Trial | None) -> Trial | None:
        """Another distribution of counts weighs the cases afresh, so it comes first unless `mean` is the cause."""
        if mean and DISPERSION in self.checks.signalled and _ends_most_overdispersion(mean):
            return None
        for check in (ZEROS, DISPERSION):
            if check not in self.checks.signalled or (mean and check not in mean.after.signalled):
                continue
            trials = (self._try(each) for each in candidates(self.checks, [check]) if not each.is_last_resort)
            if found := next((trial for trial in trials if trial and trial.clears_its_check), None):
                return found
        return None

    def _mean_or_cases(self) -> Trial | None:
        checks = self.checks
        changes = self.changes_to_the_mean()
        about_cases = candidates(checks, [check for check in checks.made if check.is_about_cases], self.influential)
        asides = [(Scored(each, trial.gain), trial) for each in about_cases if (trial := self._try(each))]
        asides = [(scored, trial) for scored, trial in asides if set(checks.signalled) - set(trial.after.signalled)]
        chosen = [(scored, trial) for scored, trial in asides if scored.score > 0 or _is_found_by_its_check(trial)]
        for change in sorted(changes, key=lambda each: -each.score):
            if not (rivals := [aside for aside in asides if _rests_on(change, aside[1])]):
                if all(change.score > scored.score for scored, _ in chosen):
                    return self._plainest(change, changes)
                break
            chosen += rivals
        return max(chosen, key=lambda aside: aside[0].score)[1] if chosen else None

    def changes_to_the_mean(self) -> list[Scored]:
        """The changes that are worth making, in the order that their checks offer them."""
        checks = self.checks
        mean = [check for check in checks.made if check.priority is Priority.MEAN and not checks.is_accepted(check)]
        asked = [check for check in mean if check in checks.signalled or check.only_advises]
        changes = [each for each in self._scored(candidates(checks, asked)) if self._is_worthwhile(each)]
        return [each for each in changes if not each.candidate.is_last_resort] or changes

    def _is_worthwhile(self, change: Scored) -> bool:
        """Whether it earns its cost. A check that fails however the errors are modelled needs no second proof."""
        check, remedy = change.candidate.check, change.candidate.remedy
        if check.only_advises:
            return self._serves_a_purpose(change)
        return change.score > 0 or (check in self.checks.failed and (change.gain > 0 or remedy.power is None))

    def _serves_a_purpose(self, change: Scored) -> bool:
        """A new scale must clear some check. One that clears them all is plainer than modelling the errors."""
        is_asked_for = change.candidate.check in self.checks.signalled
        least = -2 * math.log(self.checks.model.fit.n) if is_asked_for else 0.0
        if change.score <= least or (trial := self._try(change.candidate)) is None:
            return False
        if change.score <= 0:
            return not trial.after.signalled
        is_large = change.gain > GAIN_TO_UNDO * self.checks.model.fit.n
        return is_asked_for or is_large or bool(set(self.checks.signalled) - set(trial.after.signalled))

    def _plainest(self, best: Scored, scored: list[Scored]) -> Trial | None:
        leader = best.candidate
        for each in scored[: scored.index(best)]:
            is_alike = (each.candidate.check, each.candidate.remedy.terms) == (leader.check, leader.remedy.terms)
            trial = self._try(each.candidate) if is_alike and each.gain >= NEARLY_AS_GOOD * best.gain else None
            if trial and trial.clears_its_check:
                return trial
        return self._try(leader)


def with_foresight(trial: Trial) -> Trial:
    """The trial, unless it would claim that no check fails where a report on its model would take another step."""
    if trial.after.failed or (step := StepSearch(trial.after, trial).next_step()) is None:
        return trial
    return replace(trial, settled=(step.check,))


def _ends_most_overdispersion(step: Trial) -> bool:
    before, after = (checks.model.fit.pearson_dispersion - 1 for checks in (step.before, step.after))
    return after < before / 2


def _is_found_by_its_check(aside: Trial) -> bool:
    return aside.check in aside.before.failed and aside.before.made[aside.check].cases == aside.remedy.cases


def _rests_on(change: Scored, aside: Trial) -> bool:
    """Whether only the cases set aside ask for this change: a new term or scale can bend the fit through them."""
    check, remedy = change.candidate.check, change.candidate.remedy
    if aside.gain < RIVAL_SHARE * change.gain:
        return False
    if not aside.after.signalled and (remedy.alongside or aside.gain >= change.gain):
        return True
    if remedy.alongside:
        return False
    result = aside.after.made.get(check)
    if result is None or not result.is_suggestive(aside.after.spec.alpha):
        return True
    if len(aside.remedy.cases) <= 2:
        return False
    best = max(StepSearch(aside.after, aside).changes_to_the_mean(), key=lambda each: each.score, default=None)
    return best is None or (best.candidate.check, best.candidate.remedy.terms) != (check, remedy.terms)
