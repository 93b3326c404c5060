"""A day of ticks, in which every price makes its way from the close before to that day's close."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
from numpy.random import Generator

from indexsmith.batch.results import write_files
from indexsmith.days import Day, iso, to_date
from indexsmith.demo.folder import as_csv
from indexsmith.demo.timeline import DAYS, LAST, open_on, row_of, xetra
from indexsmith.demo.world import World, stream
from indexsmith.errors import UsageError
from indexsmith.exact import Floats, Ints

COUNT = 50_000

_ZONE = ZoneInfo("Europe/Berlin")
_EUROPE, _AMERICA, _ASIA, _ALL_DAY = (9, 17.5), (15.5, 22), (9, 10), (9, 22)
_HOURS = {
    **dict.fromkeys(("XETR", "XLON", "XMIL", "XPAR", "XSWX"), _EUROPE),
    **dict.fromkeys(("XNAS", "XNYS"), _AMERICA),
}
_SETTLEMENT, _QUOTING = (13, 13), (13, 14)


@dataclass(frozen=True)
class _PricePath:
    """What one id does in a day."""

    id: str
    hours: tuple[float, float]
    opening: float
    close: float
    places: int = 2
    unrest: float = 0.01

    def ticks(self, random: Generator, count: int) -> tuple[Ints, Floats]:
        """The seconds since midnight, and the prices."""
        parts = np.sort(random.uniform(0, 1, count))
        parts[:1], parts[-1:] = 0, 1
        walk = np.cumsum(self.unrest * np.diff(parts, prepend=0) ** 0.5 * random.standard_normal(count))
        prices = self.opening * (self.close / self.opening) ** parts * np.exp(walk - parts * walk[-1:])
        return (np.interp(parts, [0, 1], self.hours) * 3600).astype(np.int32), np.round(prices, self.places)


def next_day() -> Day:
    """The trading day after the data's last."""
    return xetra().shift(LAST, 1)


def write_ticks(world: World, path: Path, day: Day | None = None, count: int = COUNT) -> None:
    write_files(path.parent, {path.name: as_csv(ticks(world, next_day() if day is None else day, count))})


def ticks(world: World, day: Day, count: int) -> pa.Table:
    """`count` rows of `time,id,price` in order of time. The last of each id is its close of the day."""
    if day not in DAYS[1:] or not open_on("XETR")[row_of(day)]:
        raise UsageError(f"the synthetic market has no trading day {iso(day)}.", "Choose another.")
    random, courses = stream(world.seed, f"ticks of {iso(day)}"), list(_courses(world, day))
    counts = count // len(courses) + (np.arange(len(courses)) < count % len(courses))
    parts = (course.ticks(random, each) for course, each in zip(courses, counts.tolist(), strict=True))
    seconds, prices = (np.concatenate(column) for column in zip(*parts, strict=True))
    order, ids = np.argsort(seconds, kind="stable"), np.repeat(np.arange(len(courses)), counts)
    distinct, which = np.unique(seconds[order], return_inverse=True)
    midnight = datetime.combine(to_date(day), time(), _ZONE)
    times = [(midnight + timedelta(seconds=each)).isoformat() for each in distinct.tolist()]
    return pa.table(
        {
            "time": pa.array(times, pa.string()).take(which),
            "id": pa.array([course.id for course in courses]).take(ids[order]),
            "price": prices[order],
        }
    )


def _courses(world: World, day: Day) -> Iterator[_PricePath]:
    economy, row, before = world.economy, row_of(day), row_of(xetra().shift(day, -1))
    for id_, levels in (("DAX", economy.performance), ("DAXK", economy.price)):
        yield _PricePath(id_, _EUROPE, levels[before], levels[row], unrest=0.002)
    for currency, rates in economy.rates.items():
        yield _PricePath(currency, _ALL_DAY, rates[before], rates[row], 4, 0.002)
    for id_, share in world.shares.items():
        if row in share.rows[1:]:
            opening, close = (share.value[[row - 1, row]] * share.scale[row]).tolist()
            yield _PricePath(id_, _HOURS.get(share.company.exchange, _ASIA), opening, close, share.places)
    spots = {each: round(float(economy.performance[each]), 2) for each in (before, row)}
    for roll in world.rolls:
        if roll.day < day <= roll.chosen.expiry:
            opening, close = (roll.chosen.price(economy, each, spot) for each, spot in spots.items())
            yield _PricePath(roll.chosen.id, _EUROPE, opening, close, 1, 0.05)
        elif roll.day == day:
            quote = roll.chosen.price(economy, row, roll.spot)
            for side in ("bid", "ask"):
                yield _PricePath(f"{roll.chosen.id}:{side}", _QUOTING, quote, quote, 1, 0)
    if settlement := world.settlements.get(day):
        yield _PricePath("DAX_SETTLEMENT", _SETTLEMENT, settlement, settlement, unrest=0)
