"""One student's data: drawn from the seed and their id, analysed, and drawn again until fit to hand out."""

import hashlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.data.table import Table
from reportgen.errors import InputError
from reportgen.marking.assignment import Planted
from reportgen.marking.data_file import data_bytes
from reportgen.marking.key import key_of
from reportgen.marking.scheme import Question
from reportgen.marking.setting import plants
from reportgen.marking.setting.response_columns import possible_rows, response_columns, with_response
from reportgen.marking.setting.suitability import check_lessons, check_verdicts, only_for
from reportgen.marking.spec import DatasetsSpec
from reportgen.model.build import build_model
from reportgen.model.model import Model
from reportgen.pipeline import run_analysis
from reportgen.render.rendering import Rendering
from reportgen.spec.analysis import Spec
from reportgen.stages.influence.flags import cutoffs_for
from reportgen.stats.families import Support
from reportgen.stats.sampling import draw_response, has_whole_trials, is_whole

# These limits are choices. If one draw in 20 is fit to hand out, 300 all fail for one student in five million.
MOST_DRAWS = 300
MOST_TRIES_FOR_A_VALUE = 200
# Among many cases one is nearly always close to a cut-off. So after every few misses the margin narrows,
# in steps chosen to reach none within 32 draws.
MARGINS = (1, 0.5, 0.25, 0.1, 0)
MISSES_AT_EACH_MARGIN = 8


@dataclass(frozen=True, eq=False)
class Recipe:
    """What data are drawn from. `spec` is the students' analysis, and `table` holds the original cases."""

    datasets: DatasetsSpec
    spec: Spec
    table: Table
    questions: tuple[Question, ...]


@dataclass(frozen=True)
class Drawn:
    data: bytes
    planted: tuple[Planted, ...]
    draws: int
    margin: float


def draw_data(recipe: Recipe, student: str) -> Drawn:
    original = build_model(recipe.spec, recipe.table)
    digest = hashlib.sha256(f"{recipe.datasets.seed}\n{student}".encode(errors="backslashreplace")).digest()
    spec = only_for(recipe.questions, recipe.spec, has_lessons=bool(recipe.datasets.plant))
    faults: Counter[str] = Counter()
    misses = 0
    for draw in range(1, MOST_DRAWS + 1):
        rng = np.random.default_rng([int.from_bytes(digest), draw])
        margin = MARGINS[min(misses // MISSES_AT_EACH_MARGIN, len(MARGINS) - 1)]
        try:
            table, planted = _new_table(rng, recipe, original)
            analysis = run_analysis(spec, table)
            _check_like_original(analysis.model, original)
            key = key_of(Rendering(analysis))
            check_lessons(planted, analysis, key)
            misses += 1
            check_verdicts(recipe.questions, analysis, key, margin, recipe.datasets.method == "resample")
        except InputError as error:
            faults[error.message] += 1
        else:
            return Drawn(data_bytes(table, recipe.spec.data.label), planted, draw, margin)
    fault, count = faults.most_common(1)[0]
    advice = "Plant less, use more cases or change the method."
    raise InputError(f"None of {MOST_DRAWS} draws was fit to hand out. The fault in {count} of them: {fault} {advice}")


def _check_like_original(model: Model, original: Model) -> None:
    if model.design.names != original.design.names or model.fit.rank != original.fit.rank:
        raise InputError("A level or a coefficient of the model was lost.")
    if original.is_regular and not model.is_regular:
        raise InputError("The fit was exact, separated or did not converge.")


def _new_table(rng: np.random.Generator, recipe: Recipe, model: Model) -> tuple[Table, tuple[Planted, ...]]:
    table, wanted = recipe.table, recipe.datasets.plant
    if recipe.datasets.method == "resample":
        table = _resampled(rng, recipe)
        if not wanted:
            return table, ()
        model = build_model(recipe.spec, table)
    planted, mu = [], model.fit.mu
    spread: Vector = np.ones(model.fit.n)
    if "curvature" in wanted:
        mu, plant = plants.bent_means(rng, model, others=len(set(wanted)) - 1)
        planted.append(plant)
    if "unequal_variance" in wanted:
        spread = plants.fanned_spread(rng, model.fit.mu)
        planted.append(Planted("unequal_variance"))
    if recipe.datasets.method == "simulate":
        draw = (
            partial(draw_response, rng, model.fit, mu, spread)
            if planted
            else partial(model.kind.simulate, model.fit, rng)
        )
        table = with_response(table, model, _possible_response(model, draw))
    elif planted:
        table = _changed(table, model, mu + spread * (model.response.values - model.fit.mu))
    # An odd case at the narrow end would hide the fan.
    return _with_odd_cases(rng, recipe, table, planted, spread >= np.median(spread))


def _with_odd_cases(
    rng: np.random.Generator, recipe: Recipe, table: Table, planted: list[Planted], allowed: Mask
) -> tuple[Table, tuple[Planted, ...]]:
    """Plants the influential case and the outlier.

    Each is placed against the fit to all that came before, so the outlier still stands out at the end.
    """
    for lesson, place in (("influential", plants.influential_response), ("outlier", plants.outlier_response)):
        if lesson in recipe.datasets.plant:
            model = build_model(recipe.spec, table)
            cutoffs = cutoffs_for(model.fit, recipe.spec.thresholds, recipe.spec.alpha)
            taken = np.isin(model.frame.cases, [plant.case or 0 for plant in planted])
            row, value = place(rng, model, cutoffs, allowed & ~taken)
            y = model.response.values.copy()
            y[row] = _observable(model, value, row)
            table = _changed(table, model, y)
            planted = [*planted, Planted(lesson, case=int(model.frame.cases[row]))]
    return table, tuple(planted)


def _observable(model: Model, value: float, row: int) -> float:
    """The value as one that could be observed: a count, or a share of whole trials, is rounded away from its mean."""
    fit = model.fit
    outwards = np.ceil if value > fit.mu[row] else np.floor
    if fit.family.support is Support.PROPORTION and has_whole_trials(fit):
        return float(outwards(value * fit.problem.weights[row]) / fit.problem.weights[row])
    return float(outwards(value)) if fit.family.support is Support.COUNT and is_whole(fit.problem.y) else value


def _changed(table: Table, model: Model, y: Vector) -> Table:
    if not possible_rows(response_columns(model, y)).all():
        raise InputError("A response fell outside the values that the data could hold.")
    return with_response(table, model, y)


def _possible_response(model: Model, draw: Callable[[], Vector]) -> Vector:
    """A new response for each case. One that the data could not hold, such as a negative length, is drawn again."""
    y = draw()
    for _ in range(MOST_TRIES_FOR_A_VALUE):
        if (possible := possible_rows(response_columns(model, y))).all():
            return y
        y = np.where(possible, y, draw())
    raise InputError("The model keeps giving responses that the data could not hold.")


def _resampled(rng: np.random.Generator, recipe: Recipe) -> Table:
    """Rows drawn with replacement, unless a smaller size is asked for. Cases that have an order keep it."""
    available = len(recipe.table)
    size = recipe.datasets.size or available
    rows = rng.choice(available, size, replace=size >= available)
    table = recipe.table.take(np.sort(rows) if recipe.spec.data.order else rows)
    return replace(table, cases=np.arange(1, size + 1))
