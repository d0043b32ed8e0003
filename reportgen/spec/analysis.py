"""The keys of analysis.yaml."""

from collections import Counter
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, PositiveFloat, PositiveInt, PrivateAttr, model_validator

from reportgen.errors import excerpt, suggestion
from reportgen.resources import finding_codes
from reportgen.spec.origin import Origin
from reportgen.spec.section import Section
from reportgen.spec.thresholds import Thresholds

Stage = Literal["eda", "fit", "assumptions", "influence", "selection", "transformation"]
FamilyName = Literal[
    "gaussian", "binomial", "poisson", "quasibinomial", "quasipoisson", "gamma", "negative_binomial", "ordinal"
]
LinkName = Literal["identity", "logit", "probit", "cloglog", "log", "inverse", "sqrt"]
Criterion = Literal["bic", "aic", "cp", "adj_r_squared", "press", "s_squared", "tukey", "r_squared"]
Estimator = Literal["firth"]
Coding = Literal["treatment", "sum"]
RobustErrors = Literal["HC0", "HC1", "HC2", "HC3", "HAC", "CR1", "CR2", "design-based"]
WeightsMeaning = Literal["sampling", "precision", "frequency"]

STAGES: tuple[Stage, ...] = get_args(Stage)
MOST_REQUESTS = 100
MOST_PREDICTIONS = 1000
LONGEST_REASON = 500


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"{excerpt(repeated[0])} is listed twice. Keep one.")
    return names


def _not_a_confidence(alpha: float) -> float:
    if 0.5 < alpha < 1:
        raise ValueError(f"alpha is the level of tests. For {100 * alpha:g}% confidence, write {1 - alpha:.6g}.")
    return alpha


def _known_codes(reasons: dict[str, str]) -> dict[str, str]:
    for code, reason in reasons.items():
        if code not in finding_codes():
            raise ValueError(f"There is no finding {excerpt(code)}. {suggestion(code, finding_codes(), 'codes')}")
        if not 0 < len(reason.strip()) <= LONGEST_REASON:
            raise ValueError(f"Give your reason for accepting {code}, in at most {LONGEST_REASON} characters.")
    return reasons


Names = Annotated[tuple[str, ...], AfterValidator(_distinct)]
CaseNumber = Annotated[int, Field(gt=0, le=2**53)]


class VariableSpec(Section):
    shorthand = "label"

    label: str | None = Field(default=None, description="The variable's name in sentences and on axes.")
    unit: str | None = Field(default=None, description="Its unit, such as gallons per person.")


class DataSpec(Section):
    shorthand = "path"

    path: str | None = Field(default=None, description="The data file, relative to the spec.")
    url: str | None = Field(
        default=None, repr=False, description="A database's URL. ${NAME} comes from the environment."
    )
    query: str | None = Field(default=None, description="The SELECT statement to run, read-only, on the database.")
    sheet: str | None = Field(
        default=None, description="A workbook's sheet. Default: the one with the model's columns."
    )
    columns: Names | None = Field(default=None, description="The column names, for a file with no header.")
    label: str | None = Field(default=None, description="The column that names the cases.")
    order: str | None = Field(default=None, description="The column that gives the order of collection.")
    factors: dict[str, Names] = Field(
        default_factory=dict, description="Columns of categories, and their levels. The first is the reference."
    )
    missing: tuple[str, ...] = Field(default=(), description="Codes that mean no value, such as -99.")
    where: str | None = Field(default=None, description="The condition that a case must meet, such as age >= 18.")
    exclude: tuple[CaseNumber | str, ...] = Field(default=(), description="Cases to leave out, by number or by label.")
    variables: dict[str, VariableSpec] = Field(default_factory=dict, description="Labels and units, by column.")
    encoding: str | None = Field(default=None, description="A text file's encoding, such as cp1252. Default: detected.")
    separator: str | None = Field(default=None, description="One character, or comma, semicolon, tab, pipe or space.")
    decimal: Literal[".", ","] | None = Field(default=None, description="The decimal mark. Default: detected.")
    header_row: Annotated[PositiveInt, Field(le=100_000)] | None = Field(
        default=None, description="The line or sheet row that has the column names, from 1."
    )
    date_format: str | None = Field(default=None, description="How dates are written: dd/mm/yyyy, or %d/%m/%Y.")


class ModelSpec(Section):
    shorthand = "formula"

    formula: str = Field(description="The model in R's syntax, such as y ~ x + log(z).")
    family: FamilyName = Field(default="gaussian", description="The distribution of the response.")
    link: LinkName | None = Field(default=None, description="The link function. Default: the family's own, as in R.")
    zeros: Literal["hurdle", "inflated"] | None = Field(
        default=None, description="Gives the zeros of a poisson or negative_binomial model a part of their own."
    )
    estimator: Estimator | None = Field(default=None, description="firth fits a logistic model by Firth's penalty.")
    weights: str | None = Field(default=None, description="The column of prior weights.")
    event: str | None = Field(
        default=None, description="The level that a binomial model predicts. Default: the second."
    )
    weights_are: WeightsMeaning | None = Field(
        default=None, description="What the weights mean. Default: R's reading for the family."
    )
    cluster: str | None = Field(
        default=None, description="The column whose values mark groups of related rows, or several joined by colons."
    )
    errors: RobustErrors | None = Field(
        default=None,
        description="Robust standard errors. Default: CR2 with cluster, design-based with sampling weights.",
    )
    coding: Coding = Field(default="treatment", description="How factors are coded.")

    @property
    def has_prior_weights(self) -> bool:
        """Whether the weights are read as R reads them, so that a heavier case varies less."""
        return self.weights is not None and self.weights_are in (None, "precision")

    @model_validator(mode="before")
    @classmethod
    def _with_implied_frequencies(cls, keys: object) -> object:
        """R's clm and polr read weights as frequencies."""
        is_weighted = isinstance(keys, dict) and keys.get("family") == "ordinal" and keys.get("weights")
        if isinstance(keys, dict) and is_weighted and not keys.get("weights_are"):
            return keys | {"weights_are": "frequency"}
        return keys

    @model_validator(mode="before")
    @classmethod
    def _with_implied_errors(cls, keys: object) -> object:
        if not isinstance(keys, dict) or keys.get("errors"):
            return keys
        if keys.get("weights_are") == "sampling":
            return keys | {"errors": "design-based"}
        return keys | {"errors": "CR2"} if keys.get("cluster") else keys


