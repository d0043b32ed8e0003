"""A kind of model that answers only the required questions, and opts into no capability."""

from reportgen.kinds import catalogue
from reportgen.kinds.glm.kind import GlmKind
from reportgen.kinds.kind import ModelKind


class BareKind(ModelKind):
    name = "glm"
    accepts = GlmKind.accepts
    read_response = GlmKind.read_response
    fit = GlmKind.fit
    r_call = GlmKind.r_call

    def assumptions(self, family, response):
        return frozenset()


def use_bare_kind(monkeypatch):
    """Every GLM is then fitted as the bare kind."""
    monkeypatch.setattr(catalogue, "KINDS", (BareKind(), *catalogue.KINDS))
