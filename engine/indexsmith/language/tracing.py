"""A log of which formula was evaluated in which scope, from which explanations are made.

Nothing is logged unless someone asks for a trace, so an ordinary calculation keeps no scope alive.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple


class Evaluation(NamedTuple):
    formula: Any
    """The `Expression`. For an argument that a function evaluates in a scope of its own it is None, or the
    `Call` if that scope has other instruments."""
    scope: Any


_log: ContextVar[list[Evaluation] | None] = ContextVar("evaluations", default=None)


def log_evaluation(formula: Any, scope: Any) -> None:
    if (log := _log.get()) is not None:
        log.append(Evaluation(formula, scope))


@contextmanager
def tracing(log: list[Evaluation]) -> Iterator[list[Evaluation]]:
    """Append each evaluation inside the `with` block to `log`."""
    token = _log.set(log)
    try:
        yield log
    finally:
        _log.reset(token)
