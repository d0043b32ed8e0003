"""The plot of an ordinal model's probability of each grade."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.render.drawing import Axis, Figure, Panel
from reportgen.render.drawing.stacks import Stack
from reportgen.render.names import variable_title
from reportgen.stages.fit.grade_effects import GradeProfile

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

PANEL_HEIGHT = 175


def grades(analysis: "Analysis") -> Figure | None:
    effects = analysis.fit.grade_effects if analysis.fit else None
    if effects is None or not effects.profiles:
        return None
    panels = [_panel(analysis, profile, effects.band_names) for profile in effects.profiles]
    columns = len(panels) if len(panels) <= 4 else 3
    titled = [replace(panel, y="") if position % columns else panel for position, panel in enumerate(panels)]
    return Figure(titled, columns=columns, height=PANEL_HEIGHT, share_y=True)


def _panel(analysis: "Analysis", profile: GradeProfile, names: tuple[str, ...]) -> Panel:
    predictor, title = profile.predictor, variable_title(analysis, profile.predictor.name)
    if not predictor.has_levels:
        axis = Axis(title, dates=predictor.typical.text is not None)
        return Panel([Stack(profile.x, profile.along, names)], x=axis, y="Probability")
    stack = Stack(np.arange(len(profile.settings)), profile.at_settings, names, as_bars=True)
    return Panel([stack], x=Axis(title, categories=[each.spelled for each in profile.settings]), y="Probability")
