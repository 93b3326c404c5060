"""Rebalancing that has been decided at one close and is carried out at later ones."""

from __future__ import annotations

from dataclasses import dataclass

from indexsmith.calculation.basket.state.holdings import Holdings
from indexsmith.calculation.job import State
from indexsmith.days import Day, iso, to_day
from indexsmith.market.instruments import Instruments


@dataclass(frozen=True)
class Triggered:
    """A chaining that the rule's trigger has called for."""

    fixing: Day
    """The close at which the trigger's condition held."""
    due: Day


@dataclass(frozen=True, eq=False)
class Phase:
    """The next phase of a chaining that is spread over several closes."""

    began: Day
    due: Day
    number: int
    count: int
    weights: Holdings
    """The columns `old_weight` and `new_weight`, for the members of either portfolio."""
    waiting: Holdings
    """Those of them that the phases so far have given no weight."""


def pack_pending(pending: Triggered | Phase, instruments: Instruments) -> State:
    if isinstance(pending, Triggered):
        return {"fixing": iso(pending.fixing), "due": iso(pending.due)}
    return {
        "began": iso(pending.began),
        "due": iso(pending.due),
        "phase": [pending.number, pending.count],
        "weights": pending.weights.pack(instruments),
        "waiting": pending.waiting.pack(instruments),
    }


def unpack_pending(state: State, instruments: Instruments) -> Triggered | Phase:
    if "phase" not in state:
        return Triggered(to_day(state["fixing"]), to_day(state["due"]))
    number, count = state["phase"]
    weights, waiting = (Holdings.unpack(state[key], instruments) for key in ("weights", "waiting"))
    return Phase(to_day(state["began"]), to_day(state["due"]), number, count, weights, waiting)
