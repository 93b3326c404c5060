"""When things happen: the hours of publication and the schedule."""

from __future__ import annotations

from indexsmith.calendar import Event, Shifted
from indexsmith.calendar.phrases import ORDINALS, WEEKDAYS
from indexsmith.rulebook import BasketRules, Methodology, Rules
from indexsmith.site.chapter import Chapter, at
from indexsmith.site.english import counted, day_name, listed, month_name, places, sentence, spaced
from indexsmith.site.markup import fill, prose

_NTH = {number: word for word, number in ORDINALS.items()}


def months_of(rules: Rules, name: str) -> list[int]:
    """The months of the day from which an event is counted, before any shift."""
    event = rules.events[name]
    if isinstance(event, Shifted) and not rules.events[event.source].shift:
        return [month for month in months_of(rules, event.source) if month in event.months]
    return list(event.months)


def recurrence(rules: Rules, name: str) -> str:
    """An event's rule: "the third Friday of March and September"."""
    event: Event = rules.events[name]
    months = months_of(rules, name)
    if isinstance(event, Shifted):
        source = rules.events[event.source]
        if event.shift or isinstance(source, Shifted) or source.shift:
            only = f" in {_months(months)}" if len(event.months) < 12 else ""
            day = f"the {day_name(event.source)}{only}"
        else:
            day = _monthly(source.nth, source.unit, months)
    else:
        day = _monthly(event.nth, event.unit, months)
    if shift := event.shift:
        return f"{counted(abs(shift.count), shift.unit)} {'before' if shift.count < 0 else 'after'} {day}"
    return day


def _monthly(nth: int, unit: str, months: list[int]) -> str:
    return f"the {_NTH[nth]} {unit.title() if unit in WEEKDAYS else unit} of {_months(months)}"


def _months(months: list[int]) -> str:
    return "each month" if len(months) == 12 else str(listed(map(month_name, months)) or "no month")


def on_event(rules: Rules, name: str) -> str:
    """An event by its name and its rule."""
    return f"the {day_name(name)} ({recurrence(rules, name)})"


def clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"


def hours(rules: Rules) -> str:
    if not (given := rules.hours):
        return "close only"
    minutes, seconds = divmod(given.every, 60)
    every = counted(given.every, "second") if seconds else counted(minutes, "minute").removeprefix("1 ")
    return f"every {every}, {clock(given.start)}–{clock(given.end)}"


def calendar_name(methodology: Methodology) -> str:
    document = methodology.calendars.document(methodology.document["calendar"])
    return str(document.get("name") or document["id"])


def publication(methodology: Methodology, rules: Rules) -> Chapter:
    chapter = Chapter("Publication and rounding", rules, *(("intraday",) if rules.hours else ()))
    chapter.say(
        f"There is a closing level for each trading day of the calendar “{calendar_name(methodology)}”.",
        f"It is rounded to {places(rules.places)}. All rounding is half up.",
    )
    if not (given := rules.hours):
        chapter.say("The level is published at the close only.")
    else:
        early = given.early_event
        chapter.say(
            f"During the day a level is published {hours(rules)} ({given.zone} time).",
            f"On the {day_name(early)} the hours end at {clock(given.early_end)}." if early else "",
            at=("intraday", "early_end"),
        )
        if given.unchecked:
            words = "A level that is more than {} away from the one before it has the label U (unchecked)."
            chapter.say(fill(words, chapter.noun(given.unchecked)))
    if isinstance(rules, BasketRules):
        words = (
            "A level has the label A (official) if at least {} of the members have a price of the day, and "
            "otherwise I (indicative)."
        )
        chapter.say(fill(words, chapter.noun(rules.opening)))
        if rules.disruption_days:
            chapter.say(
                f"In a market disruption no level is published for the first "
                f"{counted(rules.disruption_days, 'trading day')}. After that it is indicative."
            )
    return chapter


def schedule(rules: Rules) -> Chapter:
    chapter = Chapter("Calendar", rules)
    if isinstance(rules, BasketRules) and rules.sessions_of:
        words = "These dates count only the days on which the {} of every member holds a full session."
        assumed = listed(name.upper() for name in rules.sessions_assumed)
        chapter.say(
            fill(words, chapter.label(rules.sessions_of)),
            fill("Where the members are not known, as in the table below, these are taken to be {}.", assumed)
            if assumed
            else "",
            fill("The rule has its own calendar for {}.", listed(rules.own_calendars))
            if rules.own_calendars
            else "",
            at=("sessions",),
        )
    for name, event in rules.events.items():
        chapter.entry(
            spaced(name),
            sentence(recurrence(rules, name) + _if_closed(rules, event)),
            sentence(prose(at(rules.document, ("schedule", name)).get("about", ""))),
            at=("schedule", name),
        )
    return chapter


def _if_closed(rules: Rules, event: Event) -> str:
    if isinstance(event, Shifted) and not event.shift:
        return _if_closed(rules, rules.events[event.source])
    unit = event.shift.unit if event.shift else getattr(event, "unit", "")
    side = "before" if event.if_closed == "earlier" else "after"
    return "" if unit == "trading day" else f", or the trading day {side} if that day is closed"
