"""The list of the commands that have written to a store."""

from __future__ import annotations

import json
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from indexsmith.errors import UsageError
from indexsmith.publication.database import Database
from indexsmith.publication.revisions import this_release
from indexsmith.publication.timestamps import timestamp


def enter_run(database: Database, command: str, summary: Mapping[str, Any]) -> int:
    """Add a run to the list, and return its number."""
    now = datetime.now(UTC)
    if last := database.value("SELECT time FROM runs ORDER BY id DESC LIMIT 1"):
        now = max(now, run_time(database, last) + timedelta(microseconds=1))  # a clock can go back
    return database.change(
        "INSERT INTO runs VALUES (NULL, ?, ?, ?, ?)",
        *(timestamp(now), command, this_release(), storable(json.dumps(summary, ensure_ascii=False))),
    )


def run_time(database: Database, text: str) -> datetime:
    try:
        return datetime.fromisoformat(text).astimezone(UTC)
    except (ValueError, TypeError):
        raise database.damaged("the time of a run cannot be read") from None


def storable(text: str) -> str:
    """A text without the bytes that are not UTF-8, which the name of a file can bring in."""
    return text.encode(errors="replace").decode()


def text_for_record(text: str, need: str, remedy: str) -> str:
    """A name or a reason that a person gave. `need` says what needs it."""
    if not text.strip():
        raise UsageError(f"{need}.", remedy)
    if storable(text) != text:
        cause = f"{need}, and `{storable(text)}` is not valid UTF-8."
        raise UsageError(cause, "Save the script that gives it as UTF-8.")
    return text.strip()
