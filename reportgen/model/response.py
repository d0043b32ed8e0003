"""Reads a model's response from its cases."""

from dataclasses import replace

import numpy as np

from reportgen.formula.syntax import Node
from reportgen.kinds.catalogue import kind_for
from reportgen.kinds.response import Response
from reportgen.model.frame import Frame
from reportgen.spec.analysis import ModelSpec


def read_response(node: Node, frame: Frame, options: ModelSpec) -> Response:
    """The response of any cases. Those that are only to be predicted may all have the same outcome."""
    weights = np.ones(len(frame)) if frame.weights is None else frame.weights
    # A survey's weights are no part of the response: they cannot be the trials of a proportion.
    sampling = weights if options.weights_are == "sampling" else 1.0
    response = kind_for(options).read_response(node, frame.evaluator(), weights / sampling, options)
    return replace(response, weights=response.weights * sampling, weights_are=options.weights_are)


def build_response(node: Node, frame: Frame, options: ModelSpec) -> Response:
    """The response of cases that are to be fitted, which must show both outcomes if it is yes-or-no."""
    response = read_response(node, frame, options)
    kind_for(options).check_fittable(node, response)
    return response
