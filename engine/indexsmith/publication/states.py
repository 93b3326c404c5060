"""Comparing a stored state with one that has been calculated again."""

from __future__ import annotations

from typing import Any

from indexsmith.calculation.job import State

_ABSENT = object()


def same_state(stored: State, calculated: State) -> bool:
    return not differing_keys(stored, calculated)


def differing_keys(stored: State, calculated: State, *, common_only: bool = False) -> list[str]:
    """With `common_only`, what just one of them has is passed over, as another release may keep more."""
    keys = [key for key in stored if key in calculated] if common_only else {**stored, **calculated}
    return [
        key for key in keys if not _same(stored.get(key, _ABSENT), calculated.get(key, _ABSENT), common_only)
    ]


def _same(stored: Any, calculated: Any, common_only: bool) -> bool:
    if isinstance(stored, dict) and isinstance(calculated, dict):
        return not differing_keys(stored, calculated, common_only=common_only)
    if isinstance(calculated, tuple):  # JSON has only lists
        calculated = list(calculated)
    return bool(stored == calculated)
