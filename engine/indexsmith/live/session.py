"""One day of ticks. A level includes those of its own time, so it is published when a later one arrives."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from functools import partial
from operator import itemgetter

from indexsmith.days import Day, iso
from indexsmith.errors import DataError, Fault, IndexsmithError, Location, TryLater
from indexsmith.live import clock
from indexsmith.live.derived import LiveDerived
from indexsmith.live.diagnostics import Diagnostics, line_at
from indexsmith.live.options import LiveOptions
from indexsmith.live.publisher import LiveLevel, Publisher
from indexsmith.live.streams import AppendedLines
from indexsmith.live.ticks import FOR_MARKETS, BadTick, Tick, TickReader
from indexsmith.market.contracts import contract_of
from indexsmith.market.definitions import LARGEST
from indexsmith.market.instants import NEVER, SECOND, Instant, instant_of, on_clock

_SKEW = 5 * SECOND  # by which the feed's clock may be ahead of the wall clock


class Session:
    def __init__(
        self,
        day: Day,
        publishers: Sequence[Publisher],
        options: LiveOptions,
        diagnostics: Diagnostics,
        *,
        wall_clock: bool = False,
        decimal: str | None = None,
        commands: AppendedLines | None = None,
    ) -> None:
        self._reader, self._commands = TickReader(decimal), commands
        self._day, self._options, self._diagnostics = day, options, diagnostics
        self._latest_prices = options.latest_prices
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
        self._first_published: int | None = None
        self._closed, self._edge = self._first - 1, self._first - 1
        """The ticks are in the interval after `_closed` and up to `_edge`."""
        self._commanded, self._beats = 0, 0
        self._has_prices = False

    def run(self, lines: Iterable[str]) -> Iterator[LiveLevel]:
        latest, reader, parse = self._latest_prices, self._reader, datetime.fromisoformat
        slots, prices, times, watchers = latest.slots, latest.prices, latest.times, latest.watchers
        closed, edge, known_stamp, time = self._closed, self._edge, "", 0
        delimiter, decimal, in_order, pick = ",", "", True, itemgetter(*reader.columns)
        # Nearly every line is a plain price within the current interval. All the others take the long way.
        for number, line in enumerate(clock.paced(lines, self._upcoming) if self._wall_clock else lines, 1):
            try:
                if in_order:
                    stamp, id_, text = line.split(delimiter)
                else:
                    stamp, id_, text = pick(cells := line.split(delimiter))
                    stamp = stamp if len(cells) == reader.width and '"' not in line else ""
                if decimal != "point":
                    # A point is no decimal mark here, or the mark is not known yet.
                    text = "" if "." in text else text.replace(",", ".") if decimal else text
                if stamp != known_stamp:
                    time, known_stamp = instant_of(parse(stamp)), stamp
                slot, price = slots[id_], float(text)
                plain = closed < time <= edge and times[slot] <= time and 0 < price < LARGEST and stamp
            except (ValueError, KeyError, TypeError, IndexError):
                plain = False
            if plain and "_" not in text:
                prices[slot], times[slot] = price, time
                for watcher in watchers[slot]:
                    watcher(time, price)
            else:
                yield from self._take(number, line)
                closed, edge = self._closed, self._edge if self._has_prices else self._closed
                delimiter, decimal = reader.delimiter or ",", reader.decimal
                in_order, pick = (*reader.columns, reader.width) == (0, 1, 2, 3), itemgetter(*reader.columns)
        if self._has_prices:
            yield from self._publish_before(NEVER)
            self._options.close()
        self._diagnostics.close()
        if not self._has_prices:
            raise self._no_prices()

    def _no_prices(self) -> IndexsmithError:
        if self._diagnostics.rejected:
            cause = f"no line of the feed could be read as a tick of {iso(self._day)}."
            return DataError(cause, "Check the feed against the warnings about its lines.")
        return TryLater(f"no tick of {iso(self._day)} has come.", "Check that the feed is running.")

    def _upcoming(self) -> Instant:
        return self._times[self._next or 0]

    def _heard(self) -> Instant:
        """The time of the latest tick."""
        return max(self._commanded, *self._latest_prices.times[: len(self._latest_prices.slots)])

    def _take(self, number: int, line: str) -> Iterator[LiveLevel]:
        if isinstance(line, clock.ClockReading):
            self._beats += 1
            yield from self._publish_before(line.time)
            return
        place = partial(line_at, "ticks", number - self._beats, line)
        try:
            if (tick := self._reader.read(line)) is None:
                return
            if tick.time is not None and not self._first <= tick.time <= self._last:
                raise BadTick(
                    "late" if tick.time < self._first else "early", f"it is not of {iso(self._day)}"
                )
            if self._wall_clock and tick.time is not None and tick.time > clock.wall_time() + _SKEW:
                raise BadTick("early", "its time has not come yet")
            yield from self._obey(tick) if tick.command else self._quote(tick, place)
        except BadTick as bad:
            self._diagnostics.reject(bad.kind, place(), bad.cause)

    def _quote(self, tick: Tick, place: Callable[[], Location]) -> Iterator[LiveLevel]:
        """A tick whose interval has ended still counts, unless its id has a later one."""
        latest, time = self._latest_prices, tick.time or 0
        slot = latest.slots[tick.id] if tick.id in latest.slots else self._options.admit(tick.id)
        if slot is None:
            raise BadTick("unknown", "the id is no instrument, currency, series or option of the data")
        if time < latest.times[slot]:
            raise BadTick("late", "its id has a later one")
        if time <= self._closed and self._next != self._first_published:
            missed = [each.series for each in self._publishers if time <= each.times[-1] <= self._closed]
            self._diagnostics.note_delay(place(), missed)
        yield from self._move_to(time)
        latest.prices[slot], latest.times[slot], self._has_prices = tick.price, time, True
        for watcher in latest.watchers[slot]:
            watcher(time, tick.price)

    def _obey_operator(self, time: Instant) -> Iterator[LiveLevel]:
        """The commands that have been added to their file, just before the levels of `time`."""
        assert self._commands
        for line in self._commands.take():
            try:
                tick = TickReader().read(line)
                if tick and (not tick.command or tick.time):
                    raise BadTick(
                        "malformed", "it is not a command without a time, such as `,my-index,confirm`"
                    )
                yield from self._execute(tick, time - 1) if tick else ()
            except BadTick as bad:
                self._diagnostics.reject(bad.kind, line_at(str(self._commands.path), 0, line), bad.cause)

    def _obey(self, tick: Tick) -> Iterator[LiveLevel]:
        """A command is never late: it takes effect at its time or at once."""
        published = self._times[self._next - 1] + 1 if self._next else 0
        time = max(tick.time or 0, self._heard(), published)
        self._addressees(tick)
        if not time:
            raise BadTick("malformed", "before the first tick a command needs a time")
        yield from self._move_to(time)
        self._commanded = time
        yield from self._execute(tick, time)

    def _addressees(self, tick: Tick) -> list[Publisher]:
        """The series that a command is for. Raises `BadTick` if its id names nothing that could obey it."""
        if tick.command in FOR_MARKETS:
            contract = contract_of(tick.id)
            if (contract.underlying if contract else tick.id) not in self._latest_prices.slots:
                raise BadTick("unknown", "the id is no series or option of the data")
            return []
        keys = ((each, each.series.key) for each in self._publishers)
        if named := [each for each, key in keys if tick.id in (key[0], ":".join(key))]:
            return named
        raise BadTick("unknown", "the id is no index that is live")

    def _execute(self, tick: Tick, time: Instant) -> Iterator[LiveLevel]:
        named = self._addressees(tick)
        if tick.command in FOR_MARKETS:
            change = self._options.suspend if tick.command == "suspend" else self._options.resume
            done = change(str(contract_of(tick.id) or tick.id), time)
        elif tick.command == "cancel":
            done = sum(each.source.cancel() for each in named if isinstance(each.source, LiveDerived)) > 0
        else:
            levels = list(filter(None, (self._checked(each, tick.command, time) for each in named)))
            done = bool(levels)
            yield from levels
            if done and tick.command == "confirm":
                yield from filter(None, (each.follow_confirmation() for each in self._publishers))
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
            self._next = self._first_published = bisect_left(self._times, end)
            if end > max(self._due):
                self._diagnostics.report(
                    Fault("the first tick comes after the hours, so nothing is published.")
                )
        heard = self._heard() if end == NEVER else end
        while (time := self._times[self._next]) < end:
            self._next += 1
            self._diagnostics.retry()
            if self._commands:
                yield from self._obey_operator(time)
            for publisher in self._due.get(time, ()):
                try:
                    yield publisher.publish(time)
                except IndexsmithError as error:
                    self._diagnostics.fail(publisher.series, error)
            self._options.record_means(time, heard)
