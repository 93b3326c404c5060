"""A derived index's level, back to its inputs and to the triggers that set its state."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from indexsmith.calculation.basket.scopes.members import Members
from indexsmith.calculation.derived.engine import Evaluated, Fired, Recurrence
from indexsmith.calculation.derived.scope import DerivedScope
from indexsmith.days import Day, iso
from indexsmith.exact import Num, written
from indexsmith.explanation.basket_trace import on_last_day, published_on
from indexsmith.explanation.formulas import FormulaExplainer, basket_places
from indexsmith.explanation.trace import traced
from indexsmith.explanation.tree import Explanation
from indexsmith.explanation.wording import cited, shown, spelt
from indexsmith.language import Expression, Scope
from indexsmith.language.syntax import Call, walk
from indexsmith.rulebook.derived import DerivedRules, Input


class DerivedTrace:
    """Calculates a derived index up to a close, and keeps what explains it."""

    def __init__(self, engine: Recurrence, day: Day) -> None:
        self._engine, self._day, self._first = engine, day, engine.day
        self.published: tuple[str, str] | None = None
        self._setters: dict[str, Fired] = {}
        """What last set each variable before the level."""
        self._before: list[Fired] = []
        self._after: list[Fired] = []
        closes: list[DerivedScope] = []
        self._measured: dict[Expression, Members] = {}
        """The portfolio on which each `measure` was last taken."""
        rules = engine.series.at(day)
        assert isinstance(rules, DerivedRules)
        measures = [each.measure for each in rules.inputs.values() if each.measure]
        for record, trace in traced(engine.advance(day)):
            for measure in measures:
                if scope := next(trace.scopes(measure), None):
                    self._measured[measure] = scope
            self.published = published_on(record, day) or self.published
            if isinstance(record, Evaluated) and record.moment.day == day:
                closes.append(record.moment)
            elif isinstance(record, Fired) and closes:
                self._after.append(record)
            elif isinstance(record, Fired):
                self._setters |= dict.fromkeys(record.updates, record)
                self._before += [record] * (record.moment.day == day)
        self._close = closes[-1]

    def parts(self) -> Iterator[Explanation]:
        rules = self._close.context.rules
        yield from (self._fired(each, "before the level") for each in self._before)
        if self._day == self._first:
            explainer = self._explainer(self._close)
            state = (explainer.of(name, start, "state", name, "start") for name, start in rules.state.items())
            level = shown(self._close.get("level"), rules.places)
            yield Explanation("level", level, "The first level is given.", parts=tuple(state))
        else:
            note = f"It is published rounded half up to {rules.places} places."
            explainer = self._explainer(self._close, self._setters)
            yield explainer.of("level", rules.level, "level", "formula", note=note)
        yield from (self._fired(each, "at the close") for each in self._after)

    def _explainer(
        self, moment: DerivedScope, setters: Mapping[str, Fired] | None = None
    ) -> FormulaExplainer:
        """With `setters`, each variable is followed one step back."""
        rules = moment.context.rules

        def origin(name: str, scope: Scope) -> Explanation | None:
            if name in rules.inputs and name in moment.given and scope.day == moment.day:
                return Explanation(
                    name, shown(moment.given[name]), "Its value at the tick that was recorded."
                )
            if name in rules.inputs and rules.inputs[name].kind != "number":
                about = str(rules.document["inputs"][name].get("about", ""))
                note = f"{about} It is taken from {rules.inputs[name].title}.".strip()
                return Explanation(name, shown(scope.get(name)), note, rule=cited(rules, "inputs", name))
            if name in rules.inputs:
                return self._input(
                    rules.inputs[name], scope.day, members=scope is self._close and setters is not None
                )
            if name not in rules.state or setters is None:
                return None
            about = str(rules.document["state"][name].get("about", ""))
            if fired := setters.get(name):
                note = f"{about} Set by `{fired.trigger.name}` on {iso(fired.moment.day)}.".strip()
                return replace(self._update(fired, name), note=note)
            place, note = cited(rules, "state", name, "start"), f"{about} It has its starting value.".strip()
            return Explanation(name, shown(moment.get(name)), note, rules.state[name].text, rule=place)

        return FormulaExplainer(rules, moment, places={"published": rules.places}, origin=origin)

    def _update(self, fired: Fired, name: str) -> Explanation:
        path = ("triggers", fired.trigger.name, "set", name)
        return self._explainer(fired.moment).of(name, fired.trigger.set[name], *path)

    def _fired(self, fired: Fired, timing: str) -> Explanation:
        trigger, rules = fired.trigger, fired.moment.context.rules
        parts = [self._update(fired, name) for name in fired.updates]
        if trigger.when:
            parts.insert(
                0, self._explainer(fired.moment).of("when", trigger.when, "triggers", trigger.name, "when")
            )
        timing = "on a tick of the day" if fired.moment.get("intraday") else timing
        about = str(rules.document["triggers"][trigger.name].get("about", ""))
        place, note = cited(rules, "triggers", trigger.name), f"It fires {timing}. {about}".strip()
        return Explanation(f"trigger {trigger.name}", note=note, rule=place, parts=tuple(parts))

    def _input(self, source: Input, day: Day, *, members: bool) -> Explanation | None:
        engine, rules = self._engine, self._engine.series.at(day)
        about = str(rules.document["inputs"].get(source.name, {}).get("about", ""))
        facts = {"series": source.series} if source.series else {"index": f"{source.index} {source.variant}"}
        if source.measure:
            measured = Explanation(source.name, shown(engine.inputs.value(source, day)))
            measured = self._measure(source, source.measure) if members else measured
            return replace(
                measured, note=about, facts=facts, rule=cited(rules, "inputs", source.name, "measure")
            )
        history = engine.inputs.history(source)
        if not (found := history.last(day)):
            return None
        facts |= {"date": iso(found[0])} | ({"data": str(history.location)} if history.location else {})
        return Explanation(source.name, shown(written(found[1])), about, facts=facts)

    def _measure(self, source: Input, measure: Expression) -> Explanation:
        """The formula on the other index's portfolio, with the terms of each sum that leaves members out."""
        scope = on_last_day(self._measured[measure], "Base")
        rules = scope.context.rules
        explainer = FormulaExplainer(rules, scope, places=basket_places(rules))
        worked = explainer.of(source.name, measure)
        terms: dict[str, tuple[Explanation, ...]] = {}
        for node in walk(measure.tree):
            if isinstance(node, Call) and node.name == "sum":
                counted = np.flatnonzero(Num.of(measure.part(node.arguments[0], scope)).value).tolist()
                ids, term = scope.get("id").tolist(), replace(measure, tree=node.arguments[0])
                if len(counted) < scope.size:
                    each = (replace(explainer, row=row).of(ids[row], term) for row in counted)
                    terms[spelt(node)] = tuple(replace(one, rule={}, parts=()) for one in each)
        return replace(
            worked, parts=tuple(replace(part, parts=terms.get(part.name, ())) for part in worked.parts)
        )
