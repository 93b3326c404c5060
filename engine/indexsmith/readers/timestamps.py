"""The trading day that a timestamp stands for.

A day counts as it is written, with one exception. Daily data is often stamped at the exchange's midnight and
then saved in UTC, so that Monday in Frankfurt is written as Sunday at 22:00.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from indexsmith.readers.cells import Cell, UnreadableCell, quoted
from indexsmith.readers.settings import Settings

_FRIDAY = 4
_EARLIEST_MIDNIGHT = time(11)
"""Midnight in New Zealand, in UTC."""
_AFTER_SUNDAY_SESSIONS = time(13)
"""The exchanges of the Gulf, which trade on Sundays, have closed by this time in UTC."""
_LATE_EVENING = time(21)
_EUROPEAN_MIDNIGHTS = (time(22), time(23))
_UTC_WORD = re.compile(r" ?(?:UTC|GMT)$")


class DoubtfulTimestamp(UnreadableCell):
    """A timestamp that may stand for either of two days. `index` is its position among the cells."""

    def __init__(self, index: int, cell: Cell, settings: Settings) -> None:
        super().__init__(
            f"{quoted(cell)} may be a time on that day, or the midnight at which the next day begins "
            "in the exchange's time zone",
            f"{settings.advice('time_zone', 'Europe/Berlin')}, with the exchange's zone. "
            "The zone `UTC` keeps the days as they are written.",
        )
        self.index = index


def with_trading_days(cells: Sequence[Cell], settings: Settings) -> Sequence[Cell]:
    """The cells of one column, with a date in place of each timestamp that stands for another day."""
    moments = {index: moment for index, cell in enumerate(cells) if (moment := _moment(cell))}
    if settings.time_zone:
        zone = ZoneInfo(settings.time_zone)
        days = {index: each.astimezone(zone).date() for index, each in moments.items() if each.tzinfo}
    else:
        days = _after_midnight(cells, moments, settings)
    return [days.get(index, cell) for index, cell in enumerate(cells)] if days else cells


def _after_midnight(
    cells: Sequence[Cell], moments: dict[int, datetime], settings: Settings
) -> dict[int, date]:
    """The next day for local midnights. They show in a week that has Sundays and no Fridays."""
    late = {index: moment for index, moment in moments.items() if _may_be_midnight(moment)}
    weekdays = {moment.weekday() for moment in late.values()}
    if not late or _FRIDAY in weekdays:
        return {}
    has_weekend = max(weekdays) > _FRIDAY
    if has_weekend and all(moment.time() >= _AFTER_SUNDAY_SESSIONS for moment in late.values()):
        return {index: moment.date() + timedelta(1) for index, moment in late.items()}
    for index, moment in late.items():
        if has_weekend or (moment.tzinfo and moment.time() in _EUROPEAN_MIDNIGHTS):
            raise DoubtfulTimestamp(index, cells[index], settings)
    return {}


def _may_be_midnight(moment: datetime) -> bool:
    """Whether it is midnight somewhere east of London. Without an offset, only late evenings are suspect."""
    if moment.utcoffset() or moment.second or moment.microsecond:
        return False
    if moment.minute and moment.time() != time(18, 30):  # India
        return False
    return moment.time() >= (_EARLIEST_MIDNIGHT if moment.tzinfo else _LATE_EVENING)


def _moment(cell: Cell) -> datetime | None:
    if isinstance(cell, str) and ":" in cell:
        try:
            cell = datetime.fromisoformat(_UTC_WORD.sub("Z", cell.strip()))
        except ValueError:
            return None
    return cell if isinstance(cell, datetime) and date.min.year < cell.year < date.max.year else None
