"""Where the rules, schemas, calendars and manual that come with Indexsmith are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
"""Inside the package when it was installed from a wheel, else the checkout."""

CALENDARS = ROOT / "calendars"
DOCS = ROOT / "docs"
RULES = ROOT / "rules"
SCHEMAS = ROOT / "schemas"


def shown(path: Path) -> str:
    """A file's name in messages and records. A bundled file has the same one wherever it is installed."""
    resolved = path.resolve()
    bundled = resolved.is_relative_to(RULES) or resolved.is_relative_to(CALENDARS)
    return resolved.relative_to(ROOT).as_posix() if bundled else str(path)


def is_bundled(file: str) -> bool:
    """Whether a name that `shown` gives is that of a bundled rule file."""
    return file.startswith("rules/") and (ROOT / file).is_file()
