"""Cells that their column's definition does not allow."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from indexsmith.checks.cases import Cases
from indexsmith.checks.data import LoadedData
from indexsmith.checks.findings import figure
from indexsmith.errors import suggest
from indexsmith.market.definitions import LARGEST, NOT_NEGATIVE, POSITIVE, Column
from indexsmith.market.table import TypedTable


def _columns(data: LoadedData) -> Iterator[tuple[TypedTable, Column]]:
    return ((table, column) for table in data.each() for column in table.definition.columns)


def unreadable(data: LoadedData) -> Iterator[Cases]:
    """A file or a cell cannot be read, or a column that the table must have is absent."""
    yield from data.unreadable


def empty_cell(data: LoadedData) -> Iterator[Cases]:
    """A row lacks a value that every row of its table must have."""
    for table, column in _columns(data):
        if column.filled or (column.name == table.definition.date and table.has(column.name)):
            words = f"the row has no `{column.name}`", "Fill the cell, or remove the row."
            yield Cases.where(table, ~table.given(column.name), words)


def out_of_range(data: LoadedData) -> Iterator[Cases]:
    """A number lies outside the range of its column, or outside the `min` and `max` that a rule declares."""
    for table, column in _columns(data):
        if column.kind == "numbers" and table.has(column.name):
            values, (least, most) = table.numbers(column.name), column.range
            yield Cases.where(table, (values < least) | (values > most), partial(_breach, table, column))


def _breach(table: TypedTable, column: Column, row: int) -> tuple[str, str]:
    value, (least, most) = table.numbers(column.name)[row], column.range
    given = f"`{column.name}` of {figure(value)}"
    if abs(value) > LARGEST:
        return f"{given} is absurdly large", "Correct the value."
    if column.range in (POSITIVE, NOT_NEGATIVE):
        empty = "" if column.filled else ", or leave the cell empty if there was none"
        return f"{given} {'is negative' if value < 0 else 'is not above 0'}", f"Correct the value{empty}."
    limits = [f"{word} {x:g}" for word, x in (("at least", least), ("at most", most)) if abs(x) < LARGEST]
    percent = " Likely it is in percent: write 75% as 0.75." if most == 1 < value <= 100 else ""
    return f"{given} is out of range", f"It must be {' and '.join(limits)}.{percent}"


def unknown_choice(data: LoadedData) -> Iterator[Cases]:
    """A type of action, a decision or a type of option is none of those that exist."""
    for table, column in _columns(data):
        if column.choices:
            wrong = table.given(column.name) & ~table.labels(column.name).among(column.choices)
            yield Cases.where(table, wrong, partial(_no_such_choice, table, column))


def _no_such_choice(table: TypedTable, column: Column, row: int) -> tuple[str, str]:
    text = table.text(column.name, row)
    what = f"type of {table.name.split('_')[0].removesuffix('s')}" if column.name == "type" else column.name
    return f"`{text}` is no {what}", suggest(text, column.choices)


def reversed_period(data: LoadedData) -> Iterator[Cases]:
    """A membership, a decision or a suspension ends before it begins."""
    for table in data.each():
        if table.definition.period:
            first, last = table.definition.period
            wrong = table.given(last) & (table.values(last) < table.values(first))
            cause = f"the period ends before it begins: `{last}` lies before `{first}`"
            yield Cases.where(table, wrong, (cause, "Likely the two are swapped."))
