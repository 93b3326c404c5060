"""Blocks that add one method to a rule, and are undone by a file that comes after them under `extends`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from indexsmith.bundle import is_bundled
from indexsmith.documents import Map
from indexsmith.errors import Fault, Location

_WORDING = ("about", "interpretation", "reason", "section")
_MEANT_TO_BE_REPLACED = (("selection", "rank"),)  # one block may rank by what another defines


def undone_blocks(
    earlier: Sequence[Map], later: Sequence[Map], name: str, place: Location
) -> Iterator[Fault]:
    """`later` has the files that the `name` at `place` brings in, and `earlier` those before them.

    A short file of the author's own may replace what a block says. A whole index or another block may not.
    """
    is_whole = any("kind" in document or "extends" in document for document in later)
    replacing = [document for document in later if is_whole or _is_method(document)]
    for block in filter(_is_method, earlier):
        if path := next((path for each in replacing for path in _replaced(block, each)), None):
            block_name = block.location.file.removeprefix("rules/").removesuffix(".yaml")
            yield Fault(
                f"`{name}` replaces the `{'.'.join(path)}` of `{block_name}`, which comes before it.",
                "List a block after the file that it adds to. Of two blocks for one purpose, keep one.",
                place,
            )


def _is_method(document: Map) -> bool:
    return is_bundled(document.location.file) and "kind" not in document and "extends" not in document


def _replaced(under: Map, over: Map, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    for key in (key for key in under if key in over and key not in _WORDING):
        if isinstance(under[key], Map) and isinstance(over[key], Map):
            yield from _replaced(under[key], over[key], (*path, key))
        elif under[key] not in (None, over[key]) and (*path, key) not in _MEANT_TO_BE_REPLACED:
            yield (*path, key)
