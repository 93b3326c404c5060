"""Small synthetic cases of derived indices."""

from datetime import date, timedelta
from fractions import Fraction
from types import SimpleNamespace

from support.running import indexsmith, read_rows, write_tables


def cents(number):
    """An exact number as a level is printed."""
    units = int(Fraction(number) * 100 + Fraction(1, 2))
    return f"{units // 100}.{units % 100:02}"


def weekdays(first, last, closed=()):
    start, end = date.fromisoformat(first), date.fromisoformat(last)
    days = (start + timedelta(n) for n in range((end - start).days + 1))
    return [day.isoformat() for day in days if day.weekday() < 5 and day.isoformat() not in closed]


def series(**named):
    """The rows of the table `series`, from the values of each id by date."""
    return [
        {"date": day, "id": id_, "value": v} for id_, values in named.items() for day, v in values.items()
    ]


def calculated(folder, rule, start, level, *more, **tables):
    """Run `calc` for the performance variant. The result has `levels` by date, `events` and `stderr`."""
    data, out = write_tables(folder / "data", **tables), folder / "out"
    arguments = ("--variant", "tr-eur", "--start", start, "--level", level, *more)
    result = indexsmith("calc", rule, "--data", data, "--out", out, *arguments)
    if result.exit_code:
        return SimpleNamespace(failed=result.exit_code == 1, stderr=result.stderr)
    levels = {row["date"]: row["level"] for row in read_rows(out / "levels.csv")}
    events = [(row["date"], row["event"], row["detail"]) for row in read_rows(out / "events.csv")]
    return SimpleNamespace(failed=False, levels=levels, events=events, stderr=result.stderr)
