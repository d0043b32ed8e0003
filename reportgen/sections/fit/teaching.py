"""What the teaching layout explains of the fit, and which R calls reproduce it."""

from dataclasses import dataclass
from typing import Literal

from reportgen.findings.remarks import applying
from reportgen.stages.fit.stage import FitResult

Lesson = Literal["term_tests", "newey_west", "clustered_errors", "design_based_errors", "robust_errors"]
RCall = Literal[
    "cr2_tests", "robust_tests", "usual_tests", "sequential", "type_two", "criteria", "mixed_fit", "means", "auc"
]


@dataclass(frozen=True)
class FitTeaching:
    """`lessons` follow those of the kind of model. `anova_test` and `type_two_test` are arguments for R."""

    lessons: tuple[Lesson, ...]
    calls: tuple[RCall, ...]
    anova_test: Literal["F", "Chisq"] | None
    type_two_test: Literal["F", "Wald"] | None


def fit_teaching(result: FitResult) -> FitTeaching:
    model, inference, covariance = result.model, result.inference, result.model.covariance
    lessons: dict[Lesson, object] = {
        "term_tests": True,
        "newey_west": covariance.errors == "HAC",
        "clustered_errors": model.options.cluster,
        "design_based_errors": model.is_sampled,
        "robust_errors": covariance.errors and covariance.errors.startswith("HC"),
    }
    calls: dict[RCall, object] = {
        "cr2_tests": covariance.errors == "CR2",
        "robust_tests": covariance.errors and covariance.errors != "CR2",
        "usual_tests": not covariance.errors,
        "sequential": inference.decomposition,
        # car::Anova refuses a model with aliased columns, and takes no degrees of freedom from a design.
        "type_two": model.formula.terms and not inference.aliased.size and not model.has_sampling_design,
        "criteria": model.family.has_likelihood,
        # emmeans takes no degrees of freedom from a design, and pROC takes neither weights nor groups.
        "means": not model.has_sampling_design and result.means,
        "auc": model.response.is_binary and model.frame.weights is None and not model.groups and result.performance,
    }
    teaching = applying(lessons), applying(calls) if model.is_regular else ()
    if result.random:
        return FitTeaching(teaching[0], ("mixed_fit",) if model.is_regular else (), None, None)
    if model.normal_errors:
        return FitTeaching(*teaching, None, None)
    scaled = model.family.estimates_dispersion
    return FitTeaching(
        *teaching, "F" if scaled else "Chisq", "Wald" if inference.tests_are_wald else "F" if scaled else None
    )
