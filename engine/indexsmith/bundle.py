"""Where the rules, schemas, calendars and manual that come with Indexsmith are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
"""Inside the package when it was installed from a wheel, else the checkout."""

CALENDARS = ROOT / "calendars"
DOCS = ROOT / "docs"
RULES = ROOT / "rules"
SCHEMAS = ROOT / "schemas"
