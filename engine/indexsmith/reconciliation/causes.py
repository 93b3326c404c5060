"""A fitted shape as a cause in words, and how plausible that cause is.

Plausibilities are natural logarithms of odds. They decide between shapes that fit about equally well, as all
do on their first day. A cause says how the published levels behave, since either side may be the wrong one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from indexsmith.days import iso
from indexsmith.reconciliation.segment import SAME_SEASON, Action, Segment
from indexsmith.reconciliation.shapes import Kind, Shape

IMPOSSIBLE = -30.0
_UNLIKELY, _LIKELY, _TELLING = -4.0, 3.0, 8.0
_USUAL_DIVIDEND, _LARGEST_DIVIDEND = 1.06, 1.5  # as factors
_LARGEST_SPREAD = 1.25  # as a factor; from 5 for 4 on, it may as well be a split
_REGULAR = 5.0  # for a dividend that was due
_SIMILAR = 2  # the factor by which a dividend may differ from that of the year before
_DAYS_A_YEAR = 365
_LARGEST_USUAL_FEE = 0.2  # a year
_CAP_EFFECT = 0.2  # by how much capping can make an absent member's weight seem negative
_WHOLE_MEMBER = 0.02  # what may be left of a weight for the member to count as absent


@dataclass(frozen=True)
class Cause:
    shape: Shape
    id: str
    size: float
    """The coefficient of the shape, relative to the ratio before it."""
    plausibility: float
    words: str
    share: float = 1
    """Its part of the odds of all the causes that it was ranked among."""


def cause_of(segment: Segment, shape: Shape, size: float) -> Cause:
    plausibility, words = _READINGS[shape.kind](segment, shape, size)
    return Cause(shape, shape.id(segment), size, plausibility, words)


def _amount(value: float) -> str:
    """With two places, or with as many as three digits take."""
    return f"{value:,.2f}" if abs(value) >= 0.1 else f"{value:.3g}"


def _points(segment: Segment, shape: Shape, size: float) -> str:
    return f"{_amount(abs(size) * segment.points[shape.onset])} points {'higher' if size > 0 else 'lower'}"


def _lasting(shape: Shape) -> str:
    return "for one day" if shape.length == 1 else f"for {shape.length} days"


def _level(segment: Segment, shape: Shape, size: float) -> tuple[float, str]:
    published = f"it is {_points(segment, shape, size)} than ours {_lasting(shape)}"
    return 1, f"as if the published level, or a close behind it, were wrong: {published}"


def _step(segment: Segment, shape: Shape, size: float) -> tuple[float, str]:
    held = segment.constituents.are_held
    reason = (
        "the chaining factor or divisor were another"
        if held
        else "one day's rate or starting level were wrong"
    )
    return 0, f"as if {reason}: the published level steps {_points(segment, shape, size)} and stays there"


def _factor(segment: Segment, shape: Shape, size: float) -> float:
    """By which a jump of the ratio multiplies the member's value."""
    return 1 + size / float(segment.constituents.weights[shape.onset, int(shape.subject)])


def _matches(segment: Segment, shape: Shape, factor: float, expected: float, slack: float = 0.01) -> bool:
    """Whether two factors are the same, but for rounding and a fraction of what they change."""
    weight = segment.constituents.weights[shape.onset, int(shape.subject)]
    return bool(
        abs(factor - expected) <= segment.tolerance[shape.onset] / abs(weight) + abs(expected - 1) * slack
    )


def _calms(segment: Segment, row: int, column: int, factor: float) -> float:
    """How much more ordinary a member's return of a day becomes by a factor, under a t distribution."""
    members = segment.constituents
    if row >= len(segment):
        return 0
    move, spread = members.own_moves[row, column], 3 * members.usual_move**2
    return 2 * math.log((spread + move**2) / (spread + (move + math.log(factor)) ** 2))


