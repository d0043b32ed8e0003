"""`datasets`, checked against the model, so that what cannot be drawn is refused at once."""

import hashlib

import numpy as np

from reportgen.errors import InputError
from reportgen.marking.data_file import data_bytes, student_spec
from reportgen.marking.scheme import Scheme
from reportgen.marking.setting.draw import Recipe
from reportgen.marking.setting.plants import bendable_terms
from reportgen.marking.setting.response_columns import response_columns
from reportgen.marking.spec import DatasetsSpec, Plant
from reportgen.model.build import build_model
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec


def recipe_for(scheme: Scheme) -> Recipe:
    datasets, table = scheme.spec.datasets or DatasetsSpec(), scheme.table
    model = build_model(scheme.analysis, table)
    if datasets.method == "resample" and model.formula.random:
        message = "Resampling rows would break up a mixed model's groups. Use method: simulate."
        raise scheme.origin.error(message, "datasets", "method")
    if datasets.method == "resample":
        table = table.take(~np.isin(table.cases, np.union1d(model.frame.dropped.outside, model.frame.dropped.excluded)))
    elif datasets.size is not None:
        message = "Simulated data keep the original cases. Remove size, or use method: resample."
        raise scheme.origin.error(message, "datasets", "size")
    if datasets.method == "simulate" or datasets.plant:
        with scheme.origin.blame("datasets", "method"):
            _check_response(model)
    for lesson in datasets.plant:
        if obstacle := _obstacle(lesson, datasets, model, scheme.analysis):
            raise scheme.origin.error(f"{lesson} cannot be planted: {obstacle}.", "datasets", "plant")
    return Recipe(datasets, student_spec(scheme, datasets.method), table, scheme.questions)


def _check_response(model: Model) -> None:
    advice = "Change the model." if model.formula.random else "Use method: resample without plant."
    if not model.is_regular:
        raise InputError(f"The fit is exact, separated or unconverged, so new responses cannot be drawn. {advice}")
    if model.options.weights_are == "frequency":
        raise InputError(f"A row that stands for several cases cannot be given one new response. {advice}")
    if model.response.other is not None and (model.response.weights != 1).any():
        advice = "Write the response as cbind(successes, failures)."
        raise InputError(f"Weighted yes-or-no outcomes cannot be drawn a row at a time. {advice}")
    response_columns(model, model.response.values)


def _obstacle(lesson: Plant, datasets: DatasetsSpec, model: Model, spec: Spec) -> str | None:
    stage = "influence" if lesson in ("outlier", "influential") else "assumptions"
    if stage not in spec.stages:
        return f"the analysis has no {stage} stage to find it. Add it to stages"
    # Each plant is sized by the leverages of independent cases, as the formulas for deleting one are.
    if isinstance(model.kind.deletion, Omitted):
        return "this kind of model takes no planted faults. Remove plant"
    if model.family.is_ordinal:
        return "nothing can be planted in an ordinal model. Remove it from plant"
    if model.formula.random:
        return "nothing can be planted in a mixed model. Remove it from plant"
    if model.parts:
        return f"nothing can be planted in a {model.family.title} model. Remove it from plant"
    if stage == "influence" and model.response.is_binary:
        return "a yes-or-no response cannot be moved far from its fitted value. Remove it from plant"
    # Errors can be scaled, or moved to another mean, only where any real response is possible at any mean.
    has_additive_errors = not isinstance(model.normal_errors, Omitted)
    if lesson == "unequal_variance" and not has_additive_errors:
        return f"in a {model.family.title} model the variance follows from the mean. Remove it from plant"
    if lesson == "curvature" and not bendable_terms(model):
        return "the model has no numeric predictor that it treats as a straight line. Remove it from plant"
    if lesson == "curvature" and datasets.method == "resample" and not has_additive_errors:
        return f"resampled {model.family.title} responses cannot be bent. Use method: simulate"
    return None


def recipe_checksum(recipe: Recipe) -> str:
    """A checksum of what the data are drawn from. It leaves out the questions, which may change afterwards."""
    settings = recipe.datasets.model_dump_json(exclude_defaults=True)
    settings += recipe.spec.model.model_dump_json(exclude_defaults=True, exclude={"errors", "coding"})
    return hashlib.sha256(settings.encode() + data_bytes(recipe.table, None)).hexdigest()
