"""A derived index at the ticks of its inputs."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial

from indexsmith.calculation.derived.engine import Fired, Recurrence
from indexsmith.calculation.derived.scope import DerivedScope
from indexsmith.calculation.job import Key
from indexsmith.calculation.records import EventRow, Record
from indexsmith.days import Day
from indexsmith.errors import Fault, IndexsmithError
from indexsmith.exact import round_half_up, written
from indexsmith.language import Missing, Value
from indexsmith.language.syntax import Call, Name, walk
from indexsmith.live.basket import LiveBasket
from indexsmith.live.diagnostics import Diagnostics, Row
from indexsmith.live.options import LiveOptions
from indexsmith.live.publisher import Publisher, Reading
from indexsmith.live.quotes import LiveQuotes
from indexsmith.live.safe_ranges import SafeRanges
from indexsmith.market.instants import Instant, iso_time
from indexsmith.rulebook.derived import Trigger
from indexsmith.rulebook.derived_vocabulary import LEVELS, QUOTES

_LOOK_AHEAD = 0.01  # how far beyond a new extreme the conditions are tried, to spare the ticks in between


class LiveDerived:
    """`parents` has those that are calculated on the day. `times` are its own times of publication."""

    def __init__(
        self,
        engine: Recurrence,
        day: Day,
        times: list[Instant],
        parents: Mapping[Key, Publisher],
        options: LiveOptions,
        diagnostics: Diagnostics,
    ) -> None:
        self._engine, self._day, self._times, self._diagnostics = engine, day, times, diagnostics
        self._options, self._latest_prices = options, options.latest_prices
        self.last_close = round_half_up(engine.level, engine.series.at(engine.day).places)
        self._quotes = LiveQuotes(engine.market, engine.calendar, day, options.latest_prices)
        engine.options, engine.quotes = options, self._quotes
        engine.declare(context := engine.context(day))
        self._context, rules = context, context.rules
        self._zone = rules.hours.zone if rules.hours else "UTC"
        self._series = {name: source.series for name, source in rules.inputs.items() if source.series}
        self._parents = {
            name: parents[key]
            for name, source in rules.inputs.items()
            if (key := (source.index or "", source.variant)) in parents and not source.per
        }
        self._closes: dict[str, Fraction] = {}
        for name, source in rules.inputs.items():
            with suppress(Missing):  # an error once a formula uses it
                if not source.max_age and source.kind == "number":
                    self._closes[name] = engine.inputs.value(source, engine.day)
        self._conditions = [each.when for each in rules.before_level if each.when and each.on_ticks]
        self._calculations = set(times)
        self._latest: Instant = 0
        """The time of the last tick or level that the triggers have seen."""
        self._undo: list[tuple[dict[str, Value], list[Row]]] = []
        self._safe = "", 0.0, 0.0
        self._watch()
        options.expect(rules, any(context.schedule.falls_on(event, day) for event in rules.events))
        opening = self._moment(0)[0]  # what the data lacks shows now, and not at the first tick
        for formula in (*(each.when for each in rules.before_level if each.when), rules.level):
            formula.evaluate(opening)

    def read(self, time: Instant) -> Reading:
        """Only at one of its own times do the triggers change the state."""
        moment, readings = self._moment(time)
        if time in self._calculations or not self._times:
            moment = self._settle(moment, time)
        else:
            before = self._engine.variables
            moment = self._fire(moment, between_levels=False)[0]
            self._engine.variables = before
        level = moment.get("published")
        return Reading(level, *self._labelled(moment, readings))

    def rests_on_unchecked(self) -> bool:
        return any(parent.is_unchecked for parent in self._parents.values())

    def _labelled(self, moment: DerivedScope, readings: Mapping[str, Reading]) -> tuple[bool, bool]:
        """Whether the level is official, and whether it is unchecked, by the inputs that it has read.

        Every index that it reads must be official. If it reads none, one of its series must have ticked.
        """
        read = moment.inputs_read() or list(self._context.rules.inputs.values())
        if parents := [readings[source.name] for source in read if source.name in readings]:
            return all(each.official for each in parents), any(each.unchecked for each in parents)
        daily = [source for source in read if not source.max_age] or read
        has_ticked = any(self._latest_prices.price(source.series or "") for source in daily)
        return has_ticked or self._quotes.has_ticked, False

    def cancel(self) -> bool:
        """Withdraw the latest reset, if there is one."""
        if not self._undo:
            return False
        self._engine.variables, rows = self._undo.pop()
        self._diagnostics.record(
            "resets", [{**row, "cancelled": "true"} for row in rows], self._engine.job.key
        )
        self._safe = "", 0.0, 0.0
        return True

    def _watch(self) -> None:
        """Have the triggers look at each tick of the series that they depend on."""
        level, conditions = self._context.rules.level.tree, [each.tree for each in self._conditions]
        shapes = {name: SafeRanges(name, level) for name in self._context.rules.inputs}
        relevant = [name for name, shape in shapes.items() if any(map(shape.matters_to, conditions))]
        conditions = [each for each in conditions if any(shapes[name].matters_to(each) for name in relevant)]
        alone = not any(name in self._parents for name in relevant)
        for name in (name for name in relevant if name in self._series):
            convex = alone and all(map(shapes[name].holds_for, conditions))
            self._latest_prices.watch(self._series[name], partial(self._on_tick, name, convex))

    def _on_tick(self, name: str, convex: bool, time: Instant, price: float) -> None:
        known, low, high = self._safe
        if low <= price <= high and known is name:
            return
        time = max(time, self._latest)  # a tick that comes out of order acts when it arrives
        if self._times and not self._times[0] <= time <= self._times[-1]:
            return
        try:
            before = self._engine.variables
            moment = self._settle(self._moment(time)[0], time, between_levels=True)
            if not convex or self._engine.variables is not before:
                self._safe = "", 0.0, 0.0
                return
            probes = (price * (1 - _LOOK_AHEAD), price * (1 + _LOOK_AHEAD))
            harmless = [price, *(probe for probe in probes if self._is_harmless(moment, name, probe))]
            harmless += [low, high] if known is name else []
            self._safe = name, min(harmless), max(harmless)
        except IndexsmithError as error:
            self._diagnostics.fail(self._engine.series, error)

    def _is_harmless(self, moment: DerivedScope, name: str, price: float) -> bool:
        trial = DerivedScope(self._context, self._day, moment.state, {**moment.given, name: written(price)})
        return not any(condition.evaluate(trial) for condition in self._conditions)

    def _moment(self, time: Instant) -> tuple[DerivedScope, dict[str, Reading]]:
        """The moment, and the readings of the inputs that are other indices."""
        given: dict[str, Value] = {**self._closes, "intraday": True}
        readings = {name: parent.read(time) for name, parent in self._parents.items()}
        for name, id_ in self._series.items():
            if price := self._latest_prices.price(id_):
                given[name] = written(price)
        for name, parent in self._parents.items():
            given[name], measure = readings[name].level, self._context.rules.inputs[name].measure
            if measure and isinstance(parent.source, LiveBasket):
                given[name] = parent.source.measure(measure)
        self._options.now = time
        self._options.asked.clear()
        self._quotes.clear()
        return DerivedScope(self._context, self._day, self._engine.variables, given), readings

    def _fire(self, moment: DerivedScope, *, between_levels: bool) -> tuple[DerivedScope, list[Record]]:
        """The moment after the triggers, and their records. After an error the state is as it was."""
        before, records = self._engine.variables, []
        settling = self._engine.settle(moment, between_levels=between_levels)
        try:
            while True:
                records.append(next(settling))
        except StopIteration as end:
            return end.value, records
        except IndexsmithError:
            self._engine.variables = before
            raise

    def _settle(self, moment: DerivedScope, time: Instant, *, between_levels: bool = False) -> DerivedScope:
        """Fire the triggers. One that a price fires is recorded, since the closes will not show it."""
        engine, before = self._engine, self._engine.variables
        settled, records = self._fire(moment, between_levels=between_levels)
        self._latest = max(time if between_levels else time + 1, self._latest)
        if records:
            self._safe = "", 0.0, 0.0
            clock = iso_time(time, self._zone)
            if any(isinstance(each, Fired) and self._follows_prices(each.trigger) for each in records):
                self._undo.append((before, rows := self._rows(moment, clock)))
                self._diagnostics.record("resets", rows, engine.job.key)
            for note in (each for each in records if isinstance(each, EventRow)):
                self._diagnostics.report(Fault(f"{engine.series}: {note.event} at {clock}: {note.detail}."))
        return settled

    def _follows_prices(self, trigger: Trigger) -> bool:
        nodes = walk(trigger.when.tree) if trigger.when else ()
        prices = {*self._context.rules.inputs, *LEVELS, *QUOTES, "option_price"}
        return any(isinstance(node, Name | Call) and node.name in prices for node in nodes)

    def _rows(self, moment: DerivedScope, clock: str) -> list[Row]:
        index, variant = self._engine.job.key
        values = {name: value for name, value in moment.given.items() if name != "intraday"}
        values |= self._options.asked | self._quotes.asked
        keys = {"time": clock, "index": index, "variant": variant}
        return [{**keys, "input": name, "value": repr(float(value))} for name, value in values.items()]
