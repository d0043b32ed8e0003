"""What a report says of the coefficients. Nothing here is computed until a page asks for it."""

from dataclasses import dataclass
from functools import cached_property

from reportgen.data.table import Factor
from reportgen.formula.design import DesignColumn
from reportgen.formula.marginality import rests_on
from reportgen.formula.syntax import column_names
from reportgen.formula.terms import Term
from reportgen.stages.fit.anova import rows_without
from reportgen.stages.fit.effects import Contrast, Effect, find_effects
from reportgen.stages.fit.group_lines import GroupLines, find_group_lines
from reportgen.stages.fit.inference import Inference
from reportgen.stages.fit.predictors import Grid, Setting
from reportgen.stages.fit.scale import EffectScale, effect_scale

# Choices, to bound the length of the section.
MOST_WORDED = 10
MOST_TABLED = 24


@dataclass(frozen=True)
class NamedContrast:
    name: str
    contrast: Contrast


@dataclass(frozen=True)
class CodedLevel:
    """The coefficient `name`, of one `level` of a factor. Unless it `is_contrast`, every level has one."""

    name: str
    variable: str
    level: str
    levels: tuple[str, ...]
    is_contrast: bool


@dataclass(frozen=True)
class Modifier:
    """An interaction's coefficient as a change in the coefficient `of`: at a `level` of `by`, or per unit of it."""

    term: str
    estimate: float
    of: str
    by: str
    level: str | None
    reference: str | None


@dataclass(frozen=True, eq=False)
class Interpretation:
    """The model's effects, predictor by predictor, and what a reader needs in order to read its coefficients."""

    inference: Inference
    alpha: float

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.inference.model)

    @cached_property
    def scale(self) -> EffectScale:
        return effect_scale(self.inference.model)

    @cached_property
    def effects(self) -> tuple[Effect, ...]:
        return find_effects(self.inference, self.grid, self.scale, self.alpha)

    @cached_property
    def clearest_first(self) -> list[Effect]:
        def evidence(effect: Effect) -> tuple[float, float]:
            return (1.0 if effect.test.p_value is None else effect.test.p_value, -(effect.test.change or 0.0))

        return sorted(self.effects, key=evidence)

    @cached_property
    def worded(self) -> list[Effect]:
        """The clearest few, in the formula's order."""
        if len(self.effects) <= MOST_WORDED:
            return list(self.effects)
        return [effect for effect in self.effects if effect in self.clearest_first[:MOST_WORDED]]

    def interact(self, column: str, other: str) -> bool:
        """Whether the first column's effect clearly depends on something, and the terms that hold both are needed."""
        if not any(effect.column == column and effect.is_moderated for effect in self.effects):
            return False
        terms = [term for term in self.inference.model.formula.terms if {column, other} <= set(term.columns)]
        return bool(terms) and self.inference.test(rows_without(self.inference, terms)).rejects(self.alpha)

    @cached_property
    def group_lines(self) -> tuple[GroupLines, ...]:
        return find_group_lines(self.inference, self.grid, self.alpha) if self.inference.has_estimates else ()

    @cached_property
    def lower_terms(self) -> tuple[Term, ...]:
        """The terms that an interaction or a power rests on, whose coefficients cannot be read alone."""
        terms = self.inference.model.formula.terms
        return tuple(term for term in terms if any(rests_on(other, term) for other in terms))

    @property
    def has_curves(self) -> bool:
        return any(effect.is_curved and not effect.turns for effect in self.worded)

    @cached_property
    def tabled_contrasts(self) -> list[NamedContrast]:
        """The contrasts of the effects that have too many for a sentence, an equal share each."""
        crowded = [effect for effect in self.worded if effect.needs_table]
        share = MOST_TABLED // max(len(crowded), 1)
        return [NamedContrast(effect.name, contrast) for effect in crowded for contrast in effect.contrasts[:share]]

    @property
    def omits_contrasts(self) -> bool:
        crowded = [effect for effect in self.worded if effect.needs_table]
        known = sum(len(effect.contrasts) for effect in crowded)
        return known > len(self.tabled_contrasts) or any(effect.is_cut_short for effect in crowded)

    @property
    def exposures(self) -> tuple[str, ...]:
        return column_names(*self.inference.model.formula.offsets)

    @property
    def typical(self) -> list[Setting]:
        return [predictor.typical for predictor in self.grid.predictors.values()]

    @cached_property
    def coded_level(self) -> CodedLevel | None:
        """The first coefficient of a factor, to show how they are coded."""
        design = self.inference.model.design
        for column in design.columns:
            if len(column.parts) == 1 and isinstance(factor := design.values[column.parts[0].variable], Factor):
                part, levels = column.parts[0], factor.levels
                return CodedLevel(column.name, str(part.variable), levels[part.index or 0], levels, part.contrast)
        return None

    @cached_property
    def modifiers(self) -> tuple[Modifier, ...]:
        model, fit = self.inference.model, self.inference.fit
        if self.inference.aliased.size or model.separation:
            return ()
        pairs = zip(model.design.columns, fit.estimates.tolist(), strict=True)
        return tuple(filter(None, (self._modifier(column, estimate) for column, estimate in pairs)))

    def _modifier(self, column: DesignColumn, estimate: float) -> Modifier | None:
        design, terms = self.inference.model.design, self.inference.model.formula.terms
        if column.term is None or len(column.parts) != 2 or any(other.contains(column.term) for other in terms):
            return None
        if column.term in design.spline_terms:
            return None
        first, second = sorted(column.parts, key=lambda part: part.index is not None)
        of, by = DesignColumn(None, (first,)).name, design.values[second.variable]
        if of not in design.names:
            return None
        if second.index is None:
            return Modifier(column.name, estimate, of, str(second.variable), None, None)
        if not (isinstance(by, Factor) and second.contrast and design.coding == "treatment"):
            return None
        return Modifier(column.name, estimate, of, str(second.variable), by.levels[second.index], by.levels[0])

    @cached_property
    def numeric_variables(self) -> tuple[str, ...]:
        values = self.inference.model.design.values
        return tuple(str(variable) for variable, value in values.items() if not isinstance(value, Factor))

    @cached_property
    def never_zero(self) -> tuple[str, ...]:
        """The numeric variables whose range leaves out zero, where the intercept applies."""
        values = self.inference.model.design.values
        numeric = ((variable, value) for variable, value in values.items() if not isinstance(value, Factor))
        return tuple(str(variable) for variable, value in numeric if value.min() > 0 or value.max() < 0)

    @property
    def intercept_is_a_case(self) -> bool:
        """Whether the intercept is a fitted value. A basis, such as poly(), need never be zero in all its columns."""
        values = self.inference.model.design.values.values()
        is_basis = any(not isinstance(value, Factor) and value.ndim > 1 for value in values)
        return not is_basis and not self.inference.model.design.learned.polynomials
