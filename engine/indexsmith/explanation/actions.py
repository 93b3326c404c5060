"""Adjustment factors, back to the corporate actions behind them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from indexsmith.actions import ACTIONS
from indexsmith.calculation.basket.corporate_actions.distribution_limit import limit_applies
from indexsmith.calculation.basket.records import SpunOff
from indexsmith.calculation.basket.scopes.context import Context
from indexsmith.calculation.basket.scopes.members import ActionScope
from indexsmith.days import Day, iso
from indexsmith.exact import written
from indexsmith.explanation.basket_trace import Event, Period
from indexsmith.explanation.formulas import FormulaExplainer, basket_places
from indexsmith.explanation.tree import Explanation
from indexsmith.explanation.wording import cited, shown
from indexsmith.language import Scope
from indexsmith.market.market import Market


def _terms(market: Market, row: int) -> str:
    actions = market.actions
    terms = [
        f"{name} {shown(written(values[row]))}"
        for name, values in actions.terms.items()
        if values[row] > 0 or (values[row] == 0 and name != "dividend_disadvantage")
    ]
    terms += [f"in {name}" for name in actions.currencies.take(np.array([row])).tolist() if name]
    terms += [f"new_id {market.instruments.ids[new]}" for new in [actions.new_ids[row]] if new >= 0]
    return ", ".join(terms)


def action_row(market: Market, row: int) -> Explanation:
    """An action as the data gives it."""
    actions = market.actions
    facts = {
        "ex_date": iso(actions.days[row]),
        "terms": _terms(market, row),
        "data": str(actions.locate(row)),
    }
    return Explanation(ACTIONS[actions.types[row]], facts=facts)


def _rows(event: Event) -> list[int]:
    actions = event.step.events.context.market.actions
    rows = actions.between(event.day - 1, int(np.asarray(event.step.events.days)[event.row]))
    ours = rows[actions.ids[rows] == event.instrument].tolist()
    return [row for row in ours if event.step.types[event.row] >> int(actions.types[row]) & 1]


def _summary(event: Event) -> Explanation:
    step, context = event.step, event.step.events.context
    market, places, rows = context.market, basket_places(context.rules), _rows(event)
    facts = {
        "ex_date": iso(event.day),
        "actions": "; ".join(f"{ACTIONS[market.actions.types[row]]}: {_terms(market, row)}" for row in rows),
        **{
            name: shown(step.events.get(name).exact(event.row), places.get(name))
            for name in ("p", "markdown", "ratio")
        },
        "factor": shown(step.factor.exact(event.row), places["factor"]),
        "into index": shown(step.index_factor.exact(event.row))
        if step.index_factor and step.goes_into_index[event.row]
        else "",
    }
    for name in context.rules.adjustments.update:
        facts[name] = shown(event.holding(event.after, name).exact(0), places.get(name))
    return Explanation(market.instruments.ids[event.instrument], facts=facts)


def adjustments(period: Period, context: Context) -> Iterator[Explanation]:
    """A row for each event, if there is any."""
    if events := sorted(period.events(), key=lambda event: (event.instrument, event.day)):
        rule = context.rules.adjustments
        updates = "".join(f"; then {name} becomes {each.text}" for name, each in rule.update.items())
        since = f" since the chaining of {iso(period.weighted.day)}" if period.weighted else ""
        yield Explanation(
            "adjustments",
            note=f"The actions{since}. The factor is {rule.factor.text}{updates}.",
            rule=cited(context.rules, "adjustments", "factor"),
            parts=tuple(map(_summary, events)),
        )


def _treated(event: Event, row: int) -> Explanation:
    context = event.step.events.context
    action, parts = action_row(context.market, row), []
    treatment = context.rules.adjustments.treatments[action.name]
    formulas = {
        "markdown": treatment.markdown,
        "ratio": treatment.ratio,
        "count_factor": treatment.count_factor,
    }
    for name, formula in (formulas | {"withholding_tax": treatment.withholding_tax}).items():
        if formula:
            scopes = event.trace.scopes(formula)
            terms = next(each for each in scopes if isinstance(each, ActionScope) and row in each.rows)
            explainer = FormulaExplainer(context.rules, terms, terms.rows.tolist().index(row))
            parts.append(explainer.of(name, formula, "adjustments", "actions", action.name, name))
    return replace(action, parts=tuple(parts))


def _factor(event: Event) -> Explanation:
    step, rules = event.step, event.step.events.context.rules
    places, rule = basket_places(rules), rules.adjustments
    worked = FormulaExplainer(rules, step.events, event.row, places).of(
        "factor", rule.factor, "adjustments", "factor"
    )
    parts = [*worked.parts, *(_treated(event, row) for row in _rows(event))]
    if step.index_factor and step.goes_into_index[event.row]:
        note = f"Of the whole factor {worked.value}, a chaining spreads this part over the index."
        over_limit = rule.limit and limit_applies(step.events.context, event.day)
        limited = cited(rules, "adjustments", "distribution_limit" if over_limit else "actions")
        parts.append(Explanation("into index", shown(step.index_factor.exact(event.row)), note, rule=limited))
    if (left := event.holding(event.after, "allowance").fractions()[0]) is not None:
        note = "What later distributions may still reinvest in each share, until the next regular chaining."
        place = cited(rules, "adjustments", "distribution_limit")
        parts.append(Explanation("allowance left", shown(left), note, rule=place))
    return replace(worked, value=shown(step.factor.exact(event.row), rule.places), parts=tuple(parts))


def updates(events: Iterable[Event]) -> Iterator[Explanation]:
    """Each step of one member's holding, worked out."""
    for event in events:
        rules = event.step.events.context.rules
        for name, formula in rules.adjustments.update.items():
            scope = next(each for each in event.trace.scopes(formula) if each.ids is event.step.events.ids)
            explainer = FormulaExplainer(rules, scope, event.row, basket_places(rules))
            worked = explainer.of(f"{name} after {iso(event.day)}", formula, "adjustments", "update", name)
            yield replace(worked, parts=(*worked.parts, _factor(event)))


def new_company(record: SpunOff, context: Context) -> Explanation:
    """How a spun-off company came to stay in the index."""
    action = action_row(context.market, record.row)
    facts = {"at the close of": iso(record.day), "for each share of its parent": shown(record.shares)}
    note = f"The index keeps the shares that it is given in {record.detail}."
    place = cited(context.rules, "adjustments", "actions", action.name, "into")
    return Explanation(record.instrument, record.event, note, facts=facts, rule=place, parts=(action,))


def ignored(context: Context, instrument: int, after: Day, until: Day) -> Iterator[Explanation]:
    """A member's actions between two closes that this variant does not adjust for."""
    actions, rules = context.market.actions, context.rules
    rows, explainer = actions.between(after, until), FormulaExplainer(rules, Scope(until, context.schedule))
    for row in rows[actions.ids[rows] == instrument].tolist():
        action = action_row(context.market, row)
        treatment = rules.adjustments.treatments.get(action.name)
        if treatment and not explainer.value(treatment.applies.tree, treatment.applies):
            why = explainer.of("applies", treatment.applies, "adjustments", "actions", action.name, "applies")
            yield replace(action, note="This variant does not adjust for it.", parts=(why,))
