"""Indexsmith calculates stock indices from methodologies written in YAML.

The names below are the public interface. Every module inside the package is internal. They are imported when
they are first used, so that importing the package costs nothing.
"""

from importlib import import_module

TYPE_CHECKING = False  # as `typing` has it, without the cost of importing that
if TYPE_CHECKING:
    from indexsmith.api.authoring import Compared as Compared
    from indexsmith.api.authoring import diff as diff
    from indexsmith.api.authoring import new as new
    from indexsmith.api.authoring import run_tests as run_tests
    from indexsmith.api.authoring import show as show
    from indexsmith.api.calculating import calc as calc
    from indexsmith.api.checking import check as check
    from indexsmith.api.comparing import compare as compare
    from indexsmith.api.demo import Demo as Demo
    from indexsmith.api.demo import run_demo as run_demo
    from indexsmith.api.explaining import explain as explain
    from indexsmith.api.factsheets import Factsheet as Factsheet
    from indexsmith.api.factsheets import factsheet as factsheet
    from indexsmith.api.forecasting import forecast as forecast
    from indexsmith.api.forecasting import portfolio as portfolio
    from indexsmith.api.listing import Listed as Listed
    from indexsmith.api.listing import Scheduled as Scheduled
    from indexsmith.api.listing import list_series as list_series
    from indexsmith.api.listing import schedule as schedule
    from indexsmith.api.listing import trading_days as trading_days
    from indexsmith.api.live import publish_live as publish_live
    from indexsmith.api.loading import load_data as load_data
    from indexsmith.api.production import approve as approve
    from indexsmith.api.production import export as export
    from indexsmith.api.production import list_held as list_held
    from indexsmith.api.production import restate as restate
    from indexsmith.api.production import run as run
    from indexsmith.api.production import verify as verify
    from indexsmith.api.site import Site as Site
    from indexsmith.api.site import build_site as build_site
    from indexsmith.authoring.reports import Checked as Checked
    from indexsmith.authoring.testing import Tested as Tested
    from indexsmith.batch.results import Results as Results
    from indexsmith.errors import DataError as DataError
    from indexsmith.errors import Fault as Fault
    from indexsmith.errors import IndexsmithError as IndexsmithError
    from indexsmith.errors import Location as Location
    from indexsmith.errors import RuleError as RuleError
    from indexsmith.errors import TryLater as TryLater
    from indexsmith.errors import UsageError as UsageError
    from indexsmith.explanation.tree import Explanation as Explanation
    from indexsmith.forecasting.tables import Outlook as Outlook
    from indexsmith.importers import Imported as Imported
    from indexsmith.importers import import_files as import_files
    from indexsmith.live.publisher import LiveLevel as LiveLevel
    from indexsmith.publication.holds import Approval as Approval
    from indexsmith.publication.holds import HeldFinding as HeldFinding
    from indexsmith.publication.reports import Restated as Restated
    from indexsmith.publication.reports import RunReport as RunReport
    from indexsmith.publication.reports import Verified as Verified
    from indexsmith.reconciliation.comparison import Comparison as Comparison

_HOMES = {
    "api.authoring": ("Compared", "diff", "new", "run_tests", "show"),
    "api.calculating": ("calc",),
    "api.checking": ("check",),
    "api.comparing": ("compare",),
    "reconciliation.comparison": ("Comparison",),
    "api.demo": ("Demo", "run_demo"),
    "api.explaining": ("explain",),
    "api.factsheets": ("Factsheet", "factsheet"),
    "api.listing": ("Listed", "Scheduled", "list_series", "schedule", "trading_days"),
    "api.live": ("publish_live",),
    "api.forecasting": ("forecast", "portfolio"),
    "api.loading": ("load_data",),
    "api.production": ("approve", "export", "list_held", "restate", "run", "verify"),
    "api.site": ("Site", "build_site"),
    "authoring.reports": ("Checked",),
    "authoring.testing": ("Tested",),
    "batch.results": ("Results",),
    "errors": ("DataError", "Fault", "IndexsmithError", "Location", "RuleError", "TryLater", "UsageError"),
    "explanation.tree": ("Explanation",),
    "publication.holds": ("Approval", "HeldFinding"),
    "publication.reports": ("Restated", "RunReport", "Verified"),
    "live.publisher": ("LiveLevel",),
    "importers": ("Imported", "import_files"),
    "forecasting.tables": ("Outlook",),
}


def __dir__() -> list[str]:
    return sorted(name for names in _HOMES.values() for name in names)


if not TYPE_CHECKING:  # so that a type checker still finds a misspelt name
    __all__ = __dir__()

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
