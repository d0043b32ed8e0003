"""What it takes to recognize a key that reportgen 0.1.0 wrote. Nothing here may follow later changes to the spec."""

import hashlib
import json
from typing import Any

from pydantic import TypeAdapter

from reportgen.spec.analysis import Spec

# Every key of the spec in that release, in its order and with its default.
_FIRST_SPEC = """
{"version": 1, "title": null, "data": {"url": null, "query": null, "sheet": null, "columns": null, "label": null,
"order": null, "factors": {}, "missing": [], "exclude": [], "variables": {}, "encoding": null, "separator": null,
"decimal": null, "header_row": null, "date_format": null}, "model": {"formula": "", "family": "gaussian", "link":
null, "weights": null, "event": null, "errors": null, "coding": "treatment"}, "study": "observational", "alpha": 0.05,
"thresholds": {"version": 1, "profile": "default", "outlier_rule": "bonferroni", "outlier_cutoff": 2.0,
"leverage_multiple": 2.0, "very_high_leverage_multiple": 3.0, "leverage_cutoff": null, "influence_measure": "cooks_d",
"influence_cutoff": "usual", "deviance_change": 4.0, "mahalanobis_level": 0.975, "vif_note": 5.0, "vif_warning":
10.0}, "stages": ["eda", "fit", "assumptions", "influence", "selection", "transformation"], "fit": {"compare": [],
"hypotheses": [], "predict": []}, "influence": {"refit": []}, "selection": {"criterion": "bic", "keep": [],
"f_to_enter": null, "f_to_remove": null, "folds": 10, "validation": null, "holdout": null}, "by": null, "report":
{"template": "full", "paper": "A4", "author": null, "logo": null, "css": null, "words": {"standardized":
"standardized", "studentized": "studentized"}}}
"""
_FIRST_CODES = """
assumption.autocorrelated assumption.excess_zeros assumption.explained_by_cases assumption.heteroscedastic
assumption.lack_of_fit assumption.left_out_column assumption.link assumption.non_normal assumption.nonadditive
assumption.nonlinear assumption.offset assumption.overdispersed assumption.underdispersed case.high_leverage
case.influential case.jointly_influential case.masked_group case.outlier case.poorly_fitted case.revealed
case.unassessable collinearity.high data.few_cases data.read_as data.rows_dropped fit.aliased fit.boundary
fit.centring fit.exact fit.marginality fit.no_intercept fit.not_converged fit.residual_df fit.separation
predict.extrapolation selection.recommended selection.validation sensitivity.conclusion_changes transform.predictor
transform.response
"""
FIRST_CODES = tuple(_FIRST_CODES.split())


def first_checksum(version: str, spec: Spec, data: bytes) -> str:
    """The checksum that the release gave the key of this spec and data: of its version and its whole spec, too."""
    first: dict[str, Any] = json.loads(_FIRST_SPEC)
    chosen = spec.model_dump(mode="json", exclude_defaults=True, exclude={"data": {"path"}})
    # A profile fills in every cut-off, those added since included.
    chosen["thresholds"] = {name: value for name, value in chosen["thresholds"].items() if name in first["thresholds"]}
    variables = spec.data.variables.items()
    chosen["data"]["variables"] = {name: {"label": each.label, "unit": each.unit} for name, each in variables}
    settings = TypeAdapter(dict[str, Any]).dump_json(_overlaid(first, chosen)).decode()
    return hashlib.sha256(f"{version}\n{settings}\n".encode() + data).hexdigest()


def _overlaid(defaults: Any, chosen: Any) -> Any:
    if not (isinstance(defaults, dict) and isinstance(chosen, dict)):
        return chosen
    return defaults | {name: _overlaid(defaults.get(name), value) for name, value in chosen.items()}
