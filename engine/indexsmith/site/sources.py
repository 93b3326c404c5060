"""The generated files of a site, as plain Markdown, and their place in the navigation."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any

from markupsafe import escape

from indexsmith.days import to_day
from indexsmith.rulebook import Methodology
from indexsmith.site.catalogue import catalogue, families
from indexsmith.site.figures import Figures
from indexsmith.site.format_reference import format_reference
from indexsmith.site.guide import guide
from indexsmith.site.language_reference import language_reference
from indexsmith.site.markup import page_name
from indexsmith.site.performance import calculated, download, download_name, factsheet_name

CATALOGUE = "guides/index.md"


def _path(methodology: Methodology) -> str:
    return f"guides/{page_name(methodology.id)}.md"


def generated(methodologies: Sequence[Methodology], figures: Figures | None = None) -> dict[str, bytes]:
    """Each file's content, by its path in the folder of the manual."""
    today = (figures and figures.last_day) or to_day(date.today())
    pages = {
        CATALOGUE: catalogue(methodologies, figures),
        "reference/rules.md": format_reference(),
        "reference/language.md": language_reference(),
        **{_path(each): guide(each, figures, today) for each in methodologies},
    }
    files = {path: text.encode() for path, text in pages.items()}
    for each in methodologies:
        if figures and calculated(each, figures):
            files[f"guides/{download_name(each, figures)}"] = download(each, figures)
        if figures and each.id in figures.factsheets:
            files[f"guides/{factsheet_name(each)}"] = figures.factsheets[each.id].encode()
    return files


def navigation(nav: list[Any], methodologies: Sequence[Methodology]) -> list[Any]:
    """`nav` with the guides after the catalogue."""
    filled: list[Any] = []
    for item in nav:
        title, target = next(iter(item.items())) if isinstance(item, dict) else ("", item)
        filled.append({title: navigation(target, methodologies)} if isinstance(target, list) else item)
        if target == CATALOGUE:
            # MkDocs does not escape the titles of its navigation.
            filled += [
                {str(escape(family)): [_path(each) for each in members]}
                for family, members in families(methodologies).items()
            ]
    return filled
