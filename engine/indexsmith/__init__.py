"""Indexsmith calculates stock indices from methodologies written in YAML.

The names below are the public interface. Every module inside the package is internal. They are imported when
they are first used, so that importing the package costs nothing.
"""

from importlib import import_module

TYPE_CHECKING = False  # as `typing` has it, without the cost of importing that
if TYPE_CHECKING:
    from indexsmith.api.calculating import calc as calc
    from indexsmith.api.listing import Listed as Listed
    from indexsmith.api.listing import Scheduled as Scheduled
    from indexsmith.api.listing import list_series as list_series
    from indexsmith.api.listing import schedule as schedule
    from indexsmith.api.listing import trading_days as trading_days
    from indexsmith.batch.results import Results as Results
    from indexsmith.errors import DataError as DataError
    from indexsmith.errors import Fault as Fault
    from indexsmith.errors import IndexsmithError as IndexsmithError
    from indexsmith.errors import Location as Location
    from indexsmith.errors import RuleError as RuleError
    from indexsmith.errors import TryLater as TryLater
    from indexsmith.errors import UsageError as UsageError

_HOMES = {
    "api.calculating": ("calc",),
    "api.listing": ("Listed", "Scheduled", "list_series", "schedule", "trading_days"),
    "batch.results": ("Results",),
    "errors": ("DataError", "Fault", "IndexsmithError", "Location", "RuleError", "TryLater", "UsageError"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(name for names in _HOMES.values() for name in names)
