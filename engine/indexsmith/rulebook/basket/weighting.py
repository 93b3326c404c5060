"""The `weighting` section: the weights, their caps and the share counts."""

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
class Cap:
    each: Expression
    limit: Expression
    within: Expression | None


@dataclass(frozen=True)
class Optimisation:
    window: Duration
    returns: Expression
    objective: Expression
    maximise: bool
    constraints: tuple[Expression, ...]
    places: int
    fallback_when: Expression | None
    fallback_by: Expression | None


@dataclass(frozen=True)
class Weighting:
    fixing: str | None
    by: Expression | Optimisation
    caps: tuple[Cap, ...]
    count: Expression
    after_split: Expression
    free_float: Expression


def read_weighting(reader: Reader, rule: Map, words: BasketVocabulary) -> Weighting:
    context = words.selection
    if "by" in rule and "optimise" in rule:
        remedy = "`by: null` removes one that is inherited."
        reader.fault(
            "the weights come either from `by` or from `optimise`.", remedy, rule.key_place("optimise")
        )
    return Weighting(
        fixing=reader.event(rule, "fixing"),
        by=_optimisation(reader, section(rule, "optimise"), words)
        if "optimise" in rule
        else reader.required(rule, "by", context, "number", "`weighting`", "price * shares"),
        caps=tuple(
            Cap(
                reader.required(cap, "each", context, "text", "a cap", "company"),
                _limit(reader, cap, words),
                reader.optional(cap, "within", context, "text"),
            )
            for cap in rule.get("caps", ())
        ),
        count=reader.required(rule, "count", words.count, "number", "`weighting`", "weight * level / price"),
        after_split=reader.formula(rule, "after_split", words.split, "number", "q * ratio"),
        free_float=reader.formula(rule, "free_float", context, "number", "1"),
    )


def _limit(reader: Reader, cap: Map, words: BasketVocabulary) -> Expression:
    limit = reader.required(cap, "limit", words.selection, "number", "a cap", "10%", single=True)
    if (
        "limit" in cap
        and limit.kind == "number"
        and limit.constant is not None
        and not 0 < limit.constant <= 1
    ):
        remedy = "Write a tenth as `10%` or `0.1`."
        reader.fault(
            f"a cap must be above 0 and at most 100%, not {limit.constant}.", remedy, cap.place("limit")
        )
    return limit


def _optimisation(reader: Reader, rule: Map, words: BasketVocabulary) -> Optimisation:
    window = reader.required(rule, "window", CONSTANT, "duration", "`optimise`", "12 months")
    if window.kind == "duration" and window.constant is None:
        reader.fault(
            "`window` must be written out, or be a parameter.", "For example `12 months`.", window.location
        )
    goal = "maximise" if "maximise" in rule else "minimise"
    if "minimise" in rule and "maximise" in rule:
        reader.fault("there is one objective.", "Set the other to null.", rule.key_place("maximise"))
    fallback, before = section(rule, "fallback"), len(reader.faults)
    if fallback:
        reader.need(fallback, "when", "`fallback`", "optimum < 0")
        reader.need(fallback, "by", "`fallback`", "1")
    problem = Optimisation(
        window=window.constant,
        returns=reader.formula(rule, "returns", words.selection.inner["daily"], "number", "log_return"),
        objective=reader.required(
            rule, goal, words.objective, "number", "`optimise`", "variance(x)", single=True
        ),
        maximise=goal == "maximise",
        constraints=reader.formulas(rule, "subject_to", words.objective, "condition"),
        places=rule.get("places", 10),
        fallback_when=reader.optional(fallback, "when", words.fallback, "condition", single=True),
        fallback_by=reader.optional(fallback, "by", words.fallback, "number"),
    )
    if len(reader.faults) == before:
        reader.faults.extend(check_problem(problem.objective, problem.constraints, problem.maximise))
    return problem
