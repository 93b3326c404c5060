"""The result of holding a calculation against a published history."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field
from html import escape

from indexsmith.errors import Fault


@dataclass(frozen=True)
class Suspect:
    """One possible cause of a break."""

    id: str
    """A member, a series that the index follows, or the index itself."""
    cause: str
    """How the published levels behave, in words and with the size."""
    date: datetime.date
    """The day on which it would have begun."""

    def __str__(self) -> str:
        return f"{self.id} on {self.date}: {self.cause}"


@dataclass(frozen=True)
class Break:
    """A day on which the difference changes by more than rounding explains."""

    date: datetime.date
    change: float
    """By how many of our points the published level moves against ours on that day."""
    suspects: tuple[Suspect, ...]
    """The likeliest first. There are none if no cause fits."""
    together: bool
    """The suspects explain the break together, the weightiest first, and are no alternatives."""
    uncertain: bool
    """Other causes fit almost as well as the first suspect."""


@dataclass(frozen=True)
class Comparison:
    """A series against its published history, over the days that both have."""

    index: str
    variant: str
    first: datetime.date
    last: datetime.date
    days: int
    equal: int
    """The days on which the levels are the same, to the places that both have."""
    scale: float
    """The published level over ours on the first day. Differences are taken after dividing by it."""
    largest_difference: float
    """The published level less ours."""
    largest_difference_date: datetime.date
    tracking_error: float
    """The sample deviation of the differences of the returns, as a fraction a year."""
    breaks: tuple[Break, ...]
    warnings: tuple[Fault, ...] = field(repr=False)

    def __str__(self) -> str:
        lines = [f"{self.index} {self.variant} against the published levels, {self.first} to {self.last}"]
        lines += [f"  {name + ':':<20}{text}" for name, text in self.summary().items()]
        for each in self.breaks:
            lines += ["", f"{each.date}: the difference changes by {each.change:+,.2f} points"]
            joiner = "and " if each.together else "or "
            lines += [f"  {joiner * bool(n)}{suspect}" for n, suspect in enumerate(each.suspects)]
            if not each.suspects:
                lines.append(f"  {NONE_FITS}")
            if each.uncertain:
                lines.append(f"  {UNCERTAIN}")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"

    def summary(self) -> dict[str, str]:
        """The main figures in words, by their names."""
        largest = f"{self.largest_difference:+,.2f} on {self.largest_difference_date}"
        return {
            "Days that agree": f"{self.equal:,} of {self.days:,}",
            **({"Published scale": f"{self.scale:.8g} times ours"} if self.scale != 1 else {}),
            "Largest difference": largest if self.largest_difference else "none",
            "Tracking error": f"{self.tracking_error:.4%} a year",
            "Breaks": f"{len(self.breaks) or 'none'}",
        }


UNCERTAIN = "This is uncertain: several causes fit about equally well, and the true one may not be listed."
NONE_FITS = "None of the known causes fits. Check the variant, the currency, the calendar and the rule."
