"""The calculated indices that a basket's formulas name."""

from __future__ import annotations

from collections.abc import Iterator

from indexsmith.errors import Location
from indexsmith.language.syntax import Call, Node, constants, walk
from indexsmith.rulebook.basket_functions import PARENT_FUNCTIONS
from indexsmith.rulebook.reader import Reader


def _calls(node: Node, *names: str) -> Iterator[Call]:
    return (each for each in walk(node) if isinstance(each, Call) and each.name in names)


def read_parents(reader: Reader) -> dict[str, Location]:
    """Each index that the formulas read so far name, with the first place that does."""
    parents: dict[str, Location] = {}
    for formula in (each for each in reader.expressions if not each.functions.isdisjoint(PARENT_FUNCTIONS)):
        for call in _calls(formula.tree, *PARENT_FUNCTIONS):
            if names := constants(call.arguments[0]):
                parents.setdefault(names[0], formula.location)
            else:
                cause = f"the index of `{call.name}` must be written out, or be a parameter."
                reader.fault(cause, f"For example: `{call.function.example}`.", formula.location)
        if any(any(_calls(call, "weight_in")) for call in _calls(formula.tree, "at_review")):
            cause = "`at_review` cannot use `weight_in`, since a parent's earlier weights are not kept."
            reader.fault(cause, "Move `weight_in` out of the brackets of `at_review`.", formula.location)
    return parents
