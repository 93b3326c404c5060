"""What `check` reports."""

from __future__ import annotations

from dataclasses import dataclass

from indexsmith.errors import Fault


@dataclass(frozen=True)
class Needed:
    """Something that an index needs or can use, and whether the data folder has it."""

    index: str
    variants: tuple[str, ...]
    what: str
    purpose: str
    when: str
    """`needed`, `at times` or `optional`, with the dates if the need begins or ends."""
    status: str
    """`found`; `missing`; `absent`, if it is optional or not asked for on the data's days; `unreadable`; or
    `calculated`, for another index."""


@dataclass(frozen=True)
class Checked:
    """The faults in some rules and their data."""

    sound: tuple[tuple[str, str], ...]
    """The kind (`index`, `block`, `calendar` or `test`) and the name of each file that has no fault."""
    errors: tuple[Fault, ...]
    warnings: tuple[Fault, ...]
    needs: tuple[Needed, ...]
    """None without data."""

    @property
    def ok(self) -> bool:
        return not self.errors
