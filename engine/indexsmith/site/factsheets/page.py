"""The two sheets of a factsheet: performance on the first, and composition and method on the second."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from markupsafe import Markup

from indexsmith.days import LAST_DAY, add_months
from indexsmith.site import chart, facts, performance
from indexsmith.site.english import counted, long_date, percent
from indexsmith.site.factsheets.composition import GROUPINGS, Composition
from indexsmith.site.factsheets.content import Content
from indexsmith.site.factsheets.method import method
from indexsmith.site.factsheets.statistics import LevelSeries, by_month, comparison, shown, tracks
from indexsmith.site.markup import NOTHING, fill, joined, prose, table, tag
from indexsmith.site.standalone import document, key_figures, masthead, panel

_LARGEST_MEMBERS = 10
_MOST_GROUPS = 9
_LONGEST_SUMMARY = 300  # characters, so that the first sheet has room for all else
_DEFINITIONS = (
    "Returns run from the last close on or before the start of the period, and p.a. is compounded. "
    "Volatility is that of daily log returns over 252 days a year. "
    "A drawdown is the largest fall from a peak."
)


def factsheet_page(content: Content) -> str:
    name, day = content.series.methodology.name, long_date(content.day)
    sheets = (
        tag("article", *blocks, _footer(content, number), class_="sheet a4")
        for number, blocks in enumerate((_first_sheet(content), _second_sheet(content)), 1)
    )
    return document(f"{name}: factsheet of {day}{' (synthetic)' * content.synthetic}", sheets)


def _has_returns(content: Content) -> bool:
    """An index that counts points from zero has none."""
    return bool(content.series.methodology.base.level and content.levels[0] and len(content.days) > 1)


def _first_sheet(content: Content) -> Iterator[Markup]:
    series, methodology = content.series, content.series.methodology
    level = f"{content.levels[-1]:,.{series.at(content.day).places}f}"
    identifiers = [f"{facts.variant_kind(series)}, {series.currency}", series.isin, series.alpha]
    close = f"{'Synthetic close' if content.synthetic else 'Close'} of {long_date(content.day)}"
    yield masthead("Index factsheet", methodology.name, joined(identifiers, " · "), level, close)
    if summary := methodology.summary:
        short = summary if len(summary) <= _LONGEST_SUMMARY else f"{summary[:_LONGEST_SUMMARY]}…"
        yield tag("p", prose(short), class_="summary")
    yield _notice(content)
    every = list(tracks(content))
    if not _has_returns(content):
        yield panel("Level", _level_chart(content, every[:1]))
        return
    yield _key_figures(content, every[0])
    alone = NOTHING if content.benchmark else tag("p", "No benchmark has been chosen.", class_="note")
    yield panel("Level", _level_chart(content, every), alone)
    yield panel("Returns", comparison(every, LevelSeries.by_period))
    part = tag("p", "* Part of the year.", class_="note") if "*" in "".join(every[0].by_year()) else NOTHING
    yield panel("Returns by calendar year", comparison(every, LevelSeries.by_year), part)
    yield panel("Risk", comparison(every, LevelSeries.risk), tag("p", _DEFINITIONS, class_="note"))


def _second_sheet(content: Content) -> Iterator[Markup]:
    name = content.series.methodology.name
    yield tag("p", tag("strong", name), tag("span", long_date(content.day)), class_="running")
    if composition := content.composition:
        yield _largest_members(composition)
        yield tag("div", *(_groups(composition, each) for each in GROUPINGS), class_="columns")
    if _has_returns(content):
        charts = performance.risk_charts(content.days, content.levels)
        yield tag("div", *charts, class_="columns")
        if not composition:
            yield performance.yearly_chart("Return by year", content.days, content.levels)
            yield panel("Returns by month", tag("div", by_month(next(tracks(content))), class_="months"))
    source = facts.source(content.series)
    origin = tag("p", fill("Source: {}.", source), class_="note") if source else NOTHING
    yield panel("Method", method(content.series, content.day), origin)


def _notice(content: Content) -> Markup:
    parts = []
    if content.synthetic:
        parts += [tag("strong", "Synthetic figures."), facts.SYNTHETIC]
    if content.published_from == LAST_DAY:
        words = "All levels were calculated afterwards from historical data, and are not a published record."
        parts += [tag("strong", "Back-calculated."), words]
    elif content.published_from > content.days[0]:
        words = f"The levels before {long_date(content.published_from)} were calculated afterwards."
        parts += [tag("strong", "Back-calculated."), words]
    return tag("p", joined(parts, " "), class_="notice") if parts else NOTHING


def _key_figures(content: Content, index: LevelSeries) -> Markup:
    growth, risk = index.by_period(), index.risk()
    span = "1 year" if content.days[0] <= add_months(content.day, -12) else "since start"
    figures = {
        "Return, year to date": shown(growth["Year to date"]),
        f"Return, {span}": shown(growth[span.capitalize()]),
        f"Volatility, {span}": shown(risk[f"Volatility, {span}"]),
    }
    if composition := content.composition:
        figures["Members"] = f"{len(composition.members):,}"
        figures[f"Turnover, {span}"] = shown(composition.turnover)
    else:
        figures[f"Drawdown, {span}"] = shown(risk[f"Drawdown, {span}"])
    return key_figures(figures)


def _level_chart(content: Content, every: Sequence[LevelSeries]) -> Markup:
    lines, names = [(content.days, content.levels)], [every[0].name]
    for benchmark in every[1:]:
        known = ~np.isnan(benchmark.levels)
        days, levels = content.days[known], benchmark.levels[known]
        lines.append((days, levels * content.levels[known][0] / levels[0]))
        names.append(f"{benchmark.name}, rebased on {long_date(days[0])}")
    scale = chart.Scale.of_levels(np.concatenate([levels for _, levels in lines]))
    base_day = content.series.methodology.base.day
    shaded = base_day if content.published_from == LAST_DAY else content.published_from
    keys = chart.keys(names)
    if shaded > content.days[0]:
        label = "Before the base date" if content.published_from == LAST_DAY else "Back-calculated"
        keys.append(tag("span", label, class_="key shaded"))
    title = f"Levels from {long_date(content.days[0])}{', log scale' * scale.logarithmic}"
    plot = chart.lines(title, lines, scale, chart.level_label, shaded_before=shaded)
    return chart.figure(
        joined([*keys, tag("span", "Log scale") if scale.logarithmic else ""]), plot, "levels"
    )


def _largest_members(composition: Composition) -> Markup:
    largest = composition.members[:_LARGEST_MEMBERS]
    rows = [
        [
            each.name,
            each.id,
            *each.groups.values(),
            shown(each.weight),
            chart.bar(each.weight, largest[0].weight),
        ]
        for each in largest
    ]
    headers = ("Name", "Id", *(each.title() for each in GROUPINGS), "Weight", "")
    total = percent(sum(member.weight for member in largest), 2)
    note = (
        f"These {len(largest)} of {counted(len(composition.members), 'member')} weigh {total} at the close. "
        f"Turnover is one way: the part of the index that was bought when its portfolio changed."
    )
    listing = tag("div", table(headers, rows, (len(headers) - 2,)), class_="members")
    return panel("Largest members", listing, tag("p", note, class_="note"))


def _groups(composition: Composition, grouping: str) -> Markup:
    title, groups = f"Weight by {grouping}", composition.weights_by(grouping)
    if not groups:
        return panel(title, tag("p", f"The data gives no {grouping} for the members.", class_="note"))
    if len(groups) > _MOST_GROUPS:
        rest = groups[_MOST_GROUPS - 1 :]
        groups[_MOST_GROUPS - 1 :] = [(f"{len(rest)} others", sum(weight for _, weight in rest))]
    largest = max(weight for _, weight in groups)
    rows = [[name or "Not classified", shown(weight), chart.bar(weight, largest)] for name, weight in groups]
    return panel(title, table((grouping.title(), "Weight", ""), rows, (1,)))


def _footer(content: Content, number: int) -> Markup:
    words = (
        f"{'Synthetic figures. ' * content.synthetic}Generated by Indexsmith from the rule "
        f"{content.series}. This is no official publication of the index's owner, and no investment advice. "
        "Past performance does not predict future returns."
    )
    return tag("footer", tag("p", words), tag("p", f"{number} / 2"))
