"""Charts as inline SVG, without a script.

Labels are placed by percentages and lines are drawn in a stretched inner box, so that a chart fills any width
while its text keeps its size.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from indexsmith.days import NO_DAY, Day, month_start, to_date
from indexsmith.exact import Floats, Ints
from indexsmith.site.english import month_name, percent
from indexsmith.site.markup import joined, tag

_BOX = 1000
_COLUMNS = 320  # a line keeps its lowest and its highest point in each
_MOST_LABELS = 5
_LOGARITHMIC = 20  # the ratio of highest to lowest from which levels are drawn on such a scale


@dataclass(frozen=True)
class Scale:
    """The vertical axis."""

    low: float
    high: float
    ticks: Sequence[float]
    logarithmic: bool = False

    @staticmethod
    def linear(low: float, high: float) -> Scale:
        span = high - low or abs(high) / 50 or 0.01
        unit = 10.0 ** math.floor(math.log10(span / 4))
        step = unit * next(each for each in (1, 2, 5, 10) if span / (unit * each) <= 4)
        first = math.floor(low / step)
        ticks = [n * step for n in range(first, max(math.ceil(high / step), first + 1) + 1)]
        return Scale(ticks[0], ticks[-1], ticks)

    @staticmethod
    def of_levels(values: Floats) -> Scale:
        positive = values[values > 0]
        if not len(positive) or values[0] <= 0 or positive.max() < positive.min() * _LOGARITHMIC:
            return Scale.linear(values.min(), values.max())
        low, high = positive.min() / 1.1, positive.max() * 1.1
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
        leads = (1, 2, 5) if high / low < 300 else (1,)
        ticks = [tick for power in powers for lead in leads if low <= (tick := lead * 10.0**power) <= high]
        return Scale(low, high, ticks[:: math.ceil(len(ticks) / 8)], True)

    def depth(self, values: Floats | float) -> Floats:
        """From 0 at the top to 1 at the bottom."""
        points = np.append(np.clip(values, self.low, self.high), [self.low, self.high])
        points = np.log(points) if self.logarithmic else points
        depths: Floats = (points[-1] - points[:-2]) / (points[-1] - points[-2])
        return depths


def thinned(columns: Ints, values: Floats) -> Ints:
    """The positions of the first and last point, and of the lowest and highest in each column."""
    order = np.lexsort([values, columns])
    ends = np.flatnonzero(np.diff(columns[order]))
    return np.unique(np.concatenate([[0, len(values) - 1], order[[0, -1]], order[ends], order[ends + 1]]))


def _time_labels(first: Day, last: Day, least: int) -> dict[Day, str]:
    """At least `least` months apart."""
    start, end = to_date(first), to_date(last)
    months = range(start.year * 12 + start.month, end.year * 12 + end.month)
    if len(months) < 2:
        days = np.unique(np.linspace(first, last, 5).astype(int)[1:-1]).tolist()
        return {day: f"{to_date(day).day} {month_name(to_date(day).month)[:3]}" for day in days}
    steps = [each for each in (1, 2, 3, 6, 12, 24, 60, 120, 240, 1200) if each >= least]
    step = next((each for each in steps if len(months) <= each * (_MOST_LABELS - (each < 12))), steps[-1])
    chosen = (divmod(month, 12) for month in months if month % step == 0)
    return {
        month_start(year, month + 1): f"{month_name(month + 1)[:3]} " * (step < 12) + str(year)
        for year, month in chosen
    }


def _frame(
    title: str,
    scale: Scale,
    span: tuple[Day, Day],
    label: Callable[[float], str],
    marks: Markup,
    least: int = 1,
    markers: Mapping[Day, str] = {},
) -> Markup:
    parts = []
    for tick in scale.ticks:
        y = f"{scale.depth(tick)[0]:.1%}"
        parts += [tag("line", x1=0, x2="100%", y1=y, y2=y), tag("text", label(tick), x=-6, y=y, class_="y")]
    for day, text in _time_labels(*span, least).items():
        if (across := (day - span[0]) / max(span[1] - span[0], 1)) < 0.97:
            x = f"{across:.1%}"
            parts += [tag("line", x1=x, x2=x, y1=0, y2="100%"), tag("text", text, x=x, y="100%", dy=16)]
    for day, text in markers.items():
        x = f"{(day - span[0]) / max(span[1] - span[0], 1):.2%}"
        parts.append(tag("line", x1=x, x2=x, y1=0, y2="100%", class_="marker"))
        parts.append(tag("text", text, x=x, y=-3, class_="marker"))
    box = tag("svg", marks, viewBox=f"0 0 {_BOX} {_BOX}", preserveAspectRatio="none")
    return tag("div", tag("svg", *parts, box, role="img", aria_label=title), class_="plot")


def lines(
    title: str,
    series: Sequence[tuple[Ints, Floats]],
    scale: Scale,
    label: Callable[[float], str],
    *,
    filled: bool = False,
    shaded_before: Day = NO_DAY,
    markers: Mapping[Day, str] = {},
) -> Markup:
    """A line for each pair of days and values. One that is `filled` hangs from the top.

    `markers` gives days that get an upright line, each with its label.
    """
    first, last = min(int(days[0]) for days, _ in series), max(int(days[-1]) for days, _ in series)
    paths = []
    for number, (days, values) in enumerate(series):
        across = (days - first) / max(last - first, 1)
        kept = thinned((across * _COLUMNS).astype(np.int64), values)
        xs, ys = (
            np.rint(each * _BOX).astype(int).tolist() for each in (across[kept], scale.depth(values[kept]))
        )
        points = " ".join(f"{x},{y}" for x, y in zip(xs, ys, strict=True))
        outline = f"M{points}V0H0z" if filled else f"M{points}h0"
        paths.append(tag("path", d=outline, class_="area" if filled else f"line series-{number}"))
    if shaded_before > first:
        width = min((shaded_before - first) / max(last - first, 1), 1) * _BOX
        paths.append(tag("rect", width=f"{width:.1f}", height=_BOX, class_="shaded"))
    return _frame(title, scale, (first, last), label, joined(reversed(paths)), markers=markers)


def figure(caption: str, plot: Markup, kind: str = "") -> Markup:
    return tag(
        "figure", tag("figcaption", caption), plot, class_=f"chart {kind}".strip(), data_search_exclude="true"
    )


def keys(names: Iterable[str]) -> list[Markup]:
    """The legend of `lines`."""
    return [tag("span", name, class_=f"key series-{number}") for number, name in enumerate(names)]


def bar(value: float, largest: float) -> Markup:
    """For a cell of a table."""
    return tag("span", class_="bar", style=f"width:{max(value, 0) / (largest or 1):.0%}")


def bars(title: str, by_year: Mapping[int, float]) -> Markup:
    scale = Scale.linear(min(0, *by_year.values()), max(0, *by_year.values()))
    first, width = min(by_year), _BOX / (max(by_year) - min(by_year) + 1)
    marks = []
    for year, value in by_year.items():
        top, bottom = sorted(scale.depth(np.array([0, value])) * _BOX)
        box = {"x": (year - first + 0.12) * width, "y": top, "width": width * 0.76, "height": bottom - top}
        sizes = {name: f"{size:.1f}" for name, size in box.items()}
        hint = tag("title", f"{year}: {percent(value)}")
        marks.append(tag("rect", hint, class_="loss" if value < 0 else "gain", **sizes))
    span = month_start(first - 1, 7), month_start(max(by_year), 7)  # so that a year's label is under its bar
    return _frame(title, scale, span, share_label, joined(marks), least=12)


def share_label(share: float) -> str:
    return f"{round(share * 100, 6):z,g}%".replace("-", "−")


def level_label(level: float) -> str:
    for suffix, size in (("tn", 1e12), ("bn", 1e9), ("m", 1e6)):
        if level >= size:
            return f"{level / size:g}{suffix}"
    return f"{level:,.8f}".rstrip("0").rstrip(".")
