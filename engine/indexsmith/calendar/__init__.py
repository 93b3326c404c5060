"""Trading days and schedule rules."""

from indexsmith.calendar.definition import CalendarLoader, build_calendar
from indexsmith.calendar.schedule import Event, Monthly, Schedule, Shifted, parse_event
from indexsmith.calendar.trading import Calendar, Duration, OutsideCalendar

__all__ = [
    "Calendar",
    "CalendarLoader",
    "Duration",
    "Event",
    "Monthly",
    "OutsideCalendar",
    "Schedule",
    "Shifted",
    "build_calendar",
    "parse_event",
]
