"""Rows as a Parquet file in memory, with columns named `column:kind`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from indexsmith.days import NO_DAY
from indexsmith.publication.rows import Field, Rows
from indexsmith.readers.arrow import from_numpy, from_texts, to_numpy
from indexsmith.readers.cells import Distinct

_EMPTY: dict[str, Any] = {
    "dates": np.int32(NO_DAY),
    "numbers": np.float64(np.nan),
    "times": np.float64(np.nan),
    "flags": np.int8(-1),
    "texts": np.int32(-1),
}


def encode(rows: Rows) -> bytes:
    arrays = []
    for field, values in rows.values.items():
        if field.kind == "texts":
            present = Distinct.pruned(values, rows.labels[field])
            arrays.append(from_texts(present.codes, [str(label) for label in present.values]))
        elif field.kind == "dates":
            arrays.append(from_numpy(values, pa.date32(), values == NO_DAY))
        else:
            arrays.append(from_numpy(values))
    sink = pa.BufferOutputStream()
    pq.write_table(
        pa.Table.from_arrays(arrays, [_name(field) for field in rows.values]),
        sink,
        compression="zstd",
        use_dictionary=[_name(field) for field in rows.values if field.kind in ("texts", "dates")],
        write_statistics=False,
        store_schema=False,
    )
    return bytes(sink.getvalue())


def decode(parts: Sequence[bytes], fields: Sequence[Field]) -> Rows:
    """The rows of several parts, one after another."""
    pieces = {field: [np.full(0, _EMPTY[field.kind])] for field in sorted(fields)}
    labels: dict[Field, dict[str, int]] = {field: {} for field in fields if field.kind == "texts"}
    for part in parts:
        reader = pq.ParquetFile(pa.BufferReader(part), read_dictionary=[_name(field) for field in labels])
        table = reader.read(use_threads=False)
        for field, arrays in pieces.items():
            empty = _EMPTY[field.kind]
            for chunk in table[_name(field)].chunks:
                if (seen := labels.get(field)) is None:
                    arrays.append(to_numpy(chunk, empty.dtype, empty))
                else:
                    codes = [seen.setdefault(label, len(seen)) for label in chunk.dictionary.to_pylist()]
                    arrays.append(np.array([*codes, -1], np.int32)[to_numpy(chunk.indices, np.int32, -1)])
    return Rows(
        {field: np.concatenate(pieces.pop(field)) for field in list(pieces)},
        {field: list(seen) for field, seen in labels.items()},
    )


def _name(field: Field) -> str:
    return f"{field.column}:{field.kind}"
