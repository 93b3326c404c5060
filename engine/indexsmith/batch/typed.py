"""An output table's CSV as a typed Arrow table."""

from __future__ import annotations

import re
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from indexsmith.plain_text import FORMULA_MARKS

_NUMBERS = (
    "level",
    "K",
    "A",
    "price",
    "shares",
    "free_float",
    "c",
    "F",
    "weight",
    "factor",
    "cap_factor",
    "amount",
    "local_price",
    "new_shares",
    "old_shares",
)
_TYPES = {"selected": pa.bool_(), "rank": pa.int64(), **dict.fromkeys(_NUMBERS, pa.float64())}
_GUARDED = f"^'('*[{re.escape(''.join(FORMULA_MARKS))}])"


def typed_table(content: bytes, columns: Sequence[str]) -> pa.Table:
    types = {
        name: _TYPES.get(name, pa.date32() if name.endswith("date") else pa.string()) for name in columns
    }
    table = csv.read_csv(
        pa.BufferReader(content),
        parse_options=csv.ParseOptions(newlines_in_values=True),
        convert_options=csv.ConvertOptions(column_types=types, null_values=[""]),
    )
    if b"'" in content:
        for position, name in enumerate(columns):
            if types[name] == pa.string():
                table = table.set_column(
                    position, name, pc.replace_substring_regex(table[name], _GUARDED, r"\1")
                )
    return table
