"""The report's Markdown, and its places in the manual."""

from __future__ import annotations

import os
import platform
import re
from collections.abc import Iterable, Sequence
from datetime import date
from importlib.metadata import version
from pathlib import Path

from benchmarks.measuring import ROOT, Usage

PAGE = ROOT / "docs" / "speed.md"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def seconds(time: float) -> str:
    return f"{time:.{3 if time < 0.2 else 2 if time < 10 else 1}f} s"


def memory(usage: Usage) -> str:
    return f"{usage.megabytes:,.0f} MB"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def at_most(ratio: float, limit: float) -> str:
    return f"{ratio:.2f}×, {verdict(ratio <= limit)}"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    gigabytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = ", ".join(f"{name} {version(name)}" for name in ("indexsmith", "numpy", "pyarrow"))
    return (
        f"Measured on {date.today()}: {cores} cores of {named[1] if named else platform.machine()}, "
        f"{gigabytes:.0f} GiB of memory, {platform.system()}.\n"
        f"Python {platform.python_version()}, {versions}."
    )


def write(part: str, text: str) -> None:
    """Replace what stands between a part's two marks."""
    opening, closing = f"<!-- measured: {part} -->", "<!-- end -->"
    head, found, rest = PAGE.read_text(encoding="utf-8").partition(opening)
    if not found or closing not in rest:
        raise SystemExit(f"{PAGE} lacks the marks {opening} and {closing}.")
    PAGE.write_text(f"{head}{opening}\n\n{text}\n\n{rest[rest.index(closing) :]}", encoding="utf-8")
