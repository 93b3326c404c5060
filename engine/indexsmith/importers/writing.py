"""From edits to files: all are prepared before any is replaced, and each is replaced in one step."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from indexsmith.errors import DataError, Location, TryLater
from indexsmith.importers.merge import Edits, Merged
from indexsmith.importers.records import COLUMNS
from indexsmith.importers.text_file import edit_text
from indexsmith.readers.folder import find_sources
from indexsmith.readers.settings import Settings
from indexsmith.readers.settings_file import read_settings


def write(
    edits: Sequence[Edits], folder: Path, file_format: str, others: Mapping[Path, bytes]
) -> tuple[Merged, ...]:
    """Save the edits, and any other files with them."""
    settings_of = read_settings(folder, find_sources(folder))
    targets = [_target_file(folder, each.table, file_format) for each in edits]
    contents: dict[Path, bytes] = {}
    for each, target in zip(edits, targets, strict=True):
        contents |= _new_contents(each, target, settings_of(each.table))
    _replace_files({**contents, **others})
    return tuple(each.summary(target) for each, target in zip(edits, targets, strict=True))


def _target_file(folder: Path, table: str, file_format: str) -> Path:
    """The file that takes a table's new rows."""
    source, *_ = find_sources(folder).get(table, [folder / f"{table}.{file_format}"])
    return source / f"imported.{file_format}" if source.is_dir() else source


def _new_contents(edits: Edits, target: Path, settings: Settings) -> dict[Path, bytes]:
    """The bytes of each file that the edits touch."""
    added = [record.cells(edits.table) for record in edits.added]
    changes = {Path(file): lines for file, lines in edits.changed.items()}
    removals = {Path(file): lines for file, lines in edits.removed.items()}
    contents = {}
    for path in dict.fromkeys([*changes, *removals, *([target] if added else [])]):
        if path.suffix.lower() == ".xlsx":
            raise DataError(
                "an import does not change a workbook, because its formulas and formats would be lost",
                f"Save it as CSV, or move it into a folder `{edits.table}` to add a file beside it.",
                Location(str(path)),
            )
        rows, changed = added if path == target else [], changes.get(path, {})
        removed = removals.get(path, set())
        standard = () if path.exists() else COLUMNS[edits.table]
        columns = list(dict.fromkeys(chain(standard, *rows, *changed.values())))
        if path.suffix.lower() == ".parquet":
            from indexsmith.importers.parquet_file import edit_parquet

            contents[path] = edit_parquet(path, edits.table, settings, columns, rows, changed, removed)
        else:
            contents[path] = edit_text(path, edits.table, settings, columns, rows, changed, removed)
    return contents


def _replace_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its old self, and only then move them all into place."""
    drafts = {}
    try:
        for given, data in contents.items():
            path = given.resolve()  # a link stays a link
            drafts[path] = draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
            with draft.open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if path.exists():
                shutil.copymode(path, draft)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise DataError(
            f"the file cannot be written: {error.strerror or error}",
            "Check the folder's permissions and free space, and import again.",
            Location(str(path)),
        ) from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Make the folder, and keep other imports out of it, since the slower of two would undo the faster."""
    is_new = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"the data folder cannot be made: {error.strerror or error}"
        raise DataError(cause, "Give the path of a folder.", Location(str(folder))) from None
    with _locked(folder):
        try:
            yield
        finally:
            if is_new and not any(folder.iterdir()):
                folder.rmdir()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    if sys.platform == "win32":  # it cannot lock a folder
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            cause = "another import is writing to this folder"
            raise TryLater(cause, "Try again when it has finished.", Location(str(folder))) from None
        except OSError:
            pass  # a network file system with no locks
        yield
    finally:
        os.close(handle)