def _close(segment: Segment, shape: Shape, size: float) -> tuple[float, str]:
    members, column, factor = segment.constituents, int(shape.subject), _factor(segment, shape, size)
    if factor <= 0:
        return IMPOSSIBLE, ""
    onset, end = shape.onset, shape.onset + shape.length
    for row, other, power in ((onset, end, -1), (end, onset, 1)):
        action = members.actions.get((row, column))
        if action and other < len(segment) and _matches(segment, shape, factor, action.factor**power, 0.15):
            days = f"{iso(segment.days[other])}, not on {iso(segment.days[row])}"
            return 2 * _TELLING, f"as if its {action.name} had gone ex on {days}"
    close = members.prices[onset, column]
    evidence = _calms(segment, onset, column, factor) + _calms(segment, end, column, 1 / factor)
    stale = _LIKELY * bool((members.prices[onset:end, column] == members.prices[onset - 1, column]).all())
    words = (
        f"as if the close were wrong {_lasting(shape)}: about {_amount(close * factor)}, not {_amount(close)}"
    )
    return max(evidence, _UNLIKELY) + stale - 1, words


def _action(segment: Segment, shape: Shape, size: float) -> tuple[float, str]:
    members, column, factor = segment.constituents, int(shape.subject), _factor(segment, shape, size)
    if factor <= 0:
        return IMPOSSIBLE, ""
    if action := members.actions.get((shape.onset, column)):
        return _other_terms(segment, shape, factor, action)
    evidence = max(_calms(segment, shape.onset, column, factor), _UNLIKELY)
    ratio = Fraction(max(factor, 1 / factor)).limit_denominator(4)
    ratio = ratio if factor > 1 else 1 / ratio
    is_usual = ratio != 1 and (ratio.numerator * ratio.denominator <= 20 or 1 in ratio.as_integer_ratio())
    if is_usual and _matches(segment, shape, factor, float(ratio), 0.003):
        terms = f"{ratio.numerator} new for {ratio.denominator} old shares"
        return _LIKELY + evidence, f"as if a split of {terms} were missing"
    if 1 < factor < _LARGEST_DIVIDEND:
        dividend = members.prices[shape.onset - 1, column] * (1 - 1 / factor)
        plausibility = evidence + _UNLIKELY * min(max(factor - _USUAL_DIVIDEND, 0) / 0.1, 1)
        plausibility += _REGULAR * _is_overdue(segment, shape, dividend)
        return plausibility, f"as if a dividend of about {_amount(dividend)} were missing"
    return _UNLIKELY + evidence, f"as if a corporate action with a factor of about {factor:.4f} were missing"


def _is_overdue(segment: Segment, shape: Shape, dividend: float) -> bool:
    """Whether the member paid about as much a year before, and our data has no dividend in this season."""
    day, paid = segment.days[shape.onset], segment.constituents.dividends.get(int(shape.subject), ())
    if any(abs(ex_date - day) <= SAME_SEASON for ex_date, _ in paid):
        return False
    return any(
        abs(ex_date + _DAYS_A_YEAR - day) <= SAME_SEASON and 1 / _SIMILAR < amount / dividend < _SIMILAR
        for ex_date, amount in paid
    )


def _other_terms(segment: Segment, shape: Shape, factor: float, action: Action) -> tuple[float, str]:
    """Our data has an action on that very day."""
    close = segment.constituents.prices[shape.onset - 1, int(shape.subject)]
    amount, theirs = (close * (1 - 1 / each) for each in (action.factor, action.factor * factor))
    name = f"{action.name} of {_amount(amount)}" if action.is_cash else action.name
    # That a size matches says little if rounding leaves it vague.
    change = abs((factor - 1) * segment.constituents.weights[shape.onset, int(shape.subject)])
    precision = min(math.log1p(change / segment.tolerance[shape.onset]), _TELLING - _LIKELY)
    if _matches(segment, shape, factor, 1 / action.factor):
        return _LIKELY + precision, f"as if its {name} were missing from the published index"
    if _matches(segment, shape, factor, action.factor):
        return precision, f"as if its {name} counted once more in the published index than in ours"
    if action.is_cash and theirs > 0:
        return min(
            precision, _LIKELY
        ), f"as if its {action.name} were about {_amount(theirs)}, not {_amount(amount)}"
    factors = f"about {action.factor * factor:.4f}, not {action.factor:.4f}"
    return min(precision, _LIKELY) - 1, f"as if the factor of its {action.name} were {factors}"


