"""The data folder's settings file: settings for every table, and a section for any that differs."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from indexsmith.errors import DataError, Fault, Location, suggest
from indexsmith.market.definitions import KEY_COLUMNS
from indexsmith.readers.encoding import decode
from indexsmith.readers.files import file_errors
from indexsmith.readers.settings import SETTINGS_FILE, Settings, setting_fault


def read_settings(folder: Path, tables: Collection[str]) -> Callable[[str], Settings]:
    """The settings of each table, by its name. `tables` are those in the folder."""
    path = folder / SETTINGS_FILE
    if not path.exists():
        return lambda _: Settings()
    with file_errors():
        text = decode(path.read_bytes(), str(path), Settings())[0].removeprefix("\ufeff")
    document = _parse(text, path)
    sections = {name: value for name, value in document.items() if isinstance(value, dict)}
    common = {name: value for name, value in document.items() if name not in sections}

    faults = []
    known = {*tables, *KEY_COLUMNS}
    for section, settings in {"": common, **sections}.items():
        top = _line_of(text, section) if section else 0
        if section and section not in known:
            faults.append(
                Fault(f"there is no table `{section}`", suggest(section, known), Location(str(path), top))
            )
        for name, value in settings.items():
            if fault := setting_fault(name, value):
                faults.append(replace(fault, location=Location(str(path), _line_of(text, name, top))))
    if faults:
        raise DataError(faults)
    return lambda table: Settings.of(common | sections.get(table, {}))


def _parse(text: str, path: Path) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line ([0-9]+)", str(error))
        raise DataError(
            f"the file is not TOML: {error}",
            'Write one setting a line, such as: decimal = "comma"',
            Location(str(path), int(line[1]) if line else 0),
        ) from None


def _line_of(text: str, name: str, after: int = 0) -> int:
    lines = enumerate(text.split("\n")[after:], after + 1)
    return next((number for number, line in lines if line.lstrip("[\"' \t").startswith(name)), after)
