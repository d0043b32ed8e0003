"""The questions that every kind of model answers, and the capabilities that a kind may opt into."""

from abc import ABC, abstractmethod
from enum import Enum, auto
from typing import ClassVar, Literal

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import Node
from reportgen.formula.terms import Formula
from reportgen.kinds.deletion import CaseDeletion, MaskingSearch
from reportgen.kinds.inference import Decomposition, NormalErrors, Profiler
from reportgen.kinds.response import Response, one_outcome
from reportgen.kinds.selection import LassoMethod, SubsetSearch
from reportgen.omitted import Omitted
from reportgen.spec.analysis import ModelSpec
from reportgen.stats.box_cox import PowerProfile
from reportgen.stats.covariance import Covariance
from reportgen.stats.families import Family
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE
from reportgen.stats.sampling import draw_response
from reportgen.stats.separation import Separation, find_separation
from reportgen.stats.structural_break import StructuralBreak

PartName = Literal["hurdle_count", "hurdle_zero", "inflated_count", "inflated_zero"]


class Assumption(Enum):
    """What a model takes for granted. A check runs only where the assumption that it tests is made."""

    LINEAR_PREDICTOR = auto()  # The terms, as they are written, give the mean on the link's scale.
    LINK = auto()
    NORMAL_ERRORS = auto()
    CONSTANT_DISPERSION = auto()
    FIXED_DISPERSION = auto()  # The mean fixes the variance.
    COUNT_DISTRIBUTION = auto()
    COUNT_SHAPE = auto()  # The counts follow a distribution whose spread or zeros were fitted too.
    PROPORTIONAL_ODDS = auto()  # A term has the same coefficients at every split of the grades.
    INDEPENDENCE = auto()
    NO_OUTLIERS = auto()
    RANDOM_EFFECTS = auto()  # Groups differ only by the random terms, which are normal and unrelated to the others.


class ModelKind(ABC):
    """One way of fitting a model. It holds no state, and its prose is in templates/kinds/<name>/.

    A capability is Omitted unless the kind provides it, so nothing unsuitable runs by default.
    """

    name: ClassVar[str]
    has_random_effects: ClassVar[bool] = False
    # Set where the kind only reads one part of a larger model.
    part: PartName | None = None

    @abstractmethod
    def accepts(self, options: ModelSpec) -> bool:
        """Whether the spec asks for a model of this kind."""

    @abstractmethod
    def read_response(self, node: Node, evaluator: Evaluator, weights: Vector, options: ModelSpec) -> Response:
        """The response, with an InputError that names any case outside its range."""

    @abstractmethod
    def fit(self, problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit:
        """Estimates every parameter afresh, or raises NoValidFit. `start` is the linear predictor of a nearby fit."""

    @abstractmethod
    def assumptions(self, family: Family, response: Response) -> frozenset[Assumption]:
        """What can be checked of this model."""

    @abstractmethod
    def r_call(self, arguments: str, family: Family) -> str:
        """The R code that fits the model. `arguments` holds the formula, the data and any weights."""

    def check_fittable(self, node: Node, response: Response) -> None:
        """Raises InputError if these cases cannot be fitted, although they could be predicted."""
        if response.other is not None and np.ptp(response.values) == 0:
            raise one_outcome(node, response.event if response.values[0] else response.other)

    def separation(self, fit: Fit) -> Separation | None:
        """The estimates that are infinite, if any are."""
        return find_separation(fit)

    def parts(self, fit: Fit) -> tuple[tuple["ModelKind", Fit], ...]:
        """The parts whose effects are read apart, in a model that has several sets of coefficients."""
        return ()

    def with_groups(self, problem: Problem, formula: Formula, evaluator: Evaluator, options: ModelSpec) -> Problem:
        """The problem with the formula's random terms, for a kind that has them. Refuses a formula that cannot do."""
        return problem

    def predict(self, fit: Fit, x: Matrix, offset: Vector) -> Vector:
        """The mean response at these rows of the design."""
        return fit.family.link.inverse(x[:, fit.kept] @ fit.estimates + offset)

    def simulate(self, fit: Fit, rng: np.random.Generator) -> Vector:
        """A new response for each case, drawn from the fitted model."""
        return draw_response(rng, fit, fit.mu, np.ones(fit.n))

    def log_likelihood(self, fit: Fit) -> float:
        """The log-likelihood with all its constants, so that families can be compared. NaN where there is none."""
        return fit.log_likelihood

    def parameter_count(self, fit: Fit) -> int:
        """The coefficients, and every other parameter that was estimated."""
        return fit.rank + fit.family.estimates_dispersion

    # Capabilities of the fit stage.

    # Whether each coefficient is tested by its change in deviance, with a profile interval, in refits too.
    distrusts_wald: ClassVar[bool] = False

    def covariance(self, fit: Fit) -> Covariance:
        """The covariance of the coefficients if the model is right."""
        return Covariance(fit.covariance, fit.df_tests)

    def decomposition(self, fit: Fit, is_regular: bool) -> Decomposition | Omitted:
        """Tests from the change in deviance. Without it every test is Wald's."""
        return Omitted("this kind of model has no deviance to share among its terms")

    def profiler(self) -> Profiler | Omitted:
        """Profile-likelihood intervals. Without them every interval is Wald's."""
        return Omitted("this kind of model does not profile its likelihood")

    def mean_change(
        self, fit: Fit, rows: Matrix, offsets: Vector, critical: float
    ) -> tuple[float, float, float] | None:
        """The change in the mean from one row of the kept columns to another, with its limits.

        None where the delta method on the linear predictor serves.
        """
        return None

    def normal_errors(self, fit: Fit) -> NormalErrors | Omitted:
        """Exact tests, prediction intervals, and estimates on the scale of an untransformed response."""
        return Omitted("the model does not have normal errors about its mean")

    # A batch tests its new rows with this. Without it, it compares their own fit with that of the earlier rows.
    structural_break: type[StructuralBreak] | Omitted = Omitted("this kind of model has no score test of new rows")

    # Capabilities of the checks and remedies.

    power_profile: type[PowerProfile] | Omitted = Omitted("this kind of model takes no power of its response")

    # Why `model.errors`, or another link or quasi form, cannot be had. None where it can.
    why_no_robust_errors: Omitted | None = None
    why_no_other_family: Omitted | None = None

    # Capabilities of the influence stage.

    deletion: CaseDeletion | Omitted = Omitted("this kind of model has no formula for what deleting a case would do")
    masking_search: MaskingSearch | Omitted = Omitted("it is made for linear models only")

    # Capabilities of the selection stage.
    subset_search: ClassVar[SubsetSearch | Omitted] = Omitted("subsets of this kind of model cannot yet be searched")
    lasso: ClassVar[LassoMethod | Omitted] = Omitted("it is not available for this kind of model")
