"""What differs between variants, and what each amendment changed: the guide's own statements, compared."""

from __future__ import annotations

from collections.abc import Iterator

from markupsafe import Markup

from indexsmith.documents import plain
from indexsmith.rulebook import Methodology, Rules, Series
from indexsmith.site.chapter import Statement, blocks, interpretations
from indexsmith.site.chapters import chapters
from indexsmith.site.english import listed, long_date, sentence
from indexsmith.site.markup import fill, heading, joined, prose, tag


def lead_series(methodology: Methodology) -> Series:
    """The variant that a guide describes: the first that has no rules of its own, if there is one."""
    variants = methodology.document["variants"]
    return min(methodology.series.values(), key=lambda series: bool(variants[series.variant].get("set")))


def _differences(
    methodology: Methodology, old: Rules, new: Rules, seen: set[str]
) -> Iterator[tuple[str, list[Statement], list[Statement], Markup]]:
    """Each chapter that differs: its title, what only the old says, what only the new, and new readings."""
    told: set[Statement] = set()  # a term may stand in several chapters
    for before, after in zip(chapters(methodology, old), chapters(methodology, new), strict=True):
        was, now = ([each for each in one.statements if not each.plain] for one in (before, after))
        readings = {
            text: about for text, about in (before.readings | after.readings).items() if text not in seen
        }
        seen.update(readings)
        gone, come = (
            [each for each in a if each not in b and each not in told] for a, b in ((was, now), (now, was))
        )
        told.update(each for each in (*gone, *come) if each.kind == "term")
        if not (gone or come) and _own(was) != _own(now):  # only the order differs
            gone, come = _own(was), _own(now)
        if gone or come or readings:
            yield after.title, gone, come, interpretations(readings)


def _own(statements: list[Statement]) -> list[Statement]:
    return [each for each in statements if each.kind != "term"]


def _side(title: str, statements: list[Statement], kind: str) -> Markup:
    return (
        tag("div", tag("p", title, class_="title"), *blocks(statements), class_=kind)
        if statements
        else Markup()
    )


def amendments(series: Series, seen: set[str]) -> Iterator[str]:
    methodology = series.methodology
    if methodology.amendments:
        yield heading(2, "Amendments")
        yield tag(
            "p", "Each day is calculated under the rules that were in force on it. The latest comes first."
        )
    for day in sorted({amendment.effective for amendment in methodology.amendments}, reverse=True):
        own = [amendment for amendment in methodology.amendments if amendment.effective == day]
        versions = listed(dict.fromkeys(each.version for each in own if each.version))
        yield heading(3, long_date(day) + (f", version {versions.unescape()}" if versions else ""))
        for each in own:
            cite = tag("cite", f"§\u00a0{part}") if (part := each.document.get("section")) else ""
            yield tag("p", sentence(prose(each.summary)), cite)
            if reading := each.document.get("interpretation"):
                seen.add(str(reading))
                yield interpretations({str(reading): ""})
        for title, gone, come, readings in _differences(
            methodology, series.at(day - 1), series.at(day), seen
        ):
            yield tag(
                "div",
                _side(f"{title}: before", gone, "before"),
                _side(f"{title}: from then on" if gone else f"{title}: new", come, "after"),
                readings,
                class_="change",
            )


def variants(lead: Series, seen: set[str]) -> Iterator[str]:
    methodology, rules = lead.methodology, lead.versions[-1]
    if len(methodology.series) < 2:
        return
    every = methodology.series.values()
    yield heading(2, "Variants")
    yield tag("p", joined(_in_general(list(every)), " "))
    groups: dict[str, list[Series]] = {}
    for series in every:
        if (document := plain(series.versions[-1].document)) != plain(rules.document):
            groups.setdefault(repr(document), []).append(series)
    for group in groups.values():
        names = listed(series.variant for series in group).unescape()
        for title, gone, come, readings in _differences(methodology, rules, group[0].versions[-1], seen):
            yield tag(
                "div",
                _side(f"{title}: {lead.variant}", gone, "before"),
                _side(f"{title}: {names}", come, "after"),
                readings,
                class_="change",
            )
    if not groups:
        yield tag("p", "All other rules are the same for every variant.")


def _in_general(every: list[Series]) -> Iterator[str]:
    lead = lead_series(every[0].methodology)
    yield fill("The chapters above describe <code>{}</code>.", lead.variant)
    if lead.methodology.kind != "basket":
        return
    if len({series.variant[:2] for series in every}) > 1:
        yield Markup(
            "Performance variants (<code>tr</code>) and price variants (<code>pr</code>) differ wherever a "
            "rule names them, as under “Corporate actions”."
        )
    if len(currencies := dict.fromkeys(series.currency for series in every)) > 1:
        yield fill("The variants in {} each convert every price into their own currency.", listed(currencies))
    yield "Each variant is chained on its own."
