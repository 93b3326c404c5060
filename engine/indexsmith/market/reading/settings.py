"""The settings that decide what a file leaves open."""

from __future__ import annotations

from dataclasses import dataclass

SETTINGS_FILE = "formats.yaml"

DECIMAL_MARKS = ("point", "comma")
DATE_ORDERS = ("dmy", "mdy", "ymd")
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|"}


@dataclass(frozen=True)
class Settings:
    """How a table's files are written. What is left empty is worked out from each file."""

    decimal: str = ""
    date_order: str = ""
    delimiter: str = ""
    encoding: str = ""
    sheet: str = ""
    header_line: int = 0
    from_options: bool = False
    """Whether the user gives these as options of a command rather than in the settings file."""

    def advice(self, setting: str, *values: str) -> str:
        """The words that tell the user to give a setting one of these values."""
        if self.from_options:
            return "Give " + " or ".join(f"`--{setting.replace('_', '-')} {value}`" for value in values)
        choices = " or ".join(f"`{setting}: {value}`" for value in values)
        return f"Write {choices} in {SETTINGS_FILE} in the data folder"
