"""The `weighting.optimise` section: an objective, its constraints and the covariances."""

from __future__ import annotations

from dataclasses import dataclass

from indexsmith.calendar import Duration
from indexsmith.documents import Map
from indexsmith.language import Expression
from indexsmith.rulebook.basket_vocabulary import BasketVocabulary
from indexsmith.rulebook.linearity import check_problem
from indexsmith.rulebook.reader import Reader, section
from indexsmith.rulebook.rules import CONSTANT


@dataclass(frozen=True)
class Optimisation:
    window: Duration | None
    returns: Expression | None
    covariance: Expression | None
    """`variance` uses either this or `window` and `returns`. All are None if no formula has a variance."""
    objective: Expression
    maximise: bool
    constraints: tuple[Expression, ...]
    places: int
    fallback_when: Expression | None
    fallback_by: Expression | None


def read_optimisation(reader: Reader, rule: Map, vocabulary: BasketVocabulary) -> Optimisation:
    goal = "maximise" if "maximise" in rule else "minimise"
    if "minimise" in rule and "maximise" in rule:
        reader.fault("there is one objective.", "Set the other to null.", rule.key_place("maximise"))
    fallback, before = section(rule, "fallback"), len(reader.faults)
    if fallback:
        reader.require(fallback, "when", "`fallback`", "optimum < 0")
        reader.require(fallback, "by", "`fallback`", "1")
    objective = reader.required(
        rule, goal, vocabulary.objective, "number", "`optimise`", "variance(x)", single=True
    )
    constraints = reader.formulas(rule, "subject_to", vocabulary.objective, "condition")
    if len(reader.faults) == before:
        reader.faults.extend(check_problem(objective, constraints, goal == "maximise"))
    has_variance = any("variance" in each.functions for each in (objective, *constraints))
    from_returns = has_variance and "covariance" not in rule
    if "covariance" in rule:
        _check_covariance(reader, rule, has_variance)
    elif has_variance:
        reader.require(rule, "window", "`optimise`", "12 months")
    window = _window(reader, rule)
    returns = reader.formula(rule, "returns", vocabulary.selection.inner["daily"], "number", "log_return")
    return Optimisation(
        window=window if from_returns else None,
        returns=returns if from_returns else None,
        covariance=reader.optional(rule, "covariance", vocabulary.covariance, "number"),
        objective=objective,
        maximise=goal == "maximise",
        constraints=constraints,
        places=rule.get("places", 10),
        fallback_when=reader.optional(fallback, "when", vocabulary.fallback, "condition", single=True),
        fallback_by=reader.optional(fallback, "by", vocabulary.fallback, "number"),
    )


def _window(reader: Reader, rule: Map) -> Duration | None:
    window = reader.optional(rule, "window", CONSTANT, "duration")
    if window and window.kind == "duration" and window.constant is None:
        cause = "`window` must be written out, or be a parameter."
        reader.fault(cause, "For example `12 months`.", window.location)
    return window.constant if window else None


def _check_covariance(reader: Reader, rule: Map, has_variance: bool) -> None:
    if not has_variance:
        cause = "neither the objective nor a constraint has a `variance`, so `covariance` changes nothing."
        reader.fault(cause, "Use `variance(x)`, or remove it.", rule.key_place("covariance"))
    for key in ("window", "returns"):
        if key in rule:
            cause = f"the covariances come either from `covariance` or from returns, so `{key}` has no use."
            reader.fault(cause, f"`{key}: null` removes one that is inherited.", rule.key_place(key))
