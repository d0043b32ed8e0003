"""Which groups of a mixed or clustered model stand out, each judged by a refit without it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.arrays import Vector
from reportgen.formula.random_terms import joined
from reportgen.kinds.mixed.groups import grouping_of
from reportgen.model.model import Model
from reportgen.stages.influence.refits import NO_MOVE, Refit, Shift
from reportgen.stages.influence.refitter import Refitter
from reportgen.stats.clustered import cluster_cooks_distances
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.mixed.deletion import group_cooks_distances
from reportgen.stats.mixed.design import Grouping
from reportgen.stats.mixed.effects import GroupEffects
from reportgen.stats.mixed.fitted import MixedFit

# With fewer, the others give no variance to judge a group by.
FEWEST_GROUPS = 4
# Choices that bound the work and the report: the outliers and the influential groups that are refitted.
MOST_REFITTED = 3
# A one-step distance holds the variances, so a group is refitted from this share of the cut-off (a choice).
WORTH_REFITTING = 0.5
# A choice: among fewer groups, one often moves the estimates or tips a test, however sound the model.
FEW_GROUPS = 12
# A choice: a warning needs an outlier this many times less likely than alpha, as it is made beside all the checks.
STRICTNESS = 5


@dataclass(frozen=True, eq=False)
class GroupScreen:
    """Every group of one grouping: its Bonferroni p-value as an outlier, and its one-step Cook's distance."""

    effects: GroupEffects
    p_values: Vector
    distances: Vector

    @property
    def grouping(self) -> Grouping:
        return self.effects.grouping


@dataclass(frozen=True, eq=False)
class GroupVerdict:
    """One group. `effect` is the one that lies furthest out, by `departure` from the typical group's.

    `cooks_d` is from the refit, or from one step if that failed.
    """

    grouping: Grouping
    code: int
    effect: str
    departure: float
    standardized: float | None
    p_value: float | None
    cooks_d: float
    cutoff: float
    alpha: float
    refit: Refit

    @property
    def label(self) -> str:
        return self.grouping.labels[self.code]

    @property
    def side(self) -> Literal["above", "below"]:
        return "above" if self.departure > 0 else "below"

    @property
    def is_outlier(self) -> bool:
        return self.p_value is not None and self.p_value < self.alpha

    @property
    def is_influential(self) -> bool:
        return self.cooks_d >= self.cutoff

    @property
    def standing(self) -> Literal["both", "outlier", "influential", "neither"]:
        if self.is_outlier:
            return "both" if self.is_influential else "outlier"
        return "influential" if self.is_influential else "neither"

    @property
    def larger_move(self) -> Shift | None:
        """An estimate that states no conclusion, but moves further than any that does."""
        furthest = self.refit.furthest
        is_apart = furthest and furthest is not self.refit.most_moved and furthest.standard_errors > NO_MOVE
        return furthest if is_apart else None

    @property
    def is_among_few(self) -> bool:
        return len(self.grouping) < FEW_GROUPS

    @property
    def is_grave(self) -> bool:
        """Whether a clear outlier moves the estimates, or a clear conclusion rests on the group."""
        changes = bool(self.refit.firm_changes)
        if self.p_value is not None and self.p_value * STRICTNESS < self.alpha:
            return self.is_influential or changes
        is_clear = any(not (each.starts_near_alpha or each.ends_near_alpha) for each in self.refit.firm_changes)
        return self.is_influential and is_clear and not self.is_among_few


@dataclass(frozen=True, eq=False)
class GroupInfluence:
    """`verdicts` are of the groups that were refitted, gravest first. Each grouping's strongest is among them."""

    screens: tuple[GroupScreen, ...]
    verdicts: tuple[GroupVerdict, ...]

    @property
    def flagged(self) -> tuple[GroupVerdict, ...]:
        return tuple(verdict for verdict in self.verdicts if verdict.standing != "neither")


