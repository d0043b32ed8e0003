"""How the same terms fit under each link of the family."""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.errors import InputError
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.families import Family, Support

# Twice AIC's charge for a parameter. A smaller fall in scaled deviance is no reason to give up a readable link.
CLEARLY_BETTER = 4.0


@dataclass(frozen=True)
class LinkFit:
    """The fit under one link. `gain` is the fall in scaled deviance from the model's own link."""

    link: str
    deviance: float
    gain: float
    remedy: Remedy | None

    @property
    def is_clearly_better(self) -> bool:
        return self.gain >= CLEARLY_BETTER


def link_remedies(model: Model) -> Iterator[Remedy]:
    """The family's other links. An offset is on its link's scale, so it keeps it; a log link can pass probability 1."""
    family = model.family
    is_fixed = model.formula.offsets or model.kind.why_no_other_family is not None
    for link in () if is_fixed else family.distribution.links:
        if link != family.link_name and (link, family.support) != ("log", Support.PROPORTION):
            yield Remedy(RemedyKind.LINK, family=Family(family.name, link))


def usual_link_remedies(model: Model) -> Iterator[Remedy]:
    """The links whose coefficients read as ratios, which are the only ones that are advised."""
    return (remedy for remedy in link_remedies(model) if remedy.family and remedy.family.link_name in ("logit", "log"))


def compare_links(model: Model) -> tuple[LinkFit, ...] | Omitted:
    """The same terms under each link, the model's own first."""
    fit = model.fit
    if model.formula.offsets:
        return Omitted("the offset is on the scale of the present link")
    if model.kind.why_no_other_family is not None:
        return model.kind.why_no_other_family
    dispersion = fit.dispersion
    if model.has_counts and fit.df_residual and not model.family.has_own_spread:
        dispersion = max(fit.pearson_dispersion, 1.0)
    found = [LinkFit(fit.family.link_name, _shown_deviance(model), 0.0, None)]
    for remedy in link_remedies(model):
        try:
            other = remedy.applied_to(model)
        except InputError:
            continue
        if other.is_regular:
            gain = (fit.common_deviance - other.fit.common_deviance) / dispersion
            found.append(LinkFit(other.family.link_name, _shown_deviance(other), gain, remedy))
    if len(found) == 1:
        return Omitted("no other link gives a valid fit")
    if all(abs(each.gain) < 1e-6 for each in found):
        return Omitted("every link gives this model the same fit")
    return tuple(found)


def _shown_deviance(model: Model) -> float:
    """−2 log L where each link has a θ of its own, since their deviances could not be compared."""
    return -2 * model.log_likelihood if model.family.has_theta or model.formula.random else model.fit.deviance
