"""A model that is not the user's, in results.json."""

from typing import Any

from reportgen.model.model import Model
from reportgen.stages.judgement.trial import Trial


def model_fields(model: Model, without_cases: tuple[int, ...]) -> dict[str, Any]:
    """All that a spec needs to fit it again."""
    return {
        "formula": str(model.formula),
        "family": model.family.name,
        "link": model.family.link_name,
        "zeros": model.options.zeros,
        "estimator": model.options.estimator,
        "errors": model.options.errors,
        "cluster": model.options.cluster,
        "weights_are": model.options.weights_are,
        "without_cases": list(without_cases),
    }


def tried_model(trial: Trial) -> dict[str, Any]:
    return model_fields(trial.after.model, trial.set_aside) | {"failed_checks": [check.name for check in trial.failed]}
