"""The file of JSON Lines to which a run appends what happens."""

from __future__ import annotations

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from indexsmith.errors import Fault, Location, TryLater

_SEVERITY_OF_STATUS = {"failed": "error", "waiting": "warning", "held": "warning"}
_SEVERITY_OF_CODE = {0: "info", TryLater.exit_code: "warning"}


class RunLog:
    """Without a path it writes nothing."""

    def __init__(self, path: str | None) -> None:
        self._path, self._started = path, False

    def start(self, date: str, store: str) -> None:
        """Raises `OSError` if the log cannot be written, so that no run goes unrecorded."""
        self._append([_line("info", "started", date=date, store=store)])
        self._started = True

    def end(self, summary: Mapping[str, Any]) -> list[Fault]:
        """The run has done its work by now, so a log that cannot be written is only a warning."""
        lines = [
            _line(_SEVERITY_OF_STATUS.get(each["status"], "info"), "series", **each)
            for each in summary["series"]
        ]
        lines += [_line("info", "accepted", message=message) for message in summary["accepted"]]
        lines += [_line("warning", "warning", message=message) for message in summary["warnings"]]
        lines += [_line("error", "error", message=message) for message in summary["errors"]]
        code = summary["exit_code"]
        lines.append(_line(_SEVERITY_OF_CODE.get(code, "error"), "ended", run=summary["run"], exit_code=code))
        try:
            if self._started:
                self._append(lines)
        except OSError as error:
            cause = f"the end of the run could not be logged: {error.strerror}."
            return [Fault(cause, "Check the disk and its free space.", Location(str(self._path)))]
        return []

    def _append(self, lines: list[str]) -> None:
        if self._path is not None:
            with Path(self._path).open("a", encoding="utf-8") as file:
                file.writelines(lines)


def _line(severity: str, event: str, **fields: Any) -> str:
    time = datetime.now(UTC).isoformat(timespec="milliseconds")
    return json.dumps({"time": time, "severity": severity, "event": event, **fields}) + "\n"
