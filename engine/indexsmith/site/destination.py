"""Putting a site into a folder. Only files that an earlier site wrote there are replaced or removed."""

from __future__ import annotations

import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from indexsmith.errors import Location, UsageError

LIST = ".indexsmith-site"
"""The file that names the others."""


def _files(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir()}


def _record(out: Path, names: Iterable[str]) -> None:
    (out / LIST).write_text("".join(f"{name}\n" for name in sorted(names)), "utf-8")


def require_folder(out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise UsageError("this is a file, not a folder.", "Give --out a folder.", Location(str(out)))


def publish(built: Path, out: Path) -> None:
    """Move the files of `built` to `out`. If one would replace somebody else's, nothing is written."""
    new, listing = _files(built), out / LIST
    recorded = set(listing.read_text("utf-8", "replace").splitlines()) if listing.is_file() else set()
    ours = recorded & _files(out) if recorded else set()
    folders = {parent.as_posix() for name in new for parent in Path(name).parents[:-1]}
    taken = [name for name in new - ours if (out / name).exists() or (out / name).is_symlink()]
    taken += [name for name in folders if (out / name).is_file() or (out / name).is_symlink()]
    if taken:
        more = f" and {len(taken) - 1} more" if len(taken) > 1 else ""
        raise UsageError(
            f"the site would replace `{min(taken)}`{more}, which `indexsmith site` did not write.",
            "Give --out another folder, or move them away.",
            Location(str(out)),
        )
    out.mkdir(parents=True, exist_ok=True)
    _record(out, ours | new)  # first, so that a run which is cut short leaves no file unaccounted for
    for name in new:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(built / name, out / name)
    for name in ours - new:
        (out / name).unlink()
        with suppress(OSError):  # a folder that still holds files stays
            for parent in Path(name).parents[:-1]:
                (out / parent).rmdir()
    _record(out, new)
