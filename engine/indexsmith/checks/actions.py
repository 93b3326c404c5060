"""Corporate actions and decisions whose terms are incomplete, contradictory or without effect."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from indexsmith.actions import CASH_ACTIONS, TYPES
from indexsmith.checks.cases import Cases
from indexsmith.checks.data import LoadedData
from indexsmith.errors import DataError
from indexsmith.exact import Flags
from indexsmith.market.actions import TERM_COLUMNS, repeats
from indexsmith.market.definitions import DECISIONS, POSITIVE, TABLES
from indexsmith.market.table import TypedTable
from indexsmith.readers.typed import read_typed


def _actions(data: LoadedData) -> Iterator[TypedTable]:
    return (table for table in data.each("actions") if table.definition.part is None)


def _about(table: TypedTable, kind: str, problem: str, remedy: str, row: int) -> tuple[str, str]:
    return f"the `{table.text(kind, row)}` {problem}", remedy


def _cases(table: TypedTable, wrong: Flags, problem: str, remedy: str) -> Cases:
    kind = "type" if table.name == "actions" else "decision"
    return Cases.where(table, wrong, partial(_about, table, kind, problem, remedy))


def missing_term(data: LoadedData) -> Iterator[Cases]:
    """An action or a decision lacks a term that its type needs, or has 0 for it."""
    for table in _actions(data):
        types = table.labels("type")
        for column in TERM_COLUMNS:
            needing = [each for each in TYPES if column in each.required]
            needed = types.among(each.name for each in needing)
            yield _cases(table, needed & ~table.given(column), f"has no `{column}`", "Fill it in.")
            if needing and column != "new_id":
                positive = types.among(each.name for each in needing if column not in each.may_be_zero)
                values = table.numbers(column)
                zero = positive & (values >= 0) & (values < POSITIVE.least)
                yield _cases(table, zero, f"has `{column}` zero", "It must be above zero.")
        offers = types.among(each.name for each in TYPES if each.exchanged)
        new, old = (table.numbers(column) > 0 for column in ("new_shares", "old_shares"))
        remedy = "Give both `new_shares` and `old_shares`, or neither."
        yield _cases(table, offers & (new != old), "has only half of an exchange ratio", remedy)
    if (decisions := data.table("decisions")) is not None:
        for column in ("id", "new_id"):
            needed = decisions.labels("decision").among(
                kind for kind, (required, _) in DECISIONS.items() if column in required
            )
            yield _cases(decisions, needed & ~decisions.given(column), f"has no `{column}`", "Fill it in.")


def unused_term(data: LoadedData) -> Iterator[Cases]:
    """An action or a decision fills a column that means nothing for its type."""
    remedy = "Check the type and the order of the columns, or empty the cell."
    for table in _actions(data):
        # Exports often repeat the listing currency in every row.
        for column in (each for each in TERM_COLUMNS if table.has(each) and each != "currency"):
            without = (each.name for each in TYPES if column not in (*each.required, *each.optional))
            unused = table.labels("type").among(without) & table.given(column)
            if column != "new_id":
                unused &= table.numbers(column) != 0
            yield _cases(table, unused, f"has a value in `{column}`, which is not used for this type", remedy)
        late = table.given("announced") & (table.dates("announced") > table.days)
        yield _cases(
            table, late, "is announced after its ex-date, and counts from the ex-date", "Check both."
        )
    if (decisions := data.table("decisions")) is not None:
        for column in ("id", "new_id", "until"):
            unused = decisions.labels("decision").among(
                kind for kind, (required, optional) in DECISIONS.items() if column not in required + optional
            )
            problem = f"has a value in `{column}`, which is not used for this decision"
            yield _cases(decisions, unused & decisions.given(column), problem, remedy)


def decision_for_derived_index(data: LoadedData) -> Iterator[Cases]:
    """`decisions` has rows for a derived index. Only a basket acts on decisions."""
    derived = data.use.named("derived")
    with suppress(DataError):  # a derived index does not need the table, so it need not be readable
        if derived and (source := data.source.get("decisions")) is not None:
            table = read_typed(source, TABLES["decisions"])
            words = (
                "the decision has no effect, because a derived index has no members and no disruptions",
                "Give it for the basket that the index follows, or use the table `suspensions`.",
            )
            yield Cases.where(table, table.labels("index").among(derived), words)


def own_successor(data: LoadedData) -> Iterator[Cases]:
    """An action names its own instrument as `new_id`."""
    for table in _actions(data):
        ids = table.labels("id")
        same = (table.labels("new_id").recoded(ids.names) == ids.codes) & table.given("new_id")
        yield _cases(table, same, "names its own instrument as `new_id`", "Correct it, or leave it empty.")


def _given_twice(table: TypedTable, types: tuple[str, ...]) -> Flags:
    """The later ones of rows that share their day, instrument and type, but not their terms."""
    later: Flags = table.first_alike(("ex_date", "id", "type")) != np.arange(len(table))
    return later & ~repeats(table) & table.labels("type").among(types)


def conflicting_actions(data: LoadedData) -> Iterator[Cases]:
    """An instrument has two different splits, or two different factors, on one day."""
    types = tuple(each.name for each in TYPES if each.split or each.factor)
    for table in _actions(data):
        yield _cases(table, _given_twice(table, types), "is given twice, with different terms", "Keep one.")


def repeated_action(data: LoadedData) -> Iterator[Cases]:
    """An action is given twice on one day. Equal rows count once, and different payments both count."""
    for table in _actions(data):
        remedy = "If it was paid twice, give the sum in one row."
        yield _cases(table, repeats(table), "is given twice, and counts once", remedy)
        yield _cases(
            table,
            _given_twice(table, CASH_ACTIONS),
            "is given twice with different terms, and both count",
            "If one corrects the other, keep the right one. Otherwise give the sum in one row.",
        )
