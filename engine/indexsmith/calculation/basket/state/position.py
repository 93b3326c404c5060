"""Where a basket stands after a close."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from indexsmith.calculation.basket.scopes.context import LastReview, ParentPortfolio
from indexsmith.calculation.basket.state.holdings import Holdings
from indexsmith.calculation.basket.state.pending import Phase, Triggered, pack_pending, unpack_pending
from indexsmith.calculation.job import State
from indexsmith.days import NO_DAY, Day, iso, to_day
from indexsmith.market.instruments import Instruments


@dataclass
class Position:
    day: Day
    level: Fraction
    """As published."""
    exact_level: Fraction
    """The same as `level` unless a formula of the rule asks for it."""
    K: Fraction = field(default_factory=lambda: Fraction(1))
    holdings: Holdings = field(default_factory=Holdings)
    entries: Holdings = field(default_factory=Holdings)
    """`p0` and `q0` of every instrument that has ever been a member."""
    cutoff: Day | None = None
    reviewed: Day | None = None
    """The day of the last review, whose data was that of `cutoff`."""
    last_review: LastReview | None = None
    exchanges: tuple[str, ...] = ()
    exchanges_until: Day = NO_DAY
    """Up to this day the schedule follows `exchanges`, and not the members'."""
    pending: Triggered | Phase | None = None

    def pack(self, instruments: Instruments) -> State:
        return {
            "day": iso(self.day),
            "level": str(self.level),
            "exact_level": str(self.exact_level),
            "K": str(self.K),
            "holdings": self.holdings.pack(instruments),
            "entries": self.entries.pack(instruments),
            "cutoff": None if self.cutoff is None else iso(self.cutoff),
            "reviewed": None if self.reviewed is None else iso(self.reviewed),
            "exchanges": [iso(self.exchanges_until), *self.exchanges]
            if self.day <= self.exchanges_until
            else [],
            **({"last_review": _pack_review(self.last_review, instruments)} if self.last_review else {}),
            **({"pending": pack_pending(self.pending, instruments)} if self.pending else {}),
        }

    @staticmethod
    def unpack(state: State, instruments: Instruments) -> Position:
        entries = Holdings.unpack(state["entries"], instruments)
        return Position(
            to_day(state["day"]),
            Fraction(state["level"]),
            Fraction(state["exact_level"]),
            Fraction(state["K"]),
            Holdings.unpack(state["holdings"], instruments),
            Holdings(entries.ids, {name: entries[name] for name in ("p0", "q0")}),
            state["cutoff"] and to_day(state["cutoff"]),
            state["reviewed"] and to_day(state["reviewed"]),
            _unpack_review(state["last_review"], instruments) if "last_review" in state else None,
            tuple(state["exchanges"][1:]),
            to_day(state["exchanges"][0]) if state["exchanges"] else NO_DAY,
            pending=unpack_pending(state["pending"], instruments) if "pending" in state else None,
        )


def _pack_review(review: LastReview, instruments: Instruments) -> State:
    incumbents = Holdings(review.incumbents, {} if review.basis is None else {"basis": review.basis})
    return {
        "cutoff": iso(review.cutoff),
        "day": iso(review.day),
        "eligible": Holdings(review.eligible).pack(instruments),
        "incumbents": incumbents.pack(instruments),
        "parents": {index: Holdings(each.ids).pack(instruments) for index, each in review.parents.items()},
    }


def _unpack_review(state: State, instruments: Instruments) -> LastReview:
    eligible, incumbents = (Holdings.unpack(state[key], instruments) for key in ("eligible", "incumbents"))
    parents = {
        index: ParentPortfolio(Holdings.unpack(each, instruments).ids)
        for index, each in state["parents"].items()
    }
    return LastReview(
        to_day(state["cutoff"]),
        to_day(state["day"]),
        eligible.ids,
        incumbents.ids,
        incumbents["basis"],
        parents,
    )
