"""suggested.yaml: the user's spec with the remedies that were tried, ready to run from the report's folder."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from reportgen.model.model import Model
from reportgen.spec.analysis import Spec
from reportgen.spec.export import spec_document
from reportgen.spec.passwords import masked_url
from reportgen.spec.profiles import profile_names
from reportgen.stages.checks.clustering import CLUSTERING
from reportgen.stages.checks.weights import WEIGHTS
from reportgen.stages.remedy import RemedyKind
from reportgen.stats.families import family_named

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

HEADER = "# The model that the report suggests, with no outlier removed. Run it with: reportgen run suggested.yaml\n"
# The key under which a document carries the comments that follow the header.
COMMENTS = "#"
REASONS = {
    RemedyKind.TERMS: "The groups are a factor, as they are few enough for each to have a mean of its own.",
    RemedyKind.CLUSTER: "Clustered errors keep the estimates, and hold however a group's rows are related.",
    RemedyKind.RANDOM: "The groups are a random effect, which needs fewer of them than clustered errors do.",
    RemedyKind.WEIGHTS: "The weights are taken to be a survey's. If they are not, change weights_are.",
}
PATH_KEYS = (("data", "path"), ("selection", "validation"), ("report", "logo"), ("report", "css"))
DATABASE_FILE = re.compile(r"((?:sqlite|duckdb):///)(?!:memory:|md:|motherduck:)([^?]+)(.*)")


def suggested_spec(analysis: "Analysis", folder: Path) -> str | None:
    document = suggested_document(analysis)
    return None if document is None else suggested_text(document, analysis.spec, folder)


def suggested_document(analysis: "Analysis") -> dict[str, Any] | None:
    """The suggested spec's keys, with its paths as the user's spec has them."""
    spec, model = analysis.spec, analysis.suggested_model
    if model is None or not analysis.writes_suggestion:
        return None
    document = {"version": spec.version} | spec_document(spec)
    document["model"] = _model_keys(spec, model)
    _drop_what_names_the_old_model(document, analysis.model, model)
    suggestion = analysis.judgement.suggestion if analysis.judgement else None
    reasons = zip(suggestion.faults, suggestion.remedies, strict=True) if suggestion else ()
    comments = [REASONS[remedy.kind] for check, remedy in reasons if check in (CLUSTERING, WEIGHTS)]
    return document | {COMMENTS: [*dict.fromkeys(comments), *_drop_incomplete_predictions(document, model)]}


def suggested_text(document: dict[str, Any], spec: Spec, folder: Path) -> str:
    """The file's text, once the document's paths have been pointed from the folder that it is bound for."""
    _point_paths_from(folder, document, spec)
    comments = "".join(f"# {line}\n" for line in document.get(COMMENTS, ()))
    keys = {key: value for key, value in document.items() if key != COMMENTS}
    return HEADER + comments + yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, width=1000)


def _model_keys(spec: Spec, model: Model) -> str | dict[str, Any]:
    link = model.family.link_name
    changes = {
        "formula": str(model.formula),
        "link": None if link == family_named(model.family.name).link_name else link,
    }
    keys = model.options.model_copy(update=changes).model_dump(mode="json", exclude_defaults=True)
    return keys if len(keys) > 1 else str(model.formula)


def _drop_what_names_the_old_model(document: dict[str, Any], old: Model, new: Model) -> None:
    """Removes the settings that name the old model's coefficients.

    A hypothesis or a comparison is about coefficients, whose meaning a new formula or link changes.
    """
    if (old.formula, old.family.link_name) == (new.formula, new.family.link_name):
        return
    for key in ("compare", "hypotheses"):
        document.get("fit", {}).pop(key, None)
    gone = set(old.formula.predictor_columns) - set(new.formula.predictor_columns)
    if gone and (points := document.get("fit", {}).get("predict")):
        document["fit"]["predict"] = [{key: each[key] for key in each if key not in gone} for each in points]
    if not set(old.formula.terms) <= set(new.formula.terms):
        document.get("selection", {}).pop("keep", None)
    for section in ("fit", "selection"):
        if document.get(section) == {}:
            del document[section]


def _drop_incomplete_predictions(document: dict[str, Any], model: Model) -> list[str]:
    """Removes the predictions that lack a column which the new formula brings in, and says so."""
    asked = document.get("fit", {}).get("predict", [])
    complete = [entry for entry in asked if entry.keys() >= set(model.formula.predictor_columns)]
    if len(complete) == len(asked):
        return []
    document["fit"]["predict"] = complete
    return ["Predictions that lack a value of a new predictor are left out."]


def _point_paths_from(folder: Path, document: dict[str, Any], spec: Spec) -> None:
    def moved(path: str) -> str:
        target = spec.origin.resolve(path).resolve()
        if Path(path).expanduser().is_absolute() or target.drive != folder.resolve().drive:
            return target.as_posix()
        return Path(os.path.relpath(target, folder.resolve())).as_posix()

    if isinstance(document["data"], str):
        document["data"] = moved(document["data"])
    own_template = (("report", "template"),) if Path(spec.report.template).suffix else ()
    own_profile = () if spec.thresholds.profile in profile_names() else (("thresholds", "profile"),)
    for section, key in PATH_KEYS + own_template + own_profile:
        if isinstance(keys := document.get(section), dict) and key in keys:
            keys[key] = moved(keys[key])
    if (url := spec.data.url) and "${" not in url and (file := DATABASE_FILE.fullmatch(masked_url(url))):
        document["data"]["url"] = file[1] + moved(file[2]) + file[3]
