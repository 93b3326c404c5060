"""The manual's reference pages name every check and every table."""

from indexsmith.bundle import DOCS
from indexsmith.checks.registry import CHECKS
from indexsmith.market.definitions import TABLES


def test_every_check_is_listed_under_its_severity():
    errors, warnings = (DOCS / "reference/checks.md").read_text("utf-8").split("## Warnings", 1)
    listed = {"error": errors, "warning": warnings}
    assert [each.name for each in CHECKS if f"| `{each.name}` |" not in listed[each.severity]] == []


def test_every_table_is_listed():
    page = (DOCS / "reference/tables.md").read_text("utf-8")
    assert [name for name in TABLES if f"`{name}`" not in page] == []
