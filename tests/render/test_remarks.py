"""Every remark that Python can name has a macro to word it."""

from typing import get_args

import pytest
from jinja2 import Environment, nodes

from reportgen.findings import selection as selection_findings
from reportgen.findings.collinearity import OverlapRemark
from reportgen.resources import TEMPLATES
from reportgen.sections import (
    collinearity,
    eda,
    eda_distances,
    eda_groups,
    eda_relations,
    methods,
    selection_steps,
    selection_subsets,
    selection_validation,
)
from reportgen.sections.fit import anova, effects, focus, learned, means, paper, paper_table, performance, questions
from reportgen.stages.fit import comparisons

WORDED_BY = {
    "sections/_fit_anova_words.html": (anova.WholeRemark, anova.OrderRemark, anova.TermNote),
    "sections/_fit_effects_words.html": (effects.Preamble, effects.EffectRemark, effects.Closing, effects.CurveRemark),
    "sections/_fit_means_words.html": (means.MeansRemark, means.MeansNote, means.PairsNote),
    "sections/_fit_performance_words.html": (performance.PerformanceRemark, performance.PerformanceNote),
    "sections/_fit_questions_words.html": (questions.LineRemark, questions.ComparisonRemark, comparisons.Obstacle),
    "sections/_focus_words.html": (focus.FocusNote,),
    "sections/_learned_words.html": (learned.Tail, learned.PointRemark, learned.Obstacle, learned.LearnedRemark),
    "sections/_paper_table.html": (paper_table.PaperNote,),
    "sections/_paper_words.html": (paper.MethodsSentence, paper.ResultsSentence),
    "findings/_collinearity.txt": (OverlapRemark,),
    "findings/_selection_recommended.txt": (selection_findings.Recommendation, selection_findings.RecommendationRemark),
    "findings/_selection_validation.txt": (selection_findings.ValidationRemark,),
    "sections/_collinearity_words.html": (collinearity.CollinearityRemark,),
    "sections/_eda_words.html": (eda.OverviewRemark,),
    "sections/_eda_distances_words.html": (eda_distances.DistancesRemark,),
    "sections/_eda_groups_words.html": (eda_groups.DesignRemark, eda_groups.InteractionCaption),
    "sections/_eda_relations_words.html": (
        eda_relations.HistogramsCaption,
        eda_relations.MatrixCaption,
        eda_relations.GridCaption,
    ),
    "sections/_methods_words.html": (methods.Method,),
    "sections/_selection_steps_words.html": (selection_steps.StepsRemark,),
    "sections/_selection_subsets_words.html": (
        selection_subsets.SearchRemark,
        selection_subsets.SubsetsNote,
        selection_subsets.SubsetsCaption,
    ),
    "sections/_selection_validation_words.html": (
        selection_validation.FoldsRemark,
        selection_validation.ValidationNote,
        selection_validation.LassoRemark,
    ),
}


@pytest.mark.parametrize("template", WORDED_BY)
def test_each_remark_has_a_macro(template):
    parsed = Environment().parse((TEMPLATES / template).read_text(encoding="utf-8"))
    remarks = {remark for names in WORDED_BY[template] for remark in get_args(names)}
    assert remarks
    assert remarks <= {macro.name for macro in parsed.find_all(nodes.Macro)}
