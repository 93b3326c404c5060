"""Caps, against the guides' procedure in plain fractions."""

import tempfile
from fractions import Fraction
from math import floor
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith import DataError
from support.small import Run


def counts(folder, shares, caps, groups=""):
    """Every share costs 3, and a company's group is its letter of `groups`."""
    ids = [f"S{n:02}" for n in range(len(shares))]
    run = Run(
        folder,
        {id_: [3] for id_ in ids},
        f"weighting: {{caps: [{caps}]}}",
        instruments=[
            {"id": id_, "currency": "EUR", "country": (groups or "x" * len(ids))[n]}
            for n, id_ in enumerate(ids)
        ],
        reference=[
            {"date": "2024-01-02", "id": id_, "shares": count, "free_float": 1}
            for id_, count in zip(ids, shares, strict=True)
        ],
        members=[{"universe": "ALL", "id": id_} for id_ in ids],
    )
    return [int(count) for count in run.column("constituents", "shares")]


@settings(max_examples=25)
@given(st.lists(st.integers(1, 12).map(lambda n: 10 * 3**n), min_size=5, max_size=9))
def test_the_cap_is_repeated_until_none_is_over(shares):
    limit, capped = Fraction(1, 5), set()
    while True:
        total = sum(q for n, q in enumerate(shares) if n not in capped) / (1 - limit * len(capped))
        if not (over := {n for n, q in enumerate(shares) if q > limit * total} - capped):
            break
        capped |= over
    with tempfile.TemporaryDirectory() as folder:
        found = counts(Path(folder), shares, "{each: company, limit: 20%}")
    assert found == [floor(limit * total) if n in capped else q for n, q in enumerate(shares)]


def test_members_times_cap_of_exactly_everything_gives_equal_weights(tmp_path):
    assert counts(tmp_path, [700 * n for n in range(1, 11)], "{each: company, limit: 10%}") == [700] * 10


def test_the_excess_stays_within_its_group(tmp_path):
    """Country a falls from 800 to the 400 of b. Its largest falls from 300 to a quarter of the 800."""
    caps = "{each: country, limit: 50%}, {each: company, limit: 25%, within: country}"
    assert counts(tmp_path, [600, 150, 50, 200, 200], caps, "aaabb") == [200, 150, 50, 200, 200]


def test_a_later_cap_that_undoes_an_earlier_one_is_an_error(tmp_path):
    caps = "{each: country, limit: 50%}, {each: company, limit: 25%}"
    with pytest.raises(DataError, match="a later cap lifts b above it again"):
        counts(tmp_path, [380, 20, 100, 100, 100, 100], caps, "aabbbb")
