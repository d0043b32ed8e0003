"""Every kind of model that reportgen fits."""

from reportgen.kinds.firth.kind import FirthKind
from reportgen.kinds.glm.kind import GlmKind
from reportgen.kinds.kind import ModelKind
from reportgen.kinds.linear.kind import LinearKind
from reportgen.kinds.mixed.kind import MixedKind
from reportgen.kinds.negative_binomial.kind import NegativeBinomialKind
from reportgen.kinds.ordinal.kind import OrdinalKind
from reportgen.kinds.two_part.kind import TwoPartKind
from reportgen.spec.analysis import ModelSpec

KINDS: tuple[ModelKind, ...] = (
    TwoPartKind(),
    NegativeBinomialKind(),
    FirthKind(),
    OrdinalKind(),
    LinearKind(),
    GlmKind(),
    MixedKind(),
)


def kind_for(options: ModelSpec, has_random_terms: bool = False) -> ModelKind:
    """The first kind that accepts the spec's model."""
    return next(kind for kind in KINDS if kind.has_random_effects == has_random_terms and kind.accepts(options))