class FitSpec(Section):
    focus: str | None = Field(default=None, description="The predictor that the study is about.")
    means: tuple[str, ...] = Field(
        default=(), max_length=MOST_REQUESTS, description="Factors whose means are compared, such as supp or supp:dose."
    )
    paper_table: bool | None = Field(
        default=None, description="Whether to add a table and paragraphs for a paper. By default, only with a focus."
    )
    compare: tuple[str, ...] = Field(
        default=(), max_length=MOST_REQUESTS, description="Formulas to compare with the model."
    )
    hypotheses: tuple[str, ...] = Field(
        default=(), max_length=MOST_REQUESTS, description="Linear hypotheses to test, such as TAX = -30."
    )
    predict: tuple[dict[str, str], ...] = Field(
        default=(), max_length=MOST_PREDICTIONS, description="Values of the predictors at which to predict."
    )


class InfluenceSpec(Section):
    refit: tuple[Annotated[tuple[CaseNumber, ...], Field(min_length=1)], ...] = Field(
        default=(),
        max_length=MOST_REQUESTS,
        description="Sets of case numbers. The model is refitted without each set.",
    )


class SelectionSpec(Section):
    criterion: Criterion = Field(default="bic", description="What ranks the candidate models.")
    keep: tuple[str, ...] = Field(default=(), description="Terms that every candidate must have.")
    f_to_enter: PositiveFloat | None = Field(default=None, description="Search by F tests: a term enters above this F.")
    f_to_remove: PositiveFloat | None = Field(
        default=None, description="Search by F tests: a term leaves below this F."
    )
    folds: int = Field(default=10, ge=2, le=100, description="The number of folds in cross-validation.")
    validation: str | None = Field(default=None, description="A file of new cases on which to test predictions.")
    holdout: float | None = Field(
        default=None, gt=0, lt=1, description="The share of cases held out to test predictions."
    )


class WordsSpec(Section):
    standardized: str = Field(default="standardized", description="The word for the residual that R's rstandard gives.")
    studentized: str = Field(default="studentized", description="The word for the residual that R's rstudent gives.")


class ReportSpec(Section):
    template: str = Field(default="full", description="full, brief, teaching, or the path of your own template.")
    paper: Literal["A4", "Letter", "Legal"] = Field(default="A4", description="The PDF's paper size.")
    author: str | None = Field(default=None, description="Shown under the title.")
    logo: str | None = Field(default=None, description="The path of an image for the first page.")
    css: str | None = Field(default=None, description="The path of a style sheet, applied after ours.")
    words: WordsSpec = Field(default_factory=WordsSpec, description="Your own names for the residuals.")


class Spec(Section):
    version: Literal[1] = Field(default=1, description="The version of the spec's format.")
    title: str | None = Field(default=None, description="The report's title.")
    data: DataSpec = Field(default_factory=DataSpec, description="The data file's path, or how to read the data.")
    model: ModelSpec = Field(description="The formula, or the formula and how to fit it.")
    study: Literal["observational", "experiment"] = Field(
        default="observational", description="Only the report of an experiment speaks of causes."
    )
    alpha: Annotated[float, AfterValidator(_not_a_confidence)] = Field(
        default=0.05, gt=0, lt=1, description="The level of tests. Intervals have confidence 1 − alpha."
    )
    thresholds: Thresholds = Field(description="A profile's name, the path of a file of cut-offs, or overrides.")
    stages: tuple[Stage, ...] = Field(default=STAGES, min_length=1, description="The stages to run.")
    fit: FitSpec = Field(default_factory=FitSpec, description="Further tests, and predictions.")
    influence: InfluenceSpec = Field(default_factory=InfluenceSpec, description="Further refits.")
    selection: SelectionSpec = Field(default_factory=SelectionSpec, description="How models are searched and tested.")
    accept: Annotated[dict[str, str], AfterValidator(_known_codes)] = Field(
        default_factory=dict, description="Findings that you acknowledge, by code, each with your reason."
    )
    by: str | None = Field(default=None, description="In a batch, a report is built for each value of this column.")
    report: ReportSpec = Field(default_factory=ReportSpec, description="The report's layout and look.")

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @property
    def origin(self) -> Origin:
        return self._origin

    def with_data(self, **keys: object) -> Self:
        """A copy with these keys of `data` changed. They are not validated."""
        return self.model_copy(update={"data": self.data.model_copy(update=keys)})