def screen_groups(model: Model) -> tuple[GroupScreen, ...]:
    fit = model.fit
    if not isinstance(fit, MixedFit) or not model.is_regular:
        return ()
    judged = [each for each in fit.random.groupings if each.has_replicates and len(each) >= FEWEST_GROUPS]
    count, effects = sum(map(len, judged)), [GroupEffects(fit, each) for each in judged]
    return tuple(
        GroupScreen(each, np.minimum(each.outlier_p_values * count, 1), group_cooks_distances(fit, each.grouping))
        for each in effects
    )


def judge_groups(model: Model, alpha: float, cutoff: float) -> GroupInfluence | None:
    """None unless the model has groups enough to judge."""
    if model.frame.groups and not model.formula.random:
        return _judge_clusters(model, alpha, cutoff)
    if not (screens := screen_groups(model)):
        return None
    refitter = Refitter(model, alpha)
    verdicts = [
        _verdict(model, screen, code, refitter, alpha, cutoff)
        for screen in screens
        for code in _suspects(screen, alpha, cutoff)[: refitter.affordable]
    ]
    verdicts.sort(key=lambda each: (not each.is_grave, each.standing == "neither", -each.cooks_d))
    return GroupInfluence(screens, tuple(verdicts))


def _judge_clusters(model: Model, alpha: float, cutoff: float) -> GroupInfluence | None:
    """Clustered errors give a group no distribution to lie outside, so only its influence is judged."""
    names = model.frame.cluster_names
    grouping = grouping_of(joined(names), model.frame.using(names).evaluator())
    if (
        not model.is_regular
        or len(grouping) < FEWEST_GROUPS
        or not grouping.has_replicates
        or model.response.is_tabulated
    ):
        return None
    distances, refitter = cluster_cooks_distances(model.fit, GroupedRows(grouping.codes)), Refitter(model, alpha)
    first, *others = np.argsort(-distances.astype(np.float32), kind="stable")[:MOST_REFITTED].tolist()
    suspects = [first, *(code for code in others if distances[code] >= cutoff)][: max(refitter.affordable, 1)]
    refits = {code: refitter.without(model.frame.cases_at(grouping.codes == code)) for code in suspects}
    verdicts = (
        GroupVerdict(grouping, code, "", 0.0, None, None, float(distances[code]), cutoff, alpha, refit)
        for code, refit in refits.items()
    )
    return GroupInfluence((), tuple(verdicts))


def _suspects(screen: GroupScreen, alpha: float, cutoff: float) -> list[int]:
    strongest = np.argsort(-screen.distances.astype(np.float32), kind="stable")[:MOST_REFITTED].tolist()
    outlying = [code for code in np.argsort(screen.p_values)[:MOST_REFITTED].tolist() if screen.p_values[code] < alpha]
    others = [code for code in strongest[1:] if screen.distances[code] >= WORTH_REFITTING * cutoff]
    return list(dict.fromkeys([*outlying[:1], strongest[0], *outlying[1:], *others]))


def _verdict(
    model: Model, screen: GroupScreen, code: int, refitter: Refitter, alpha: float, cutoff: float
) -> GroupVerdict:
    fit, effects = model.fit, screen.effects
    refit = refitter.without(model.frame.cases_at(screen.grouping.codes == code))
    moves = [refit.shifts[column].difference if refit.shifts else None for column in fit.kept.tolist()]
    distance = float(screen.distances[code])
    if None not in moves and not model.design.learned.moves_with_cases:
        # The covariance is solved where it is near the identity, whatever the predictors' units.
        r, covariance = fit.triangle.r, model.kind.covariance(fit).matrix
        move = r @ np.array(moves)
        distance = float(move @ np.linalg.solve(r @ covariance @ r.T, move)) / fit.rank
    column = int(np.argmax(np.nan_to_num(np.abs(effects.standardized[code]))))
    standardized, p_value = (
        None if math.isnan(value) else float(value)
        for value in (effects.standardized[code, column], screen.p_values[code])
    )
    name, departure = effects.names[column], float(effects.estimates[code, column])
    return GroupVerdict(screen.grouping, code, name, departure, standardized, p_value, distance, cutoff, alpha, refit)
