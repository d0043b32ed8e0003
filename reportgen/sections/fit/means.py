"""Marginal means and their comparisons: a sentence for each factor, two tables and a plot."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from reportgen.findings.remarks import applying
from reportgen.stages.fit.means import Bounded, MeansTable, PairDifference, PairFamily
from reportgen.stages.fit.predictors import Setting
from reportgen.stages.fit.stage import FitResult

# Choices: what a sentence can list and still be read, and what two tables can hold in a page and a half.
MOST_CLAUSES = 4
MOST_NAMED_LEVELS = 8
MOST_WORDED_WITHIN = 4
MOST_MEANS = 40
MOST_PAIRS_ASKED = 45
MOST_PAIRS_UNASKED = 21

MeansRemark = Literal["equal_weights", "numbers_held", "offset_held", "back_transformed", "typical_group", "with_zeros"]
MeansNote = Literal["letters", "letters_within", "no_estimate"]
PairsNote = Literal["tukey", "no_adjustment", "by_likelihood", "by_wald", "clear_only", "no_comparison"]


@dataclass(frozen=True)
class Ordering:
    """Each of the `higher` levels is clearly above each of the `lower`."""

    higher: tuple[Setting, ...]
    lower: tuple[Setting, ...]


@dataclass(frozen=True)
class ExtremeMean:
    level: Setting
    mean: float


@dataclass(frozen=True)
class FamilySummary:
    """Which levels of one factor differ. `depends_on` are the predictors that it clearly interacts with."""

    family: PairFamily
    case: Literal["two_differ", "two_alike", "none_differ", "all_differ", "some_differ", "many_differ", "incomplete"]
    highest: ExtremeMean | None
    lowest: ExtremeMean | None
    orderings: tuple[Ordering, ...]
    depends_on: tuple[str, ...]


@dataclass(frozen=True)
class MeanRow:
    """`factor` is blank after a table's first row."""

    factor: tuple[str, ...]
    levels: str
    told: Bounded | None
    letters: str


@dataclass(frozen=True)
class PairRow:
    factor: str
    within: tuple[Setting, ...]
    pair: PairDifference


@dataclass(frozen=True)
class MeansPart:
    remarks: tuple[MeansRemark, ...]
    held: tuple[Setting, ...]
    offset: float
    summaries: tuple[FamilySummary, ...]
    means: tuple[MeanRow, ...]
    mean_notes: tuple[MeansNote, ...]
    pairs: tuple[PairRow, ...]
    pair_notes: tuple[PairsNote, ...]
    has_within: bool
    most_pairs: int
    most_means: int = MOST_MEANS


def means_part(result: FitResult) -> MeansPart | None:
    if not (tables := result.means):
        return None
    model, scale = result.model, result.interpretation.scale
    remarks: dict[MeansRemark, object] = {
        "equal_weights": any(table.over for table in tables),
        "numbers_held": tables[0].held,
        "offset_held": model.formula.offsets,
        "back_transformed": any(table.over for table in tables) and (scale.is_ratio or scale.is_translated),
        "typical_group": model.formula.random and not model.normal_errors,
        "with_zeros": model.parts,
    }
    means = tuple(row for table in tables for row in _mean_rows(table))
    mean_notes: dict[MeansNote, object] = {
        "letters": any(row.letters for row in means),
        "letters_within": any(row.letters for row in means) and any(len(table.factors) > 1 for table in tables),
        "no_estimate": any(row.told is None for row in means),
    }
    families = [family for table in tables for family in table.families]
    most = MOST_PAIRS_ASKED if result.roles.means else MOST_PAIRS_UNASKED
    clear_only = sum(len(each.pairs) for each in families) > most
    pairs = tuple(
        PairRow(family.factor.name, family.within, pair)
        for family in families
        for pair in (family.differing if clear_only else family.pairs)
    )
    is_adjusted = any(len(family.pairs) > 1 for family in families)
    pair_notes: dict[PairsNote, object] = {
        "tukey": result.inference.can_test and is_adjusted,
        "no_adjustment": result.inference.can_test and not is_adjusted and len(families) > 1,
        "by_likelihood": result.inference.tests_by_likelihood,
        "by_wald": result.inference.uses_profiles and not result.inference.tests_by_likelihood,
        "clear_only": clear_only,
        "no_comparison": any(row.pair.told is None for row in pairs),
    }
    worded = [family for table in tables if len(table.lettered) <= MOST_WORDED_WITHIN for family in table.lettered]
    return MeansPart(
        applying(remarks),
        tables[0].held,
        float(model.design.offset.mean()),
        tuple(summarized(result, family) for family in worded if result.inference.can_test),
        means,
        applying(mean_notes),
        pairs,
        applying(pair_notes),
        any(row.within for row in pairs),
        most,
    )


def _mean_rows(table: MeansTable) -> Iterator[MeanRow]:
    names = tuple(factor.name for factor in table.factors)
    for family in table.lettered:
        for level in family.factor.plotted_settings:
            mean = family.means[level]
            yield MeanRow(
                names, ", ".join(each.spelled for each in mean.levels), mean.told, family.letters.get(level, "")
            )
            names = ()


def summarized(result: FitResult, family: PairFamily) -> FamilySummary:
    held = {family.factor.column, *(level.column for level in family.within)}
    read = result.interpretation
    others = [name for name in family.factor.moderators if name not in held]
    depends_on = tuple(read.grid.predictors[name].name for name in others if read.interact(family.factor.column, name))
    if not family.is_whole or not family.pairs:
        return FamilySummary(family, "incomplete", None, None, (), depends_on)
    highest, lowest = (_level_mean(family, family.ranked[end]) for end in (0, -1))
    orderings, clear = _orderings(family), len(family.differing)
    fits = len(orderings) <= MOST_CLAUSES and len(family.means) <= MOST_NAMED_LEVELS
    if len(family.pairs) == 1:
        return FamilySummary(family, "two_differ" if clear else "two_alike", highest, lowest, (), depends_on)
    if clear in (0, len(family.pairs)):
        return FamilySummary(family, "all_differ" if clear else "none_differ", highest, lowest, (), depends_on)
    return FamilySummary(family, "some_differ" if fits else "many_differ", highest, lowest, orderings, depends_on)


def _level_mean(family: PairFamily, level: Setting) -> ExtremeMean | None:
    return ExtremeMean(level, told.estimate) if (told := family.means[level].told) else None


def _orderings(family: PairFamily) -> tuple[Ordering, ...]:
    """Every clear difference. Levels that are above the same others share a clause."""
    differing = {frozenset((pair.first, pair.second)) for pair in family.differing}
    above: dict[tuple[Setting, ...], list[Setting]] = {}
    for position, level in enumerate(family.ranked):
        if lower := tuple(other for other in family.ranked[position:] if frozenset((level, other)) in differing):
            above.setdefault(lower, []).append(level)
    return tuple(Ordering(tuple(higher), lower) for lower, higher in above.items())


def overall_summary(result: FitResult, column: str) -> FamilySummary | None:
    """The summary that can stand for a factor of several levels: it is whole, and depends on nothing else."""
    for table in result.means:
        if table.columns == (column,) and len(table.means) > 2:
            summary = summarized(result, table.families[0])
            return None if summary.case == "incomplete" or summary.depends_on else summary
    return None