def _would_be_spread(segment: Segment, shape: Shape, size: float) -> bool:
    """Whether a jump looks like a payment of cash, which the rule reinvests across the index."""
    members = segment.constituents
    action = members.actions.get((shape.onset, int(shape.subject)))
    is_cash = action.is_cash if action else 1 < _factor(segment, shape, size) < _LARGEST_SPREAD
    return members.spreads_dividends and is_cash


def _adjustment(segment: Segment, shape: Shape, size: float) -> tuple[float, str]:
    """Among many members, the price of some will fit the errors of rounding by chance."""
    plausibility, words = _action(segment, shape, size)
    return plausibility + _UNLIKELY * _would_be_spread(segment, shape, size), words


def _divisor_adjustment(segment: Segment, shape: Shape, size: float) -> tuple[float, str]:
    plausibility, words = _action(segment, shape, size)
    doubt = 0 if _would_be_spread(segment, shape, size) else 2
    return plausibility - doubt, f"{words}, spread over the whole index"


def _since(segment: Segment, shape: Shape) -> tuple[float, str]:
    """Weights usually change at a chaining."""
    day = iso(segment.days[shape.onset - 1])
    return (
        (1, f"since the chaining of {day}") if shape.onset == 1 else (_UNLIKELY, f"since the close of {day}")
    )


def _count(segment: Segment, shape: Shape, size: float) -> tuple[float, str]:
    members, column = segment.constituents, int(shape.subject)
    ours = float(members.weights[shape.onset, column] - members.paths[shape.onset, column])
    ours += float(members.paths[shape.onset - 1, column])
    theirs, (plausibility, since) = ours * (1 + size * (1 - ours)), _since(segment, shape)
    if -_CAP_EFFECT <= theirs / ours <= _WHOLE_MEMBER:
        return plausibility + _LIKELY, f"as if it had been no member {since}, where we give it {ours:.2%}"
    if not 0 < theirs < 1:
        return IMPOSSIBLE, ""
    factor = theirs / (1 - theirs) * (1 - ours) / ours
    return plausibility - abs(math.log(factor)), (
        f"as if its share count or free float had been about {abs(factor - 1):.1%} "
        f"{'higher' if factor > 1 else 'lower'} {since}: a weight of {theirs:.2%}, not {ours:.2%}"
    )


def _outsider(segment: Segment, shape: Shape, size: float) -> tuple[float, str]:
    plausibility, since = _since(segment, shape)
    words = f"as if it had been a member {since}, with a weight of about {size:.2%}"
    return plausibility - 1 if 0 < size < 1 else IMPOSSIBLE, words


def _drift(segment: Segment, shape: Shape, size: float) -> tuple[float, str]:
    driver, side = segment.drivers[str(shape.subject)], "more" if size > 0 else "less"
    if driver.kind == "offset":
        return _UNLIKELY, f"as if a fixed {size:+,.2f} points were added to the published level"
    if driver.kind == "rate":
        return 1, f"as if the published index earned this rate about {abs(size):.2f} times {side}: a drift"
    if driver.kind == "exposure":
        return 1, f"as if the published index held about {abs(size):.3f} times {side} of it: another leverage"
    if segment.counts_points:
        return 1, f"as if the published level drifted by about {size:+.2f} points a year"
    rate, payer = (
        f"{abs(size):.2%}" if abs(size) >= 5e-4 else f"{abs(size):.3%}",
        "published" if size < 0 else "calculated",
    )
    plausibility = 2 if abs(size) <= _LARGEST_USUAL_FEE else 2 * _UNLIKELY
    return plausibility, f"as if a fee or a rate of about {rate} a year made the {payer} level drift down"


_READINGS = {
    Kind.LEVEL: _level,
    Kind.CLOSE: _close,
    Kind.ADJUSTMENT: _adjustment,
    Kind.DIVISOR_ADJUSTMENT: _divisor_adjustment,
    Kind.STEP: _step,
    Kind.COUNT: _count,
    Kind.OUTSIDER: _outsider,
    Kind.DRIFT: _drift,
}
