"""The rows that quotes give each table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from indexsmith.actions import CASH_ACTIONS
from indexsmith.checks.findings import figure
from indexsmith.errors import Fault
from indexsmith.importers.float_noise import split_terms
from indexsmith.importers.quotes import Quotes
from indexsmith.importers.records import COLUMNS, Key, Record, Value
from indexsmith.importers.yahoo import is_split


def value_records(quotes: Quotes, table: str) -> list[Record]:
    column = COLUMNS[table][-1]
    records = []
    arrays = quotes.days, quotes.values, quotes.volumes, quotes.turnovers, quotes.lines
    for day, value, volume, turnover, line in zip(*(array.tolist() for array in arrays), strict=True):
        if value == value:
            values = {column: value}
            if table == "prices" and volume == volume:
                values["volume"] = volume
            if table == "prices" and turnover == turnover:
                values["turnover"] = turnover
            records.append(Record(Key(day, quotes.id), values, quotes.file, line))
    return records


def action_records(quotes: Quotes) -> list[Record]:
    def record(row: int, kind: str, values: dict[str, Value]) -> Record:
        return Record(
            Key(int(quotes.days[row]), quotes.id, kind), values, quotes.file, int(quotes.lines[row])
        )

    records = [
        record(row, "dividend", {"amount": float(quotes.dividends[row])})
        for row in np.flatnonzero(quotes.dividends > 0).tolist()
    ]
    for row in np.flatnonzero(is_split(quotes)).tolist():
        new, old = split_terms(float(quotes.splits[row])).as_integer_ratio()
        records.append(record(row, "split", {"new_shares": float(new), "old_shares": float(old)}))
    return records


def reconcile_actions(
    records: Sequence[Record], stored: Sequence[Record], warnings: list[Fault]
) -> list[Record]:
    """The actions that the folder does not already hold in another form.

    A vendor calls every payment a dividend and every issue of shares a split. The folder may know better.
    """
    by_day: dict[Key, list[Record]] = {}
    for old in stored:
        by_day.setdefault(old.key._replace(type=""), []).append(old)
    kept = []
    for record in records:
        is_cash = record.key.type == "dividend"
        rivals = CASH_ACTIONS if is_cash else ("split", "rights", "spin_off", "factor")
        same_day = [old for old in by_day.get(record.key._replace(type=""), ()) if old.key.type in rivals]
        others = [old for old in same_day if old.key.type != record.key.type]
        if not others:
            kept.append(record if is_cash else _in_stored_terms(record, same_day))
            continue
        total = sum(float(old.values.get("amount", 0)) for old in same_day)
        if not is_cash or not np.isclose(total, float(record.values["amount"]), rtol=1e-9, atol=0):
            terms = " for ".join(figure(float(value)) for value in record.values.values())
            cause = (
                f"the {record.key.type} of {terms} is left out, because the `{others[0].key.type}` "
                f"at {others[0].file}:{others[0].line} is likely the same event"
            )
            warnings.append(record.fault("actions", cause, "Compare them. If they are two, add it by hand."))
    return kept


def _in_stored_terms(split: Record, stored: Sequence[Record]) -> Record:
    """A split of 2 for 1 is no conflict with one of 10 for 5."""
    new, old = (float(split.values[column]) for column in ("new_shares", "old_shares"))
    for other in stored:
        other_new, other_old = (float(other.values.get(column, "nan")) for column in split.values)
        if np.isclose(new * other_old, old * other_new, rtol=1e-12, atol=0):
            return split._replace(values={"new_shares": other_new, "old_shares": other_old})
    return split
