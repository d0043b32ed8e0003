"""All that can be known to be wrong with a spec and its data before the model is fitted."""

from dataclasses import dataclass

from reportgen.data.table import Table
from reportgen.formula.design import Design, build_design
from reportgen.formula.expand import parse_formula
from reportgen.model.build import build_model, prepare
from reportgen.model.frame import Frame
from reportgen.model.loading import free_columns
from reportgen.model.model import posed_problem
from reportgen.render.branding import logo_address, user_css
from reportgen.render.environment import blaming_user_templates, environment_for, user_template
from reportgen.spec.analysis import Spec
from reportgen.stages.fit.hypothesis_parser import parse_hypothesis
from reportgen.stages.fit.new_cases import read_new_case
from reportgen.stages.selection.stage import check_selection_spec


@dataclass(frozen=True)
class Checked:
    frame: Frame
    design: Design


def check_model(spec: Spec, table: Table) -> Checked:
    formula, frame = prepare(spec, table)
    with spec.origin.blame("model", "formula"):
        design = build_design(formula, frame.columns, frame.cases, spec.model.coding)
        posed_problem(design, frame, spec.model)
    if len(design.names) >= len(frame):
        build_model(spec, table)  # Whether so few cases will do depends on the design's rank.
    if "fit" in spec.stages:
        _check_questions(spec, frame, design)
    if "selection" in spec.stages:
        check_selection_spec(formula, spec)
    return Checked(frame, design)


def _check_questions(spec: Spec, frame: Frame, design: Design) -> None:
    for position, text in enumerate(spec.fit.compare):
        with spec.origin.blame("fit", "compare", position):
            for name in parse_formula(text, free_columns(spec, frame.table)).columns:
                frame.table.column(name)
    for position, text in enumerate(spec.fit.hypotheses):
        with spec.origin.blame("fit", "hypotheses", position):
            parse_hypothesis(text, design.columns)
    for position, typed in enumerate(spec.fit.predict):
        with spec.origin.blame("fit", "predict", position):
            read_new_case(design, frame, spec, typed, position + 1)


def check_presentation(spec: Spec) -> None:
    logo_address(spec)
    user_css(spec)
    if template := user_template(spec):
        with blaming_user_templates():
            environment_for(spec).get_template(template.name)
