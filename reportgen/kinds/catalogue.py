"""Every kind of model that reportgen fits."""

from reportgen.kinds.glm.kind import GlmKind
from reportgen.kinds.kind import ModelKind
from reportgen.kinds.linear.kind import LinearKind
from reportgen.spec.analysis import ModelSpec

KINDS: tuple[ModelKind, ...] = (LinearKind(), GlmKind())


def kind_for(options: ModelSpec) -> ModelKind:
    """The first kind that accepts the spec's model."""
    return next(kind for kind in KINDS if kind.accepts(options))
