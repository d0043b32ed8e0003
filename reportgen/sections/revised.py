"""The main effects as fitted and as revised, and the history of what was tried."""

from dataclasses import dataclass, replace

from reportgen.formula.syntax import column_names
from reportgen.pipeline import Analysis
from reportgen.stages.checks.check import AnyCheck
from reportgen.stages.fit.roles import Roles
from reportgen.stages.fit.scale import EffectScale
from reportgen.stages.judgement.comparisons import SideBySide
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.predictors import predictors_of
from reportgen.stages.remedy import Remedy

# As many rows as leave room on page one for the rest, and as many predictors as are weighed for them.
MOST_ROWS = 6
MOST_ROWS_BESIDE_A_FOCUS = 4
MOST_WEIGHED = 12


@dataclass(frozen=True)
class RevisedEffects:
    """`has_others` says that some predictors are held at typical values, and `is_selection` that some have no row."""

    rows: tuple[SideBySide, ...]
    as_given: EffectScale
    revised: EffectScale
    has_others: bool
    is_selection: bool
    # The checks that the revised model fails, and that did not apply to the user's.
    newly_failed: tuple[AnyCheck, ...] = ()

    @property
    def quantities_differ(self) -> bool:
        return (self.as_given.natural == "median") != (self.revised.natural == "median")


@dataclass(frozen=True)
class HistoryRow:
    """A step of the diagnosis and the `rivals` that it beat. The last row may have only the remedies that failed."""

    number: str
    check: AnyCheck
    trial: Trial | None
    rivals: tuple[Remedy, ...]


def revised_effects(analysis: Analysis) -> RevisedEffects | None:
    judgement = analysis.judgement
    if judgement is None or judgement.suggestion is None or (revision := judgement.revision) is None:
        return None
    suggestion, own = judgement.suggestion, analysis.model.formula.predictor_columns
    predictors = sorted(predictors_of(suggestion.after.model), key=lambda each: -each.strength)
    curved = {name for each in predictors if each.degree > 1 for name in column_names(each.variable)}
    ranked = dict.fromkeys(name for each in predictors for name in column_names(each.variable) if name in own)
    roles = analysis.fit.roles if analysis.fit else Roles()
    weighed = sorted((name for name in ranked if name not in roles.nuisance), key=lambda name: name != roles.focus)
    # The columns of a ratio give the same rows.
    groups = list(dict.fromkeys(filter(None, (revision.of(name, name in curved) for name in weighed[:MOST_WEIGHED]))))
    reshaped = {name for remedy in suggestion.remedies for term in remedy.added for name in term.columns}
    groups.sort(
        key=lambda rows: (
            rows[0].start.column != roles.focus,
            rows[0].start.column not in reshaped,
            not any(row.is_clear for row in rows),
            -max(abs(row.revised.estimate) for row in rows),
        )
    )
    shown: list[tuple[SideBySide, ...]] = []
    for rows in groups:
        if sum(map(len, shown)) + len(rows) <= (MOST_ROWS_BESIDE_A_FOCUS if roles.focus else MOST_ROWS):
            shown.append(rows)
    chosen = tuple(row for rows in shown for row in rows)
    newly_failed = tuple(check for check in suggestion.failed if check not in judgement.checks.suited)
    return (
        RevisedEffects(chosen, *revision.scales, len(own) > 1, len(shown) < len(own), newly_failed) if chosen else None
    )


def history(analysis: Analysis) -> tuple[HistoryRow, ...]:
    judgement = analysis.judgement
    if judgement is None or not (judgement.steps or judgement.beyond):
        return ()
    rows = []
    for number, step in enumerate(judgement.steps, 1):
        rivals = (
            remedy for remedy, check in step.before.tried.items() if check is step.check and remedy != step.remedy
        )
        upcoming = tuple(each.check for each in judgement.steps[number : number + 1])
        shown = replace(step, settled=step.failed or upcoming)
        rows.append(HistoryRow(str(number), step.check, shown, tuple(rivals)))
    last = judgement.steps[-1].after if judgement.steps else judgement.checks
    for check in judgement.beyond:
        if failed := tuple(remedy for remedy, asked in last.tried.items() if asked is check):
            rows.append(HistoryRow("–", check, None, failed))
    return tuple(rows)
