"""The data folder: which files make up each table."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

from indexsmith.errors import DataError, Location
from indexsmith.market.definitions import TABLES
from indexsmith.readers.files import SUFFIXES, file_errors, read_sheets
from indexsmith.readers.settings import Settings
from indexsmith.readers.settings_file import read_settings
from indexsmith.readers.table import Table, Tables
from indexsmith.readers.texts import normal_name

_UNREAD = re.compile(r"(.+?)(?:\.(?:csv|tsv|parquet))?\.(?:xls|xlsb|xlsm|ods|numbers|txt|json|pq|gz|zip|zst)")


def read_folder(path: Path) -> Tables:
    """The tables of a data folder. Each is read when it is first asked for."""
    if not path.is_dir():
        cause = "this is a file, not a data folder" if path.exists() else "there is no such data folder"
        raise DataError(cause, "Give the folder that holds the tables.", Location(str(path)))
    with file_errors():
        sources, unread = find_sources(path), _unread(path)
    settings = read_settings(path, sources)
    tables = {name: partial(_refuse, name, file) for name, file in unread.items()}
    tables |= {name: partial(_read_table, name, sources[name], settings(name)) for name in sources}
    return Tables(tables, str(path), synthetic=(path / "SYNTHETIC.md").is_file())


def find_sources(folder: Path) -> dict[str, list[Path]]:
    """The files and folders that bear each table's name. A sound table has one."""
    sources: dict[str, list[Path]] = {}
    for path in sorted(folder.iterdir()):
        if not _is_aside(path.name) and (path.is_dir() or path.suffix.lower() in SUFFIXES):
            sources.setdefault(normal_name(path.name if path.is_dir() else path.stem), []).append(path)
    return sources


def _unread(folder: Path) -> dict[str, Path]:
    """Tables in a format that is not read. To pass one over would leave out, say, every dividend."""
    found = {path: _UNREAD.fullmatch(normal_name(path.name)) for path in sorted(folder.iterdir())}
    return {name[1]: path for path, name in found.items() if name and name[1] in TABLES}


def _refuse(name: str, path: Path) -> Table:
    raise DataError(
        f"the file has the name of the table `{name}`, but not that of a CSV, Parquet or xlsx file",
        f"Save it as `{name}.csv`, `{name}.parquet` or `{name}.xlsx`, or move it out of the folder.",
        Location(str(path)),
    )


def _table_files(name: str, sources: list[Path]) -> list[Path]:
    """The files that hold a table's rows."""
    source, *others = sources
    if others:
        raise DataError(
            f"the table `{name}` is there more than once: {', '.join(path.name for path in sources)}",
            f"Keep one, or move the files into a folder `{name}` to read them all.",
            Location(str(source.parent)),
        )
    if not source.is_dir():
        return [source]
    files = sorted(
        path
        for path in source.rglob("*")
        if not path.is_dir() and not any(map(_is_aside, path.relative_to(source).parts))
    )
    for path in files:
        if path.suffix.lower() not in SUFFIXES:
            raise DataError(
                f"the file is among those of the table `{name}`, but is not CSV, Parquet or xlsx",
                "Save it as one of these, or move it out of the folder.",
                Location(str(path)),
            )
    return files


def _read_table(name: str, sources: list[Path], settings: Settings) -> Table:
    if not (files := _table_files(name, sources)):
        raise DataError(
            f"the folder of the table `{name}` has no files",
            "Put its files there, or remove the folder.",
            Location(str(sources[0])),
        )
    return Table(name, read_sheets(files, name, settings), str(sources[0]))


def _is_aside(name: str) -> bool:
    """Whether a file is hidden, a note, or something that a program keeps beside the data."""
    return name.lower().startswith((".", "_", "~$", "readme")) or name.lower() in ("thumbs.db", "desktop.ini")
