"""The page that lists the indices by family."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from markupsafe import Markup

from indexsmith.rulebook import Methodology
from indexsmith.site.english import counted, long_date
from indexsmith.site.facts import UNOFFICIAL, synthetic_notice
from indexsmith.site.figures import Figures
from indexsmith.site.markup import guide_link, heading, page, prose, tag
from indexsmith.site.performance import calculated

_SEARCH = Markup(
    '<div class="finder"><input id="finder" type="search" placeholder="Find by name, ISIN or alpha code" '
    'aria-label="Find an index by name, ISIN or alpha code" autocomplete="off">'
    '<p id="found" role="status"></p></div>'
)


def families(methodologies: Iterable[Methodology]) -> dict[str, list[Methodology]]:
    grouped: dict[str, list[Methodology]] = {}
    for each in sorted(methodologies, key=lambda m: (not m.family, m.family.casefold(), m.name.casefold())):
        grouped.setdefault(each.family or "Other indices", []).append(each)
    return grouped


def catalogue(methodologies: Sequence[Methodology], figures: Figures | None) -> str:
    # Each guide is in the site's search under the same words, so this page would only double the hits.
    return page("Indices", _blocks(methodologies, figures), search={"exclude": True}, hide=["toc"])


def _blocks(methodologies: Sequence[Methodology], figures: Figures | None) -> Iterator[str]:
    series = sum(len(each.series) for each in methodologies)
    count = "1 index" if len(methodologies) == 1 else f"{len(methodologies)} indices"
    words = (
        f"{count} in {counted(series, 'variant')}. Each guide is generated from the rule that is calculated."
    )
    yield tag("p", words, " ", UNOFFICIAL)
    yield synthetic_notice(figures)
    yield _SEARCH
    for family, members in families(methodologies).items():
        yield heading(2, family)
        yield tag("div", *(_card(each, figures) for each in members), class_="cards")


def _card(methodology: Methodology, figures: Figures | None) -> Markup:
    every = methodology.series.values()
    words = [methodology.name, methodology.id, methodology.family]
    words += [code for series in every for code in (series.isin, series.alpha)]
    codes = (tag("li", tag("code", series.variant), " ", series.isin) for series in every)
    level = ""
    if figures and (levels := calculated(methodology, figures)):
        series, own = next(iter(levels.items()))
        when = f"{series.variant}, {long_date(own.days[-1])}{', synthetic' * figures.synthetic}"
        level = tag("p", tag("strong", own.last), " ", tag("small", when), class_="level")
    return tag(
        "div",
        guide_link(methodology.id, methodology.name),
        tag("p", prose(methodology.summary)),
        level,
        tag("ul", *codes),
        class_="card",
        data_words=" ".join(filter(None, words)),
    )
