"""Which of the columns that a model leaves out marks groups of like residuals."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.table import Factor
from reportgen.formula.syntax import Node, column_names
from reportgen.formula.terms import Term
from reportgen.model.frame import keys_of
from reportgen.model.model import Model
from reportgen.stages.checks.check import HINT
from reportgen.stages.checks.spare_groupings import (
    SpareGrouping,
    gives_the_response,
    is_derived,
    spare_groupings,
)
from reportgen.stages.predictors import predictors_of
from reportgen.stats.clusters import basis
from reportgen.stats.group_likeness import (
    GroupLikeness,
    confirmed,
    confirmed_for_skew,
    likeness,
    likeness_beyond,
    quick_p_values,
    slope_likeness,
    spent_between,
    tamed,
)
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.mixed.fitted import MixedFit
from reportgen.stats.mixed.further_groups import likeness_beyond_effects
from reportgen.stats.normality import skewness_and_kurtosis
from reportgen.stats.quantile_residuals import quantile_residuals

# Limits on the work: the columns that get a full test after the quick one, and those tried in pairs.
MOST_EXAMINED, MOST_LOOKED_AT = 6, 30
MOST_PAIRED = 4
# A choice: the level at which one grouping is held to add to another.
ADDS_BELOW = 0.01
# A choice: an effect that varies between groups is kept on weak evidence, as leaving it out makes errors too small.
KEEP_BELOW = 0.05
# Choices: with more than this excess kurtosis, among so many cases, the F test's far tail is not trusted alone.
HEAVY_TAILS, FEWEST_TO_CONFIRM = 1.0, 40
# The degree of the curve by which a quantity may act. A choice.
CURVE = 3


@dataclass(frozen=True, eq=False)
class TestedGrouping:
    """`choices` is the number of columns that its p-value is to be multiplied by."""

    grouping: SpareGrouping
    likeness: GroupLikeness
    choices: int

    @property
    def groups(self) -> GroupedRows:
        return self.grouping.groups

    @property
    def p_value(self) -> float:
        return min(self.likeness.p_value * self.choices, 1.0)


@dataclass(frozen=True, eq=False)
class GroupSearch:
    model: Model

    @cached_property
    def values(self) -> Vector:
        fit = self.model.fit
        if self.model.parts:
            return quantile_residuals(fit)  # Pearson's are of the count part alone.
        return tamed(fit.pearson_residuals / np.sqrt(1.0 if fit.problem.sampling is None else fit.problem.sampling))

    @cached_property
    def spare(self) -> tuple[SpareGrouping, ...]:
        return tuple(spare_groupings(self.model))

    @cached_property
    def tested(self) -> list[TestedGrouping]:
        """The likeliest groupings, best first. Columns that are named as groups have half of alpha to themselves."""
        families = [[each for each in self.spare if each.is_named == named] for named in (True, False)]
        families = [family for family in families if family]
        tested = [
            TestedGrouping(grouping, found, len(family) * len(families))
            for family in families
            for grouping in self._likeliest(family)
            if (found := self._test(grouping))
        ]
        return sorted([*tested, *self._restarting()], key=lambda each: (each.p_value, each.likeness.p_value))

    def finest(self) -> TestedGrouping:
        """The best grouping, or one inside it that adds to it, or one around it to which it adds nothing."""
        best = self.tested[0]
        for other in self.tested[1:]:
            is_finer, is_coarser = other.groups.lies_within(best.groups), best.groups.lies_within(other.groups)
            if is_finer and is_coarser:
                best = other if other.grouping.is_named and not best.grouping.is_named else best
            elif other.p_value < ADDS_BELOW:
                adds = is_finer and self._adds(other, best)
                suffices = is_coarser and other.grouping.is_named and not self._adds(best, other)
                best = other if adds or suffices else best
        return best

    def second(self, first: TestedGrouping) -> TestedGrouping | None:
        """A grouping around the first or across it, with its likeness beyond the first's."""
        others = [each for each in self.tested if not each.groups.lies_within(first.groups)]
        others = [each for each in others if each.grouping.is_named or each.grouping.is_label]
        for other in sorted(others, key=lambda each: not first.groups.lies_within(each.groups)):
            beyond = likeness_beyond(self.values, other.groups, first.groups)
            if beyond and beyond.p_value < (5 * ADDS_BELOW if other.grouping.is_named else ADDS_BELOW / other.choices):
                return replace(other, likeness=beyond)
        return None

    def plots(self, blocks: TestedGrouping) -> SpareGrouping | None:
        """The blocks' cells with one of the model's factors, if they differ too: the whole plots of a split plot."""
        rest = self.values - blocks.groups.means(self.values)[blocks.groups.codes]
        found = []
        for factor in self._factors:
            cells, spent = blocks.groups.crossed_with(factor.groups), blocks.groups.count + factor.groups.count - 1
            beyond = likeness(rest, cells, spent, max(self.model.fit.rank - factor.groups.count, 0))
            if beyond and beyond.p_value < KEEP_BELOW:
                found.append((beyond.p_value, SpareGrouping((*blocks.grouping.names, *factor.names), cells, "groups")))
        return min(found, key=lambda each: each[0])[1] if found else None

    @cached_property
    def _factors(self) -> list[SpareGrouping]:
        """The first few of the model's own factors, and of its predictors with two values."""
        found: list[SpareGrouping] = []
        for node, value in self.model.design.values.items():
            names = column_names(node)
            if (
                node in self.model.formula.variables
                and len(names) == 1
                and len(found) < MOST_PAIRED
                and _is_category(value)
            ):
                found.append(
                    SpareGrouping(names, GroupedRows.of(keys_of(self.model.frame.columns[names[0]])), "nothing")
                )
        return found

    def slopes(self, first: TestedGrouping) -> tuple[Node, ...]:
        """The numeric predictor whose slope differs most between the groups, if any does. More can follow later."""
        found = []
        for each in predictors_of(self.model)[:MOST_EXAMINED]:
            if not (isinstance(each.value, Factor) or each.is_spline or _is_category(each.value)):
                differ = slope_likeness(self.values, each.value, first.groups)
                found += [(differ.p_value, each.variable)] if differ and differ.p_value < KEEP_BELOW else []
        own = [entry for entry in found if Term((entry[1],)) in self.model.formula.terms]
        return (min(own, key=lambda entry: entry[0])[1],) if own else ()

    def _adds(self, inner: TestedGrouping, outer: TestedGrouping) -> bool:
        beyond = likeness_beyond(self.values, inner.groups, outer.groups)
        return beyond is not None and beyond.p_value < ADDS_BELOW

    def _likeliest(self, family: list[SpareGrouping]) -> list[SpareGrouping]:
        if len(family) <= MOST_EXAMINED:
            return family
        quick = quick_p_values(self.values, [each.groups for each in family])
        ranked = np.argsort(quick, kind="stable").tolist()
        # A column that restates the response would come first, and must not crowd out a true grouping.
        genuine = (
            k for k in ranked[:MOST_LOOKED_AT] if quick[k] * len(family) >= 1 or not is_derived(family[k], self.model)
        )
        chosen = list(islice(genuine, MOST_EXAMINED))
        return [family[k] for k in chosen if k == chosen[0] or quick[k] * len(family) < 1]

    def _test(self, grouping: SpareGrouping) -> GroupLikeness | None:
        """None for a column that is no grouping after all."""
        fit, groups, allowed = self.model.fit, grouping.groups, self.model.groups
        values, curve = self.values, 0
        if grouping.numbers is not None and grouping.naming == "nothing":
            # An id's number means nothing, so its groups still differ once any smooth effect of it is taken out.
            ranks = np.argsort(np.argsort(grouping.numbers))[groups.codes] / groups.count - 0.5
            powers = basis(np.vander(ranks, min(CURVE, groups.count // 4) + 1))
            values, curve = values - powers @ (powers.T @ values), powers.shape[1] - 1
        if isinstance(fit, MixedFit):
            found = likeness_beyond_effects(fit, values, groups)
        elif allowed is not None:
            found = likeness_beyond(values, groups, allowed)
        else:
            spent = max(spent_between(fit.q, groups), 1.0)
            found = likeness(values, groups, spent + curve, max(fit.rank - spent, 0))
            if found and self.model.response.is_binary:
                found = confirmed_for_skew(found, values, groups)
            elif found and found.p_value < HINT and self._is_far_from_normal:
                found = confirmed(found, values, groups)
        if found is None or (found.p_value < 5 * ADDS_BELOW and is_derived(grouping, self.model)):
            return None
        return found

    @cached_property
    def _is_far_from_normal(self) -> bool:
        fit = self.model.fit
        return fit.n >= FEWEST_TO_CONFIRM and skewness_and_kurtosis(fit.pearson_residuals)[1] > HEAVY_TAILS

    def _restarting(self) -> Iterator[TestedGrouping]:
        """Ids that start again inside another column: the pairs differ, and the id alone says nothing beyond them."""
        model, named = self.model, [each for each in self.spare if each.is_named][:MOST_PAIRED]
        ids = [each for each in named if not gives_the_response(each, model)]
        if not ids or model.groups is not None:
            return
        outers = [*ids, *self._factors]
        for inner in ids:
            for outer in outers:
                cells = outer.groups.crossed_with(inner.groups)
                if not max(inner.groups.count, outer.groups.count) < cells.count <= model.fit.n / 2:
                    continue
                pair = SpareGrouping((*outer.names, *inner.names), cells, "groups")
                alone = likeness_beyond(self.values, inner.groups, cells)
                within = likeness_beyond(self.values, cells, outer.groups)
                if alone and within and alone.p_value > ADDS_BELOW > within.p_value:
                    beyond_id = likeness_beyond(self.values, cells, inner.groups)
                    if beyond_id and beyond_id.p_value < ADDS_BELOW and (found := self._test(pair)):
                        yield TestedGrouping(pair, found, 2 * len(ids) * len(outers))


def _is_category(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and bool(((value == value.min()) | (value == value.max())).all())
    return isinstance(value, Factor)
