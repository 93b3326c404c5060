"""Moments in a store's life, as users name them and as the store writes them."""

from __future__ import annotations

from datetime import UTC, date, datetime, time

from indexsmith.errors import UsageError


def moment_of(given: datetime | date | str | int) -> datetime | int:
    """A time, or the number of a run. A day stands for its end."""
    if isinstance(given, datetime | int):
        return given
    if isinstance(given, date):
        return datetime.combine(given, time.max)
    try:
        if given.isdecimal():
            return int(given)
        return datetime.fromisoformat(given) if len(given) > 10 else moment_of(date.fromisoformat(given))
    except ValueError:
        remedy = "Write it as 2024-03-15T18:30+01:00 or 2024-03-15, or give the number of a run."
        raise UsageError(f"`{given}` is not a moment.", remedy) from None


def timestamp(moment: datetime) -> str:
    """As the store writes a moment. One without a zone is in UTC."""
    zoned = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    return zoned.isoformat(timespec="microseconds")
