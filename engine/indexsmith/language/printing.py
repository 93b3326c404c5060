"""Values in words."""

from __future__ import annotations

from indexsmith.days import iso
from indexsmith.exact import fixed
from indexsmith.language.scope import Value


def printed(value: Value, kind: str, places: int = 8) -> str:
    """One value of a kind, with a number rounded to at most `places` places."""
    if kind == "number":
        return fixed(value, places, 0)
    if kind in ("numbers", "texts"):
        return f"[{', '.join(printed(item, kind[:-1], places) for item in value)}]"
    return iso(value) if kind == "date" else str(value).lower() if kind == "condition" else str(value)
