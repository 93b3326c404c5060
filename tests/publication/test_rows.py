"""Inputs come back from the store as they were read, and any difference in them shows."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from indexsmith.days import to_day
from indexsmith.publication.parquet_blobs import decode, encode
from indexsmith.publication.rows import Field, Months, Rows
from indexsmith.readers.table import Table

KINDS = {"date": "dates", "id": "texts", "value": "numbers", "flag": "flags", "time": "times"}
FIELDS = [Field(kind, column) for column, kind in KINDS.items()]
HORIZON = to_day("1970-03-10")

ROW = st.tuples(
    st.sampled_from([None, "1969-12-31", "1970-01-01", "1970-01-31", "1970-02-01", "1970-03-10"]),
    st.sampled_from([None, "0700", "NA", "a,\nb", "ü"]),
    st.none() | st.floats(-1e9, 1e9).map(lambda value: value + 0.0),
    st.sampled_from([None, True, False]),
    st.sampled_from([None, "2021-03-19T13:15:00.25+01:00"]),
)


def read(rows):
    columns = {name: [row[n] for row in rows] for n, name in enumerate(KINDS)}
    return Rows.read(Table.from_columns("any", columns), FIELDS)


def listed(rows):
    columns = [
        np.array([*rows.labels[field], ""], object)[values] if field in rows.labels else values
        for field, values in rows.values.items()
    ]
    return sorted(map(repr, zip(*(column.tolist() for column in columns), strict=True)))


@given(st.lists(ROW, max_size=12))
def test_rows_survive_and_later_ones_are_left_out(rows):
    months = Months(read([*rows, ("1970-03-11", "later", 1.0, None, None)]), HORIZON)
    table = decode([encode(months[month]) for month in months.fingerprints], FIELDS).table("any", "store")
    assert listed(Rows.read(table, FIELDS)) == listed(read(rows))


@given(st.lists(ROW, min_size=1, max_size=12), ROW, st.randoms())
def test_fingerprints_follow_the_content_and_not_the_order(rows, other, rng):
    prints = Months(read(rows), HORIZON).fingerprints
    assert Months(read(rng.sample(rows, len(rows))), HORIZON).fingerprints == prints
    assert (Months(read([other, *rows[1:]]), HORIZON).fingerprints == prints) == (other == rows[0])


def test_values_that_change_places_show():
    one, other = (
        [("1970-01-01", id_, x, None, None) for id_, x in zip("AB", xs, strict=True)]
        for xs in ((1, -1), (-1, 1))
    )
    assert Months(read(one), HORIZON).fingerprints != Months(read(other), HORIZON).fingerprints
