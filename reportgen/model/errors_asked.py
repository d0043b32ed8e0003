"""The standard errors that a spec asks for: whether its keys agree, and the covariance that they give."""

from reportgen.errors import InputError, excerpt
from reportgen.model.frame import Frame
from reportgen.spec.analysis import ModelSpec
from reportgen.stats.clustered import cr1_covariance, cr2_covariance, design_based_covariance
from reportgen.stats.covariance import Covariance
from reportgen.stats.fitted import Fit
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.mixed.errors import as_least_squares
from reportgen.stats.mixed.fitted import MixedFit
from reportgen.stats.robust import robust_covariance
from reportgen.stats.serial import newey_west_covariance

CLUSTERED = ("CR1", "CR2")


def check_errors(options: ModelSpec, has_order: bool) -> None:
    """Refuses errors that the other keys contradict, or that lack what they need."""
    errors, is_sampled = options.errors, options.weights_are == "sampling"
    if is_sampled and errors != "design-based":
        raise InputError(f"Sampling weights give design-based errors, not {errors}. Remove model.errors.")
    if errors == "design-based" and not is_sampled:
        raise InputError("Design-based errors are for sampling weights. Set model.weights and weights_are: sampling.")
    if errors == "HAC" and not has_order:
        raise InputError("HAC errors need the order of collection. Name its column under data.order.")
    if errors in CLUSTERED and not options.cluster:
        raise InputError(f"{errors} errors need groups. Name their column under model.cluster.")
    if options.cluster and not is_sampled and errors not in CLUSTERED:
        raise InputError(
            f"{errors} errors would ignore the groups of {excerpt(options.cluster)}. Write CR2 or CR1, or remove "
            "model.cluster."
        )


def check_clusters(fit: Fit, frame: Frame) -> None:
    """Refuses clusters that cut across a mixed model's groups, since clusters must be independent."""
    if not isinstance(fit, MixedFit) or frame.groups is None:
        return
    for grouping in fit.random.groupings:
        if not GroupedRows(grouping.codes).lies_within(frame.groups):
            raise InputError(
                f"Groups of {excerpt(grouping.name)} reach across the clusters of model.cluster. Name a column whose "
                "clusters hold whole groups, or remove model.cluster."
            )


def asked_covariance(fit: Fit, frame: Frame, errors: str) -> Covariance:
    if errors == "design-based":
        return design_based_covariance(fit, frame.groups)
    if errors in CLUSTERED:
        assert frame.groups is not None
        if isinstance(fit, MixedFit):
            return cr2_covariance(*as_least_squares(fit, frame.groups))
        return (cr1_covariance if errors == "CR1" else cr2_covariance)(fit, frame.groups)
    if errors == "HAC":
        order = frame.order
        assert order is not None
        return Covariance(newey_west_covariance(fit, order), fit.df_tests, errors, True, allows_correlation=True)
    return Covariance(robust_covariance(fit, errors), fit.df_tests, errors, allows_unequal_variance=True)
