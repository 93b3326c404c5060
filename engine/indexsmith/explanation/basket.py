"""The parts of a basket's explanation: of its level, or of one company."""

from __future__ import annotations

from collections.abc import Iterator

from indexsmith.days import iso
from indexsmith.explanation import actions, chaining, portfolio, selection, trades, weighting
from indexsmith.explanation.basket_trace import BasketTrace, Period
from indexsmith.explanation.formulas import basket_places
from indexsmith.explanation.trace import row_of
from indexsmith.explanation.tree import Explanation
from indexsmith.explanation.wording import cited, shown
from indexsmith.rulebook import BasketRules

_STANDING = {
    (True, True): "in",
    (True, False): "in until this close",
    (False, True): "in from this close",
    (False, False): "out",
}


def of_level(trace: BasketTrace) -> Iterator[Explanation]:
    yield from _disruptions(trace)
    yield portfolio.level(trace)
    yield portfolio.members(trace)
    yield from _history(trace, trace.past)
    if closing := tuple(_history(trace, trace.closing)):
        yield Explanation("at the close", note="This counts from the next day.", parts=closing)


def _disruptions(trace: BasketTrace) -> Iterator[Explanation]:
    for each in trace.market.decisions(trace.job.key[0]):
        if each.kind == "disruption" and each.day <= trace.day <= each.until:
            place = cited(trace.scope.context.rules, "level", "disruption_days")
            yield Explanation("disruption", note=str(each), facts={"from": iso(each.day)}, rule=place)


def _changes(trace: BasketTrace, period: Period, instrument: int | None = None) -> Iterator[Explanation]:
    for each in period.changes:
        if instrument in (None, each.member_change.due.instrument, each.member_change.entrant):
            rules = trace.job.series.at(each.member_change.due.known)
            assert isinstance(rules, BasketRules)
            yield chaining.change(each, rules)
    for spin_off in period.spun_off:
        if instrument in (None, trace.market.actions.new_ids[spin_off.row]):
            yield actions.new_company(spin_off, trace.scope.context)


def _history(trace: BasketTrace, period: Period) -> Iterator[Explanation]:
    yield from actions.adjustments(period, trace.scope.context)
    if period.chained:
        yield chaining.factor(period.chained, period.traces[period.chained])
    if changes := tuple(_changes(trace, period)):
        yield Explanation("changes of members", parts=changes)
    if period.traded:
        yield trades.overview(period.traded)
    if period.weighted:
        yield weighting.weighting(period.weighted)
    if period.reviewed:
        yield selection.overview(period.reviewed)


def of_company(trace: BasketTrace, instrument: int) -> Iterator[Explanation]:
    row, context, past = row_of(trace.scope.ids, instrument), trace.scope.context, trace.past
    parts = list(_choices(trace, past, instrument))
    if row is not None:
        steps = list(actions.updates(each for each in past.events() if each.instrument == instrument))
        if past.weighted:
            steps += actions.ignored(context, instrument, (past.traded or past.weighted).day, trace.day)
        note = "" if steps else "It has had no action since the last chaining."
        places = basket_places(context.rules)
        name = next(iter(context.rules.adjustments.update), "c")
        value = shown(trace.scope.get(name).exact(row), places[name])
        parts += [portfolio.price(trace, row), Explanation(name, value, note, parts=tuple(steps))]
        parts.append(portfolio.members(trace, row))
    events = (each for each in trace.closing.events() if each.instrument == instrument)
    if closing := (*actions.updates(events), *_choices(trace, trace.closing, instrument)):
        parts.append(Explanation("at the close", note="This counts from the next day.", parts=closing))
    standing = _STANDING[row is not None, trace.after.has(instrument)]
    yield Explanation(trace.market.instruments.ids[instrument], standing, parts=tuple(parts))


def _choices(trace: BasketTrace, period: Period, instrument: int) -> Iterator[Explanation]:
    if period.reviewed:
        yield selection.verdict(period.reviewed, period.traces[period.reviewed], instrument)
    yield from _changes(trace, period, instrument)
    if instrument in period.entries:
        yield from chaining.entry(*period.entries[instrument])
    elif period.weighted:
        yield from weighting.count(period.weighted, period.traces[period.weighted], instrument)
    if period.traded:
        yield from trades.of_member(period.traded, period.traces[period.traded], instrument)
