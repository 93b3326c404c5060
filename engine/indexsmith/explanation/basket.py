"""The parts of a basket's explanation: of its level, or of one company."""

from __future__ import annotations

from collections.abc import Iterator

from indexsmith.days import iso
from indexsmith.explanation import actions, chaining, portfolio, selection
from indexsmith.explanation.formulas import basket_places
from indexsmith.explanation.trail import Period, Trail, row_of
from indexsmith.explanation.tree import Explanation
from indexsmith.explanation.wording import cited, shown
from indexsmith.rulebook import BasketRules

_STANDING = {
    (True, True): "in",
    (True, False): "in until this close",
    (False, True): "in from this close",
    (False, False): "out",
}


def of_level(trail: Trail) -> Iterator[Explanation]:
    yield from _disruptions(trail)
    yield portfolio.level(trail)
    yield portfolio.members(trail)
    yield from _history(trail, trail.past)
    if closing := tuple(_history(trail, trail.closing)):
        yield Explanation("at the close", note="This counts from the next day.", parts=closing)


def _disruptions(trail: Trail) -> Iterator[Explanation]:
    for each in trail.market.decisions(trail.job.key[0]):
        if each.kind == "disruption" and each.day <= trail.day <= each.until:
            place = cited(trail.scope.context.rules, "level", "disruption_days")
            yield Explanation("disruption", note=str(each), facts={"from": iso(each.day)}, rule=place)


def _changes(trail: Trail, period: Period, instrument: int | None = None) -> Iterator[Explanation]:
    for each in period.changes:
        if instrument in (None, each.swap.notice.instrument, each.swap.entrant):
            rules = trail.job.series.at(each.swap.notice.known)
            assert isinstance(rules, BasketRules)
            yield chaining.change(each, rules)


def _history(trail: Trail, period: Period) -> Iterator[Explanation]:
    yield from actions.adjustments(period, trail.scope.context)
    if period.chained:
        yield chaining.factor(period.chained, period.positions[period.chained])
    if changes := tuple(_changes(trail, period)):
        yield Explanation("changes of members", parts=changes)
    if period.weighted:
        yield chaining.weighting(period.weighted)
    if period.reviewed:
        yield selection.overview(period.reviewed)


def of_company(trail: Trail, instrument: int) -> Iterator[Explanation]:
    row, context, past = row_of(trail.scope.ids, instrument), trail.scope.context, trail.past
    parts = list(_choices(trail, past, instrument))
    if row is not None:
        steps = list(actions.updates(each for each in past.events() if each.instrument == instrument))
        if past.weighted:
            steps += actions.ignored(context, instrument, past.weighted.day, trail.day)
        note = "" if steps else "It has had no action since the last chaining."
        places = basket_places(context.rules)
        name = next(iter(context.rules.adjustments.update), "c")
        value = shown(trail.scope.get(name).exact(row), places[name])
        parts += [portfolio.price(trail, row), Explanation(name, value, note, parts=tuple(steps))]
        parts.append(portfolio.members(trail, row))
    events = (each for each in trail.closing.events() if each.instrument == instrument)
    if closing := (*actions.updates(events), *_choices(trail, trail.closing, instrument)):
        parts.append(Explanation("at the close", note="This counts from the next day.", parts=closing))
    standing = _STANDING[row is not None, trail.after.has(instrument)]
    yield Explanation(trail.market.instruments.ids[instrument], standing, parts=tuple(parts))


def _choices(trail: Trail, period: Period, instrument: int) -> Iterator[Explanation]:
    if period.reviewed:
        yield selection.verdict(period.reviewed, instrument)
    yield from _changes(trail, period, instrument)
    if instrument in period.entries:
        change, context = period.entries[instrument]
        yield from chaining.entry(change, context, period.positions[change])
    elif period.weighted:
        yield from chaining.count(period.weighted, period.positions[period.weighted], instrument)
