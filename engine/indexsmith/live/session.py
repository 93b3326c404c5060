"""One day of ticks. A level includes those of its own time, so it is published when a later one arrives."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from indexsmith.days import Day, iso
from indexsmith.errors import Fault, IndexsmithError
from indexsmith.live import clock
from indexsmith.live.derived import LiveDerived
from indexsmith.live.diagnostics import Diagnostics
from indexsmith.live.options import LiveOptions
from indexsmith.live.publisher import LiveLevel, Publisher
from indexsmith.live.ticks import FOR_MARKETS, BadTick, Tick, read_tick
from indexsmith.market.columns import LARGEST
from indexsmith.market.contracts import contract_of
from indexsmith.market.instants import NEVER, SECOND, Instant, instant_of, on_clock

_SKEW = 5 * SECOND  # by which the feed's clock may be ahead of the wall clock


class Session:
    def __init__(
        self,
        day: Day,
        publishers: Sequence[Publisher],
        options: LiveOptions,
        diagnostics: Diagnostics,
        wall_clock: bool,
    ) -> None:
        self._day, self._options, self._latest_prices, self._diagnostics = (
            day,
            options,
            options.latest_prices,
            diagnostics,
        )
        self._publishers, self._wall_clock = [each for each in publishers if each.times], wall_clock
        self._due: dict[Instant, list[Publisher]] = {}
        for publisher in self._publishers:
            for time in publisher.times:
                self._due.setdefault(time, []).append(publisher)
        self._times = [*sorted(self._due.keys() | options.minutes()), NEVER]
        zones = {publisher.zone for publisher in self._publishers}
        self._first = min(on_clock(day, 0, zone) for zone in zones)
        self._last = max(on_clock(day + 1, 0, zone) for zone in zones) - 1
        self._next: int | None = None
        """The position in `_times` of the next to publish. None until the first tick."""
        self._closed, self._edge = self._first - 1, self._first - 1
        """The ticks are in the interval after `_closed` and up to `_edge`."""
        self._commanded, self._beats = 0, 0

    def run(self, lines: Iterable[str]) -> Iterator[LiveLevel]:
        latest_prices, parse = self._latest_prices, datetime.fromisoformat
        slots, prices, times, watchers = (
            latest_prices.slots,
            latest_prices.prices,
            latest_prices.times,
            latest_prices.watchers,
        )
        closed, edge, known_stamp, time = self._closed, self._edge, "", 0
        # Nearly every line is a plain price within the current interval. All the others take the long way.
        for number, line in enumerate(clock.paced(lines, self._upcoming) if self._wall_clock else lines, 1):
            try:
                stamp, id_, text = line.split(",")
                if stamp != known_stamp:
                    time, known_stamp = instant_of(parse(stamp)), stamp
                slot, price = slots[id_], float(text)
                plain = closed < time <= edge and times[slot] <= time and 0 < price < LARGEST and stamp
            except (ValueError, KeyError, TypeError):
                plain = False
            if plain and "_" not in text:
                prices[slot], times[slot] = price, time
                for watcher in watchers[slot]:
                    watcher(time, price)
            else:
                yield from self._take(number, line)
                closed, edge = self._closed, self._edge
        if self._next is None:
            self._diagnostics.report(Fault(f"no tick of {iso(self._day)} has come, so nothing is published."))
        else:
            yield from self._publish_before(NEVER)
            self._options.close()
        self._diagnostics.close()

    def _upcoming(self) -> Instant:
        return self._times[self._next or 0]

    def _heard(self) -> Instant:
        """The time of the latest tick."""
        return max(self._commanded, *self._latest_prices.times[: len(self._latest_prices.slots)])

    def _take(self, number: int, line: str) -> Iterator[LiveLevel]:
        if isinstance(line, clock.Beat):
            self._beats += 1
            yield from self._publish_before(line.time)
            return
        try:
            if (tick := read_tick(line)) is None:
                return
            if tick.time is not None and not self._first <= tick.time <= self._last:
                raise BadTick(
                    "late" if tick.time < self._first else "early", f"it is not of {iso(self._day)}"
                )
            if self._wall_clock and tick.time is not None and tick.time > clock.wall_time() + _SKEW:
                raise BadTick("early", "its time has not come yet")
            yield from self._obey(tick) if tick.command else self._quote(tick)
        except BadTick as bad:
            self._diagnostics.reject(bad.kind, number - self._beats, line, bad.cause)

    def _quote(self, tick: Tick) -> Iterator[LiveLevel]:
        latest_prices, time = self._latest_prices, tick.time or 0
        slot = (
            latest_prices.slots[tick.id] if tick.id in latest_prices.slots else self._options.admit(tick.id)
        )
        if slot is None:
            raise BadTick("unknown", "the id is no instrument, currency, series or option of the data")
        if time <= self._closed or time < latest_prices.times[slot]:
            raise BadTick(
                "late", "its interval has ended" if time <= self._closed else "its id has a later one"
            )
        yield from self._move_to(time)
        latest_prices.prices[slot], latest_prices.times[slot] = tick.price, time
        for watcher in latest_prices.watchers[slot]:
            watcher(time, tick.price)

    def _obey(self, tick: Tick) -> Iterator[LiveLevel]:
        """A command is never late: it takes effect at its time or at once."""
        published = self._times[self._next - 1] + 1 if self._next else 0
        time = max(tick.time or 0, self._heard(), published)
        named = [
            each for each in self._publishers if tick.id in (each.series.key[0], ":".join(each.series.key))
        ]
        contract = contract_of(tick.id)
        if tick.command not in FOR_MARKETS and not named:
            raise BadTick("unknown", "the id is no index that is live")
        if (
            tick.command in FOR_MARKETS
            and (contract.underlying if contract else tick.id) not in self._latest_prices.slots
        ):
            raise BadTick("unknown", "the id is no series or option of the data")
        if not time:
            raise BadTick("malformed", "before the first tick a command needs a time")
        yield from self._move_to(time)
        self._commanded = time
        if tick.command in FOR_MARKETS:
            change = self._options.suspend if tick.command == "suspend" else self._options.resume
            done = change(str(contract or tick.id), time)
        elif tick.command == "cancel":
            done = sum(each.source.cancel() for each in named if isinstance(each.source, LiveDerived)) > 0
        else:
            levels = list(filter(None, (self._checked(each, tick.command, time) for each in named)))
            done = bool(levels)
            yield from levels
        if not done:
            raise BadTick("needless", f"there is nothing to {tick.command}")

    def _checked(self, publisher: Publisher, command: str, time: Instant) -> LiveLevel | None:
        if command == "confirm":
            return publisher.confirm()
        try:
            return publisher.correct(time) if time >= publisher.times[0] else None
        except IndexsmithError as error:
            self._diagnostics.fail(publisher.series, error)
            return None

    def _move_to(self, time: Instant) -> Iterator[LiveLevel]:
        if time > self._edge:
            yield from self._publish_before(time)
            position = bisect_left(self._times, time)
            self._closed = self._times[position - 1] if position else self._closed
            self._edge = min(self._times[position], self._last)

    def _publish_before(self, end: Instant) -> Iterator[LiveLevel]:
        if self._next is None:
            self._next = bisect_left(self._times, end)
            if end > max(self._due):
                self._diagnostics.report(
                    Fault("the first tick comes after the hours, so nothing is published.")
                )
        heard = self._heard() if end == NEVER else end
        while (time := self._times[self._next]) < end:
            self._next += 1
            self._diagnostics.retry()
            for publisher in self._due.get(time, ()):
                try:
                    yield publisher.publish(time)
                except IndexsmithError as error:
                    self._diagnostics.fail(publisher.series, error)
            self._options.record_means(time, heard)
