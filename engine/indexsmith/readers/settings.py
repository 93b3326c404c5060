"""The settings that decide what a file leaves open."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from indexsmith.errors import Fault, suggest

SETTINGS_FILE = "formats.toml"

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|"}

_CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "delimiter": tuple(DELIMITERS),
}
_NAMES = (*_CHOICES, "encoding", "sheet", "header_line", "time_zone")
_LAST_HEADER_LINE = 10_000


@dataclass(frozen=True)
class Settings:
    """How a table's files are written. What is left empty is worked out from each file."""

    decimal: str = ""
    date_order: str = ""
    delimiter: str = ""
    encoding: str = ""
    sheet: str = ""
    header_line: int = 0
    time_zone: str = ""
    from_options: bool = False
    """Whether the user gives these as options of a command rather than in the settings file."""

    @classmethod
    def of(cls, checked: Mapping[str, Any], *, from_options: bool = False) -> Settings:
        return cls(**checked, from_options=from_options)

    def advice(self, setting: str, *values: str) -> str:
        """The words that tell the user to give a setting one of these values."""
        if self.from_options:
            return "Give " + " or ".join(f"`--{setting.replace('_', '-')} {value}`" for value in values)
        choices = " or ".join(f'`{setting} = "{value}"`' for value in values)
        return f"Write {choices} in the data folder's {SETTINGS_FILE}"


def setting_fault(name: str, value: object) -> Fault | None:
    """What is wrong with a setting, if anything."""
    if name not in _NAMES:
        return Fault(f"there is no setting `{name}`", suggest(name, _NAMES))
    if name == "header_line":
        is_sound = type(value) is int and 1 <= value <= _LAST_HEADER_LINE
        remedy = f"Give a line number from 1 to {_LAST_HEADER_LINE}."
    elif name == "encoding":
        is_sound, remedy = _is_encoding(value), "Give a name such as utf-8, cp1250 or shift_jis."
    elif name == "time_zone":
        is_sound, remedy = _is_time_zone(value), "Give a name such as Europe/Berlin, Asia/Tokyo or UTC."
    elif name == "sheet":
        is_sound, remedy = isinstance(value, str), "Give the name of the sheet, in quotes."
    else:
        is_sound, remedy = value in _CHOICES[name], f"Choose from: {', '.join(_CHOICES[name])}."
    return None if is_sound else Fault(f"the setting `{name}` cannot be `{value}`", remedy)


def _is_time_zone(name: object) -> bool:
    from zoneinfo import available_timezones

    return isinstance(name, str) and name in available_timezones()


def _is_encoding(name: object) -> bool:
    try:
        return isinstance(name, str) and "a,1\n".encode(name).decode(name) == "a,1\n"
    except (LookupError, ValueError):
        return False
