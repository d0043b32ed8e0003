"""How well a yes-or-no model predicts: a paragraph, a table and two plots."""

from dataclasses import dataclass
from typing import Literal

from reportgen.findings.remarks import applying
from reportgen.stages.fit.performance import Performance, PredictionScores
from reportgen.stages.fit.stage import FitResult

# Peduzzi et al. (1996).
ENOUGH_EVENTS = 10

PerformanceRemark = Literal[
    "auc",
    "auc_held_out",
    "like_chance",
    "brier",
    "too_extreme",
    "too_timid",
    "slope_near_one",
    "events",
    "few_events",
]
PerformanceNote = Literal["by_cases", "by_groups", "fixed_effects", "independent_cases", "independent_units"]


@dataclass(frozen=True)
class ScoresRow:
    is_held_out: bool
    scores: PredictionScores


@dataclass(frozen=True)
class PerformancePart:
    found: Performance
    remarks: tuple[PerformanceRemark, ...]
    rows: tuple[ScoresRow, ...]
    notes: tuple[PerformanceNote, ...]


def performance_part(result: FitResult) -> PerformancePart | None:
    if (found := result.performance) is None:
        return None
    held_out, auc = found.cross_validated, found.fairest.auc
    has_skill = auc.conf_low is None or auc.conf_low > 0.5
    slope = held_out.slope if held_out and has_skill else None
    low, high = (slope.conf_low, slope.conf_high) if slope else (None, None)
    remarks: dict[PerformanceRemark, object] = {
        "auc": True,
        "auc_held_out": held_out,
        "like_chance": not has_skill,
        "brier": True,
        "too_extreme": high is not None and high < 1,
        "too_timid": low is not None and low > 1,
        "slope_near_one": low is not None and high is not None and low <= 1 <= high,
        "events": True,
        "few_events": found.events_per_coefficient < ENOUGH_EVENTS,
    }
    notes: dict[PerformanceNote, object] = {
        "by_cases": held_out and not found.is_grouped,
        "by_groups": held_out and found.is_grouped,
        "fixed_effects": result.model.formula.random,
        "independent_cases": not found.in_sample.outcomes.units,
        "independent_units": found.in_sample.outcomes.units,
    }
    rows = (ScoresRow(False, found.in_sample), *([ScoresRow(True, held_out)] if held_out else []))
    return PerformancePart(found, applying(remarks), rows, applying(notes))
